import { Action, type ActionSettings, ActionType } from '../declare/action.js';
import { Actions } from '../declare/actions.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { DataTableOptions } from '../declare/options.js';
import { DeclarationError, within } from '../support/errors.js';
import type { Dictionary } from '../support/objects.js';
import type { Column, TableActions, TableDefinition } from './definition.js';
import { EntitySchema } from './entity-schema.js';
import { checkMatchOn } from './match-columns.js';
import { withTableRestrictions } from './picker-restrictions.js';
import { resolveColumn } from './resolve-column.js';
import { resolveInput } from './resolve-input.js';
import { reactingOption, reactionsOf } from './resolve-reactions.js';
import { checkRowRulesInActions } from './row-rules.js';
import { checkStrayMetadata } from './stray-metadata.js';

/** Says whether the table has a route for this action. A link must not open a write route as a side effect. */
export function isServed(action: ActionSettings, entity: unknown): boolean {
  if (entity === undefined || (action.entityClass ?? entity) !== entity) return false;
  return action.link === undefined || action.type === ActionType.Detail;
}

export function entityClassOf({ schema }: TableDefinition): unknown {
  return schema instanceof EntitySchema ? schema.metadata.target : undefined;
}

// The newer types are left out, since an app's custom actions may have had their names first.
const RESERVED: readonly string[] = [
  ActionType.Detail,
  ActionType.Edit,
  ActionType.Delete,
  ActionType.Create,
  ActionType.Custom,
];

/** Says whether it works on soft-deleted rows. */
export function isTrashAction({ type }: ActionSettings): boolean {
  return type === ActionType.Restore || type === ActionType.Purge;
}

/** Says whether it has a button of the table's, and none in a row. */
export function isRowless({ type }: ActionSettings): boolean {
  return type === ActionType.Create || type === ActionType.Import;
}

function checkImport(action: ActionSettings, list: readonly ActionSettings[], table: TableDefinition): void {
  const served = list.filter((other) => isServed(other, entityClassOf(table))).map(({ type }) => type);
  if (!served.includes(ActionType.Import)) throw new DeclarationError("it works only on the table's own entity.");
  const creates = served.includes(ActionType.Create);
  if (!creates && !served.includes(ActionType.Edit))
    throw new DeclarationError('it needs Action.create() or Action.edit().');
  checkMatchOn(action, table, creates);
}

function checkDuplicate(action: ActionSettings, list: readonly ActionSettings[], entity: unknown): void {
  if (isServed(action, entity) && !list.some((other) => other.type === ActionType.Create && isServed(other, entity))) {
    throw new DeclarationError('it needs Action.create().');
  }
}

function refuseReactions({ columns }: TableDefinition): void {
  const column = columns.find(reactingOption);
  if (column) {
    throw new DeclarationError(
      `column "${column.key}": a table without an entity has no form. Remove "${reactingOption(column)}".`,
    );
  }
}

function checkHandler({ name, handler }: ActionSettings, hooks: DataTableHooks): void {
  if (!/^[\w-]+$/.test(name)) throw new DeclarationError('a name may hold only letters, digits, "_" and "-".');
  const run = typeof handler === 'string' ? (hooks as Dictionary)[handler] : handler;
  if (typeof run !== 'function') {
    throw new DeclarationError(
      'it needs a handler (a function, or the name of a method of the table), or linkToUrl().',
    );
  }
  checkStrayMetadata(run, 'its handler', `action "${name}"`, 'Use setPermission(), or can().');
}

function checkAction(action: ActionSettings, table: TableDefinition, hooks: DataTableHooks): void {
  const { type, name, idField } = action;
  const served = isServed(action, entityClassOf(table));
  if (type === ActionType.Custom && RESERVED.includes(name)) {
    throw new DeclarationError('this name is reserved. Choose another.');
  }
  if (action.bulk && (!served || type === ActionType.Detail || type === ActionType.Duplicate || isRowless(action))) {
    throw new DeclarationError(
      "only the table's own delete and custom actions can be bulk(), and its own edit, restore and purge.",
    );
  }
  if (action.input && (type !== ActionType.Custom || action.link !== undefined)) {
    throw new DeclarationError('only a custom action with a handler can be withInput().');
  }
  if (action.predicates.length > 0 && entityClassOf(table) === undefined) {
    throw new DeclarationError('a function in displayIf() needs an entity. Use its other form, or the "can" hook.');
  }
  if (isTrashAction(action) && !(served && (table.schema as EntitySchema).metadata.deleteDateColumn)) {
    throw new DeclarationError("it needs a @DeleteDateColumn on the table's own entity.");
  }
  if (action.nested && type !== ActionType.Detail) throw new DeclarationError('only detail can showTable().');
  if (isRowless(action) && action.conditions.length + action.predicates.length > 0) {
    throw new DeclarationError('there is no row yet for displayIf() to look at. Use the "can" hook.');
  }
  if (!served) {
    if (action.link ?? action.entityClass) return;
    throw new DeclarationError('a table without an entity has no route for it. Add linkToUrl() or setEntityClass().');
  }
  if (type === ActionType.Custom) checkHandler(action, hooks);
  if (type !== ActionType.Detail && (table.schema as EntitySchema).metadata.tableType === 'view') {
    throw new DeclarationError('a view is read-only. Send the action to an entity with setEntityClass().');
  }
  if (idField && !action.link && table.schema.key.map((field) => field.id).join() !== idField) {
    throw new DeclarationError(`rows are addressed by their key, not "${idField}". Add setEntityClass() or a link.`);
  }
}

function columnNamed(key: string, table: TableDefinition): Column {
  const declared = table.columns.find((column) => column.key === key && column.field);
  return declared ?? resolveColumn({ key, kind: 'text', options: {} }, table.schema);
}

/** Related tables are shown in the record panel, which a detail action opens. */
export function declaredActions({ actions: given, related }: DataTableOptions): Actions {
  const actions = new Actions(given);
  if (given && 'columnLabel' in given) actions.columnLabel = given.columnLabel;
  return related?.length && !actions.get(ActionType.Detail) ? actions.add(Action.detail()) : actions;
}

export function resolveActions(table: TableDefinition, hooks: DataTableHooks): TableActions {
  if (entityClassOf(table) === undefined) refuseReactions(table);
  const declared = declaredActions(table.options);
  const actions = hooks.configureActions?.(declared) ?? declared;

  const list = [...actions].map((action) => action.settings);
  const columns = new Map<string, Column>();
  const inputs = new Map<string, Column[]>();
  for (const action of list) {
    within(`action "${action.name}"`, () => {
      if (action.type === ActionType.Import) checkImport(action, list, table);
      if (action.type === ActionType.Duplicate) checkDuplicate(action, list, entityClassOf(table));
      checkAction(action, table, hooks);
      if (action.input && isServed(action, entityClassOf(table))) {
        const fields = resolveInput(action.input, table.schema as EntitySchema, hooks.scope !== undefined);
        inputs.set(
          action.name,
          fields.map((field) => withTableRestrictions(field, table.columns)),
        );
        within(action.input.name, () => reactionsOf(inputs.get(action.name)!));
      }
      const keys = [...action.conditions.map(({ key }) => key), action.idField ?? []].flat();
      for (const key of keys) columns.set(key, columnNamed(key, table));
    });
  }
  const resolved = { list, inputs, columnLabel: actions.columnLabel, columns: [...columns.values()] };
  checkRowRulesInActions(table, resolved, hooks.scope !== undefined);
  return resolved;
}

export function hasBulkForm({ bulk, type, input }: ActionSettings): boolean {
  return bulk === true && (type === ActionType.Edit || input !== undefined);
}
