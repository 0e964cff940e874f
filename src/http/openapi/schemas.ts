// Describes what the routes take and answer, as OpenAPI schemas.
import { type ActionSettings, ActionType } from '../../declare/action.js';
import type { Column, TableActions, TableDefinition } from '../../definition/definition.js';
import type { EntityField } from '../../definition/entity-schema.js';
import { isListed } from '../../definition/permissions.js';
import { rowRuleOf } from '../../definition/row-rules.js';
import { type Input, type EntityInput, isBulkInput, resolveActionInputs } from '../../forms/inputs.js';
import type { Field } from '../../query/field.js';
import type { ValueType } from '../../wire/values.js';
import { NAMED_RANGES } from '../../wire/periods.js';

export type Schema = Record<string, unknown>;

export const TEXT = { type: 'string' };
export const INTEGER = { type: 'integer' };
const BOOLEAN = { type: 'boolean' };
const ANY_OBJECT = { type: 'object', additionalProperties: true };

const BY_TYPE: Record<ValueType, Schema> = {
  text: TEXT,
  integer: INTEGER,
  float: { type: 'number' },
  bigint: { ...TEXT, format: 'int64' },
  decimal: { ...TEXT, format: 'decimal' },
  boolean: BOOLEAN,
  date: { ...TEXT, format: 'date' },
  time: { ...TEXT, example: '14:30:00' },
  instant: { ...TEXT, format: 'date-time' },
  json: {},
  binary: { ...TEXT, format: 'hex' },
};

export const listOf = (items: Schema): Schema => ({ type: 'array', items });
const orNull = (schema: Schema): Schema => (schema.type ? { ...schema, nullable: true } : schema);

export function objectOf(properties: Record<string, Schema>, required: string[] = []): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

const TOTALS = {
  summary: { ...ANY_OBJECT, description: 'Totals by column key. Amounts in several currencies have one for each.' },
  summaryCurrencies: { ...ANY_OBJECT, description: 'The currency of each total whose rows have only one.' },
};
const AT_LEAST = objectOf({ recordsTotal: BOOLEAN, recordsFiltered: BOOLEAN });

function valueOf({ type, choices }: Field): Schema {
  const values = choices?.map(({ value }) => value);
  return values ? { type: typeof values[0], enum: values } : BY_TYPE[type];
}

function cellOf({ kind, field, idField, many, title }: Column, asId: boolean): Schema {
  const related =
    idField && (asId ? valueOf(idField) : objectOf({ id: valueOf(idField), label: TEXT }, ['id', 'label']));
  const one = kind === 'template' ? TEXT : (related ?? valueOf(field!));
  return { ...(many ? listOf(one) : one), description: title };
}

/** Only an entity says that a value cannot be missing. */
function isAlwaysFilled({ kind, field, relatedKey, options }: Column): boolean {
  const { column, hops = [], expression, aggregate } = (relatedKey?.[0] ?? field ?? {}) as Partial<EntityField>;
  if (kind === 'template' || expression || options.readableIf) return false;
  if (field!.many || aggregate === 'count' || aggregate === 'sum') return true;
  const reached = hops.every(
    (hop) => hop.isWithJoinColumn && !hop.isNullable && !hop.inverseEntityMetadata.deleteDateColumn,
  );
  return reached && column?.type !== undefined && !column.isNullable;
}

function cellsSchema(columns: readonly Column[], more: Record<string, Schema> = {}): Schema {
  const cells = Object.fromEntries(
    columns.map((column) => [
      column.key,
      isAlwaysFilled(column) ? cellOf(column, false) : orNull(cellOf(column, false)),
    ]),
  );
  const always = columns.filter(({ options }) => !options.permission).map(({ key }) => key);
  return objectOf(
    {
      DT_RowId: TEXT,
      ...cells,
      ...(columns.some(rowRuleOf) && { _readOnly: listOf(TEXT) }),
      ...(columns.some(({ currency }) => currency) && { _currencies: ANY_OBJECT }),
      ...more,
    },
    ['DT_RowId', ...always],
  );
}

