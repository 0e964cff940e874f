// Refuses a `readableIf` or a `writableIf` that cannot hold, and the declarations that would get around one.
import { type ActionSettings, ActionType } from '../declare/action.js';
import type { ColumnDeclaration } from '../declare/column-options.js';
import { DeclarationError, within } from '../support/errors.js';
import type { Column, TableActions, TableDefinition } from './definition.js';
import { EntitySchema } from './entity-schema.js';
import { pickedEntity } from './picker-restrictions.js';
import { columnPaths, filterPaths, keyPaths, labelPaths, type ReadPath, reveals, valuePath } from './read-paths.js';
import { reactionsOf } from './resolve-reactions.js';
import type { Schema } from './schema.js';

const ROW_RULES = ['readableIf', 'writableIf'] as const;

/** The database would answer each of these for the hidden rows too, or a form would give the value away. */
const TELLING = [
  ...(['searchable', 'globalSearchable', 'searchFields', 'searchMode', 'listOptions', 'summary'] as const),
  ...(['orderable', 'orderFields', 'sortAs', 'nulls', 'dependsOn', 'fillFrom'] as const),
];

type Declared = Pick<TableDefinition, 'columns' | 'filters' | 'schema'>;

export function rowRuleOf({ options }: Pick<ColumnDeclaration, 'options'>): string | undefined {
  return ROW_RULES.find((name) => options[name] !== undefined);
}

/** A template that draws on a value which is shown anyway hides only its own markup. */
export function secretsOf({ columns, schema }: Declared): Column[] {
  const open = columns.filter(({ kind, options }) => kind !== 'template' && !options.readableIf);
  const shown = [...keyPaths(schema), ...open.flatMap((column) => valuePath(column, schema) ?? [])];
  return columns.filter(
    (column) => column.options.readableIf && !(column.kind === 'template' && reveals(shown, column, schema)),
  );
}

function refuseLeak(table: Declared, reads: readonly ReadPath[], reader: string, fix: string): void {
  const secret = secretsOf(table).find((column) => reveals(reads, column, table.schema));
  if (secret)
    throw new DeclarationError(`${reader} would give away what the readableIf of "${secret.key}" hides. ${fix}`);
}

function checkOwnOptions(column: Column, schema: Schema): void {
  const { options } = column;
  const unfit = ROW_RULES.find((name) => options[name] !== undefined && typeof options[name] !== 'function');
  if (unfit) throw new DeclarationError(`"${unfit}" must be a function of the entity and the context.`);
  if (options.writableIf && !(schema instanceof EntitySchema))
    throw new DeclarationError('a table without an entity has no form. Remove "writableIf".');
  if (!options.readableIf) return;
  if (options.writeOnly) throw new DeclarationError('a write-only value is never read. Use "writableIf" instead.');
  const telling = TELLING.find((name) => options[name]);
  if (telling)
    throw new DeclarationError(`"${telling}" would give away what "readableIf" hides. Remove it, or use "permission".`);
}

/** Gives what a form reads of the related rows: their labels, and the values that its fields react to. */
export function pickerReads(picker: Column, siblings: readonly Column[]): ReadPath[] {
  const all = reactionsOf(siblings);
  const fills = [...all.values()].flatMap(({ fillFrom }) => (fillFrom?.key === picker.key ? fillFrom : []));
  const lookups = [...fills, ...(all.get(picker.key)?.dependsOn ?? [])].map(({ lookup }) => lookup);
  return [
    ...labelPaths(picker, pickedEntity(picker)),
    ...lookups.flatMap(({ column, schema }) => valuePath(column, schema) ?? []),
  ];
}

/** `shown` is a table of the rows that the relation leads to. `siblings` are the columns of the relation's class. */
export function checkRelatedReads(relation: Column, siblings: readonly Column[], shown: Declared): void {
  const fix = 'Name other paths in "label", "fillFrom" and "dependsOn".';
  if (shown.columns.some(({ options }) => options.readableIf))
    refuseLeak(shown, pickerReads(relation, siblings), 'it', fix);
}

/** A relation may lead back to the table's own entity, as `manager` does. */
function checkOwnRowsAmong(siblings: readonly Column[], table: Declared): void {
  const { schema } = table;
  for (const column of siblings) {
    if (column.relatedKey && schema instanceof EntitySchema && pickedEntity(column) === schema.metadata)
      within(`column "${column.key}"`, () => checkRelatedReads(column, siblings, table));
  }
}

