// Describes each route of a table for OpenAPI, by the route's name.
import { ActionType } from '../../declare/action.js';
import type { Column, TableActions } from '../../definition/definition.js';
import { isTrashAction } from '../../definition/resolve-actions.js';
import type { Table } from '../../operations/table.js';
import { ONLY_ROW, PARENT } from '../../wire/links.js';
import { PERIODS } from '../../wire/periods.js';
import { IMPORT_PARAMETERS, IMPORT_RESULT } from './import-schemas.js';
import {
  bulkSchema,
  CONFIG,
  COUNTS,
  DATATABLES_PARAMETERS,
  FORM,
  GROUPS,
  inputSchema,
  INTEGER,
  listOf,
  listParameters,
  objectOf,
  OPTIONS,
  pageSchema,
  rowSchema,
  type Schema,
  TEXT,
  valuesSchema,
  windowParameters,
} from './schemas.js';

export interface Operation {
  readonly summary: string;
  readonly query?: Record<string, Schema>;
  readonly body?: Schema;
  /** Holds the answer's schema for each media type. */
  readonly answer?: Record<string, Schema>;
  readonly errors: readonly number[];
  /** This is the body of the route's 422, where that is not the usual one. */
  readonly invalid?: Schema;
}

const json = (schema: Schema): Operation['answer'] => ({ 'application/json': schema });
const HTML = { 'text/html': TEXT };
const FILE = {
  'text/csv': TEXT,
  'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet': { ...TEXT, format: 'binary' },
};
const EXPORTING = {
  format: { ...TEXT, enum: ['csv', 'xlsx'] },
  fields: { ...TEXT, description: 'Column keys, separated by commas.' },
};

function pickerParameters({ definition: { columns } }: Table, { inputs }: TableActions): Record<string, Schema> {
  const all = [...columns, ...columns.flatMap(({ lines }) => lines?.columns ?? []), ...[...inputs.values()].flat()];
  const keys = all.flatMap(({ options: { dependsOn = {} } }) =>
    typeof dependsOn === 'string' ? dependsOn : Object.keys(dependsOn),
  );
  const values = keys.map((key): [string, Schema] => [
    `_values[${key}]`,
    { ...TEXT, description: `Only the rows that go with this ${key}.` },
  ]);
  return {
    ...Object.fromEntries(values),
    _chosen: { ...listOf(TEXT), description: "Only a picker's options with these ids." },
    _for: { ...TEXT, description: "A row's id, or empty for a new row: marks the entries that other rows have." },
  };
}

function parentParameters(columns: readonly Column[], description: string): Record<string, Schema> {
  const relations = columns.filter(({ relatedKey }) => relatedKey);
  return Object.fromEntries(relations.map(({ key }) => [`${PARENT}[${key}]`, { ...TEXT, description }]));
}