export function rowSchema(table: TableDefinition, whole = false): Schema {
  const isReadable = ({ options }: Column): boolean => !options.writeOnly;
  const columns = table.columns.filter(whole ? isReadable : isListed);
  const actions = listOf(
    objectOf({ name: TEXT, url: TEXT, tableUrl: TEXT, formUrl: TEXT, undoUrl: TEXT }, ['name', 'url']),
  );
  const lines = columns.flatMap(({ key, lines }): [string, Schema][] =>
    whole && lines ? [[key, listOf(cellsSchema(lines.columns.filter(isReadable)))]] : [],
  );
  return cellsSchema(columns, { actions, ...(lines.length > 0 && { _lines: objectOf(Object.fromEntries(lines)) }) });
}

export function pageSchema(table: TableDefinition): Schema {
  const link = orNull(TEXT);
  const pages = listOf(objectOf({ page: INTEGER, url: TEXT, current: BOOLEAN, gap: BOOLEAN }));
  const pager = objectOf({
    page: INTEGER,
    perPage: INTEGER,
    pageCount: INTEGER,
    pages,
    links: objectOf({ first: TEXT, prev: link, next: link, last: link }),
  });
  const always = {
    draw: INTEGER,
    recordsTotal: INTEGER,
    recordsFiltered: INTEGER,
    data: listOf(rowSchema(table)),
    pager,
  };
  const sometimes = {
    ...TOTALS,
    warnings: listOf(TEXT),
    cursors: objectOf({ prev: link, next: link }),
    atLeast: AT_LEAST,
  };
  return objectOf({ ...always, ...sometimes }, Object.keys(always));
}

function linesSchema({ column, lines, nullable }: Input): Schema {
  const writable = lines!.inputs.filter(({ editable, creatable }) => editable || creatable);
  const line = objectOf({ DT_RowId: { ...TEXT, description: 'Names a stored line.' }, ...inputSchemas(writable) });
  if (!column.many) return { ...(nullable ? orNull(line) : line), description: column.title };
  return { ...listOf(line), description: `${column.title}. A stored line that is left out is deleted.` };
}

/** The server may fill such a field, or find that it does not exist. */
function isAlwaysRequired({ required, column: { options } }: Input): boolean {
  return required && !options.showIf && !options.fillFrom;
}

function inputSchemas(inputs: readonly Input[]): Record<string, Schema> {
  const values = inputs.map((input): [string, Schema] => {
    const { column, nullable } = input;
    if (input.lines) return [column.key, linesSchema(input)];
    const cell = { ...cellOf(column, true), ...(column.options.writeOnly && { writeOnly: true }) };
    return [column.key, nullable ? orNull(cell) : cell];
  });
  return Object.fromEntries(values);
}

/** Describes the `input` of these actions. */
export function inputSchema(actions: readonly ActionSettings[], { inputs }: TableActions): Schema | undefined {
  const schemas = actions.flatMap(({ name, input }) => {
    if (!input || !inputs.has(name)) return [];
    const asked = resolveActionInputs(input, inputs.get(name)!);
    const required = asked.filter(isAlwaysRequired).map(({ column }) => column.key);
    return { ...objectOf(inputSchemas(asked), required), title: name };
  });
  return schemas.length > 1 ? { anyOf: schemas } : schemas[0];
}

export function bulkSchema(inputs: readonly EntityInput[], actions: TableActions): Schema {
  const bulk = actions.list.filter((action) => action.bulk);
  const input = inputSchema(bulk, actions);
  const values =
    bulk.some(({ type }) => type === ActionType.Edit) && objectOf(inputSchemas(inputs.filter(isBulkInput)));
  const selection = { ids: listOf(TEXT), query: ANY_OBJECT, except: listOf(TEXT), count: INTEGER };
  return objectOf({ ...selection, ...(input && { input }), ...(values && { values }) });
}