function checkReactions({ key, options: { showIf, dependsOn } }: Column, columns: readonly Column[]): void {
  const watched = Object.keys({ ...showIf, ...(typeof dependsOn === 'string' ? { [dependsOn]: true } : dependsOn) });
  const { fillFrom } = reactionsOf(columns).get(key) ?? {};
  const secret = columns.find((other) => other.options.readableIf && [...watched, fillFrom?.key].includes(other.key));
  if (secret) {
    throw new DeclarationError(
      `column "${key}" reacts to "${secret.key}", and would give away what its readableIf hides. Let it react to another field.`,
    );
  }
}

export function checkRowRules(table: Declared): void {
  const { columns, filters, schema } = table;
  for (const column of columns.filter(rowRuleOf))
    within(`column "${column.key}"`, () => checkOwnOptions(column, schema));
  if (!columns.some(({ options }) => options.readableIf)) return;
  refuseLeak(table, keyPaths(schema), "each row's id", 'The key cannot be hidden.');
  for (const filter of filters)
    refuseLeak(table, filterPaths(filter, schema), `filter "${filter.settings.name}"`, 'Remove it.');
  for (const column of columns) {
    if (schema instanceof EntitySchema) checkReactions(column, columns);
    if (column.options.readableIf) continue;
    const { key, lines } = column;
    const inLines = lines?.columns.flatMap((own) => columnPaths(own, lines.schema)) ?? [];
    const reads = [
      ...columnPaths(column, schema),
      ...inLines.map((read) => ({ ...read, path: `${valuePath(column, schema)!.path}.${read.path}` })),
    ];
    refuseLeak(table, reads, `column "${key}"`, 'Give it a "readableIf" too, or other fields.');
  }
  for (const siblings of [columns, ...columns.flatMap(({ lines }) => (lines ? [lines.columns] : []))])
    checkOwnRowsAmong(siblings, table);
}

/** Such a picker lists the related rows that the table's rows have now, those of hidden rows too. */
function checkOffer(picker: Column, isScoped: boolean): void {
  if (!picker.relatedKey || picker.lines || picker.options.readOnly === true) return;
  if ((picker.options.offer ?? (isScoped ? 'used' : 'all')) === 'used') {
    throw new DeclarationError(
      `column "${picker.key}": offering the rows in use would give away what "readableIf" hides. Set "offer" to 'all' or a function.`,
    );
  }
}

function checkAction(action: ActionSettings, table: TableDefinition, { columns }: TableActions): void {
  const keys = [...action.conditions.map(({ key }) => key), action.idField];
  const read = columns.filter(({ key }) => keys.includes(key));
  const matched = table.columns.filter(({ key }) => action.matchOn?.includes(key));
  const secret = [...read, ...matched].find(({ options }) => options.readableIf);
  const fix = 'Name another column, or give displayIf() a function.';
  if (secret)
    throw new DeclarationError(`it goes by "${secret.key}", and would give away what its readableIf hides. ${fix}`);
  refuseLeak(
    table,
    read.flatMap((column) => valuePath(column, table.schema) ?? []),
    'it',
    fix,
  );
}

export function checkRowRulesInActions(table: TableDefinition, actions: TableActions, isScoped: boolean): void {
  const secrets = table.columns.filter(({ options }) => options.readableIf);
  if (secrets.length === 0) return;
  if (actions.list.some(({ type }) => type === ActionType.Edit || type === ActionType.Create))
    for (const picker of secrets.flatMap((column) => column.lines?.columns ?? column)) checkOffer(picker, isScoped);
  for (const action of actions.list) {
    within(`action "${action.name}"`, () => {
      checkAction(action, table, actions);
      const fields = actions.inputs.get(action.name) ?? [];
      checkOwnRowsAmong(fields, table);
      for (const picker of fields.filter(({ relatedKey, ownSchema }) => relatedKey && !ownSchema)) {
        const reads = columnPaths(picker, table.schema);
        if (secrets.some((secret) => reveals(reads, secret, table.schema))) checkOffer(picker, isScoped);
      }
    });
  }
}