export function operationsOf(given: Table, actions: TableActions): Record<string, Operation> {
  const { definition: table, form } = given;
  const duplicates = actions.list.some(({ type }) => type === ActionType.Duplicate);
  const row = rowSchema(table);
  const narrowing = {
    ...parentParameters(table.columns, 'Only the rows that have this related row.'),
    ...(form && { [ONLY_ROW]: { ...TEXT, description: 'Only the row with this id.' } }),
  };
  const settable = (form?.inputs ?? [])
    .filter(({ creatable, lines }) => creatable && !lines)
    .map(({ column }) => column);
  const parents = parentParameters(settable, 'Gives the new row this related row, which must be on offer.');
  const which = {
    ...narrowing,
    ...listParameters(table),
    _group: {
      ...TEXT,
      description: 'A column key: only the rows of the group `_groupId`, or without it those that have no value.',
    },
    _groupId: TEXT,
    _period: {
      ...TEXT,
      enum: [...PERIODS],
      description:
        "Groups dates by this period, in the caller's time zone. Its id is its first day. Weeks start on Monday.",
    },
    ...(table.options.views && { _view: { ...TEXT, enum: table.options.views.map(({ name }) => name) } }),
    ...(actions.list.some(isTrashAction) && { _trashed: { ...TEXT, enum: ['only'] } }),
  };
  const input = inputSchema(actions.list, actions);
  const whole = rowSchema(table, true);
  const paged = {
    ...windowParameters(table),
    cursor: TEXT,
    _counts: { ...TEXT, enum: ['later', 'filtered'] },
    _knownCount: INTEGER,
    ...which,
  };
  const reading = [400, 503];
  const onRow = [400, 403, 404];
  const list = { summary: 'List one page', answer: json(pageSchema(table)), errors: reading };
  const counted = { ...which, _counts: { ...TEXT, enum: ['filtered'] } };
  const counts = { summary: 'Count the matching rows', answer: json(COUNTS), errors: reading };
  const grouped = { ...which, ...windowParameters(table) };
  const groups = {
    summary: "Count and total the matching rows by a column's value",
    answer: json(GROUPS),
    errors: [...reading, 404],
  };
  const one = json(objectOf({ data: whole }, ['data']));
  const save = {
    summary: 'Save a row',
    body: valuesSchema(form?.inputs ?? [], false),
    answer: one,
    errors: [...onRow, 409, 422],
  };
  const mayBeRefused = typeof given.definition.options.exportable === 'function';
  const download = {
    summary: 'Export all matching rows',
    answer: FILE,
    errors: mayBeRefused ? [...reading, 404] : reading,
  };
  return {
    list: { ...list, query: paged },
    listByPost: { ...list, body: objectOf({ ...paged, search: {}, ...DATATABLES_PARAMETERS }) },
    counts: { ...counts, query: counted },
    countsByPost: { ...counts, body: objectOf({ ...counted, search: {}, ...DATATABLES_PARAMETERS }) },
    groups: { ...groups, query: grouped },
    groupsByPost: { ...groups, body: objectOf({ ...grouped, search: {}, ...DATATABLES_PARAMETERS }) },
    all: {
      summary: 'List every row',
      query: { ...which, raw: { type: 'boolean' } },
      answer: json(objectOf({ data: listOf(row) })),
      errors: reading,
    },
    config: { summary: 'Describe the table', query: narrowing, answer: json(CONFIG), errors: [400] },
    page: { summary: 'The interactive page', query: narrowing, answer: HTML, errors: [400] },
    plain: { summary: 'The page without JavaScript', query: paged, answer: HTML, errors: reading },
    options: {
      summary: "List a column's options",
      query: {
        search: TEXT,
        ...windowParameters(table),
        ...(input && { _action: TEXT }),
        ...pickerParameters(given, actions),
        ...narrowing,
      },
      answer: json(OPTIONS),
      errors: [...reading, 404],
    },
    detail: { summary: 'Read a row', answer: one, errors: onRow },
    delete: { summary: 'Delete a row', errors: [...onRow, 409] },
    editForm: { summary: 'Read the edit form', answer: json(FORM), errors: onRow },
    saveEditForm: save,
    update: save,
    createForm: {
      summary: 'Read the form for a new row',
      query: { ...parents, ...(duplicates && { _from: { ...TEXT, description: 'The id of the row to duplicate.' } }) },
      answer: json(FORM),
      errors: [...(duplicates ? onRow : [400, 403]), ...(Object.keys(parents).length > 0 ? [422] : [])],
    },
    create: {
      summary: 'Create a row',
      query: parents,
      body: valuesSchema(form?.inputs ?? [], true),
      answer: one,
      errors: [400, 403, 409, 422],
    },
    customAction: {
      summary: 'Run an action on a row',
      answer: json(objectOf({ data: { ...whole, nullable: true }, message: TEXT })),
      body: input && objectOf({ input }),
      errors: [...onRow, 409, ...(input ? [422] : [])],
    },
    bulkAction: {
      summary: 'Run an action on many rows',
      query: {
        ...narrowing,
        _preview: { ...TEXT, description: 'For an edit: checks everything and writes nothing.' },
        _progress: IMPORT_PARAMETERS._progress,
        _namedRows: { ...TEXT, enum: ['1'], description: 'Adds `namedRows` to a refusal.' },
      },
      body: bulkSchema(form?.inputs ?? [], actions),
      answer: json(objectOf({ count: INTEGER, changed: INTEGER, ids: listOf(TEXT) })),
      errors: [...onRow, 409, 422],
    },
    actionForm: { summary: "Read the form of an action's input", answer: json(FORM), errors: onRow },
    bulkForm: { summary: 'Read the form of a bulk action', answer: json(FORM), errors: [400, 404] },
    restore: { summary: 'Restore a deleted row', answer: one, errors: [...onRow, 409] },
    purge: { summary: 'Delete a deleted row for good', errors: [...onRow, 409] },
    export: { ...download, query: { ...EXPORTING, ...which } },
    exportByPost: { ...download, query: EXPORTING, body: objectOf({ ...which, search: {}, ...DATATABLES_PARAMETERS }) },
    import: {
      summary: 'Import a CSV or XLSX file',
      query: IMPORT_PARAMETERS,
      body: { ...TEXT, format: 'binary' },
      answer: json(IMPORT_RESULT),
      errors: [400, 403, 409, 413, 422],
      invalid: IMPORT_RESULT,
    },
    importTemplate: {
      summary: 'An empty file to import',
      query: { format: EXPORTING.format },
      answer: FILE,
      errors: [400, 403],
    },
    events: {
      summary: 'Listen for changes',
      query: { _since: INTEGER, _once: TEXT },
      answer: { 'text/event-stream': TEXT },
      errors: [400],
    },
  };
}