export function valuesSchema(inputs: readonly EntityInput[], creating: boolean): Schema {
  const writable = inputs.filter((input) => (creating ? input.creatable : input.editable));
  const required = writable.filter((input) => creating && isAlwaysRequired(input)).map(({ column }) => column.key);
  return objectOf({ ...inputSchemas(writable), ...(!creating && { _version: TEXT }) }, required);
}

export function filterKeys({ columns, filters }: TableDefinition): string[] {
  return [
    ...columns.filter((column) => isListed(column) && column.searchFields.length > 0).map(({ key }) => key),
    ...filters.map(({ settings }) => settings.name),
  ];
}

/** Describes the parameters of a list in the plain spelling. */
export function listParameters(table: TableDefinition): Record<string, Schema> {
  const sortable = table.columns
    .filter((column) => isListed(column) && column.orderFields.length > 0)
    .map(({ key }) => key);
  return {
    search: { ...TEXT, description: 'Words to find in any column.' },
    sort: { ...TEXT, description: `key.asc or key.desc, separated by commas. Keys: ${sortable.join(', ')}.` },
    filter: {
      ...objectOf(Object.fromEntries(filterKeys(table).map((key) => [key, {}]))),
      description: `For each key, a value or { operator: value }. For dates, the operator "within" takes ${NAMED_RANGES.join(', ')}, last-N-days or next-N-days.`,
    },
  };
}

export function windowParameters({ pageSize, maxPageSize }: TableDefinition): Record<string, Schema> {
  return { page: INTEGER, per_page: { ...INTEGER, default: pageSize, minimum: 1, maximum: maxPageSize } };
}

export const DATATABLES_PARAMETERS = {
  draw: INTEGER,
  start: INTEGER,
  length: INTEGER,
  columns: listOf(ANY_OBJECT),
  order: listOf(ANY_OBJECT),
  searchBuilder: ANY_OBJECT,
};
export const CONFIG = objectOf({
  name: TEXT,
  title: TEXT,
  columns: listOf(ANY_OBJECT),
  actions: listOf(ANY_OBJECT),
  filters: listOf(ANY_OBJECT),
  rowLabel: listOf(TEXT),
  related: listOf(objectOf({ table: TEXT, by: TEXT, title: TEXT, url: TEXT, countsUrl: TEXT })),
  urls: ANY_OBJECT,
});
export const COUNTS = objectOf({ recordsTotal: INTEGER, recordsFiltered: INTEGER, ...TOTALS, atLeast: AT_LEAST }, [
  'recordsTotal',
  'recordsFiltered',
]);
export const GROUPS = objectOf(
  { data: listOf(objectOf({ id: {}, label: TEXT, count: INTEGER, ...TOTALS })), hasMore: BOOLEAN },
  ['data', 'hasMore'],
);
export const OPTIONS = objectOf(
  {
    data: listOf(objectOf({ id: {}, label: TEXT, fills: ANY_OBJECT, taken: BOOLEAN, takenBy: TEXT })),
    hasMore: BOOLEAN,
  },
  ['data', 'hasMore'],
);
export const ERROR = objectOf(
  {
    statusCode: INTEGER,
    error: TEXT,
    message: TEXT,
    errors: { type: 'object', additionalProperties: listOf(TEXT) },
    namedRows: objectOf({ before: TEXT, ids: listOf(TEXT), after: TEXT }),
  },
  ['statusCode', 'message'],
);
export const FORM = objectOf(
  {
    fields: listOf(
      objectOf({
        name: TEXT,
        type: TEXT,
        label: TEXT,
        value: {},
        required: BOOLEAN,
        disabled: BOOLEAN,
        choices: listOf(ANY_OBJECT),
        showIf: ANY_OBJECT,
        dependsOn: listOf(TEXT),
        fillFrom: TEXT,
        create: objectOf({ title: TEXT, url: TEXT }),
        lines: objectOf({
          fields: listOf(ANY_OBJECT),
          rows: listOf(objectOf({ id: TEXT, fields: ANY_OBJECT })),
          max: INTEGER,
        }),
      }),
    ),
    version: orNull(TEXT),
    html: TEXT,
  },
  ['fields', 'version', 'html'],
);
