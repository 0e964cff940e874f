import { type ActionSettings, ActionType } from '../declare/action.js';
import { entityClassOf, isServed } from '../definition/resolve-actions.js';
import { cellText } from '../source/cell-value.js';
import type { SourceRow } from '../source/source.js';
import { type Awaitable, isDictionary } from '../support/objects.js';
import type { DataTableRow, RowAction } from '../wire/list.js';
import { paramsInUrl } from '../wire/params.js';
import { isSafeUrl } from '../wire/safe-url.js';
import type { CellValue, Scalar } from '../wire/values.js';
import { ownUrl, type Caller, withQuery } from './caller.js';

/** A relation stands for its id. */
export function comparable(cell: CellValue | undefined): CellValue {
  return (isDictionary(cell) ? cell.id : cell) ?? null;
}

export function holds(cell: CellValue | undefined, wanted: Scalar | null): boolean {
  const value = comparable(cell);
  if (Array.isArray(value)) return value.some((element) => holds(element, wanted));
  if (value === null || wanted === null) return value === wanted;
  return typeof wanted === 'number' && value !== '' ? Number(value) === wanted : cellText(value) === String(wanted);
}

export async function hookAllows(
  { hooks, context }: Caller,
  action: ActionSettings,
  entity: object | undefined,
): Promise<boolean> {
  return !hooks.can || Boolean(await hooks.can(action.name, entity!, context));
}

async function appAllows(caller: Caller, action: ActionSettings, row: SourceRow): Promise<boolean> {
  for (const predicate of action.predicates) if (!(await predicate(row.entity!, caller.context))) return false;
  return hookAllows(caller, action, row.entity);
}

/** This one rule decides both whether a row has an action's button and whether its route accepts the row. */
function allows(caller: Caller, action: ActionSettings, row: SourceRow): Awaitable<boolean> {
  if (!action.conditions.every(({ key, value }) => holds(row.values[key], value))) return false;
  return (action.predicates.length === 0 && !caller.hooks.can) || appAllows(caller, action, row);
}

export async function isAllowed(caller: Caller, action: ActionSettings, row: SourceRow): Promise<boolean> {
  return allows(caller, action, row);
}

export function routeOf({ type, name }: Pick<ActionSettings, 'type' | 'name'>, id: string): string {
  if (type === ActionType.Create) return '/create-form';
  if (type === ActionType.Duplicate) return `/create-form?_from=${encodeURIComponent(id)}`;
  const row = `/rows/${encodeURIComponent(id)}`;
  if (type === ActionType.Custom) return `${row}/actions/${name}`;
  if (type === ActionType.Restore || type === ActionType.Purge) return `${row}/${type}`;
  return type === ActionType.Edit ? `${row}/edit-form` : row;
}

/** Gives `undefined` for a link that is not safe to follow. */
export function actionUrl(
  caller: Caller,
  action: ActionSettings,
  id: string,
  row: DataTableRow,
  ending = '',
): string | undefined {
  const { link, entityClass } = action;
  if (link !== undefined) {
    const url = typeof link === 'string' ? link.replaceAll('{id}', encodeURIComponent(id)) : link(row);
    return url && isSafeUrl(url) ? url : undefined;
  }
  if (!entityClass || entityClass === entityClassOf(caller.table)) return ownUrl(caller, routeOf(action, id) + ending);
  return caller.addresses.ofEntity(entityClass) + routeOf(action, id) + ending;
}

/** Finds the action that undoes this one. */
function undoOf(caller: Caller, action: ActionSettings): ActionSettings | undefined {
  if (action.type !== ActionType.Delete || !isServed(action, entityClassOf(caller.table))) return undefined;
  return caller.actions.list.find(({ type }) => type === ActionType.Restore);
}

/** Gives `undefined` for a link that is not safe to follow. */
function buttonOf(caller: Caller, action: ActionSettings, id: string, row: DataTableRow): RowAction | undefined {
  const { name, nested, input } = action;
  const url = actionUrl(caller, action, id, row);
  if (url === undefined) return undefined;
  const button: RowAction = { name, url };
  if (nested) button.tableUrl = withQuery(caller.addresses.ofTable(nested.table), paramsInUrl(nested.params(row)));
  const formUrl = input && actionUrl(caller, action, id, row, '/form');
  if (formUrl) button.formUrl = formUrl;
  return button;
}

/** Gives each row its buttons. A list has many, so this waits only where the app's code decides. */
export async function addButtons(
  caller: Caller,
  offered: readonly ActionSettings[],
  sources: readonly SourceRow[],
  rows: readonly DataTableRow[],
): Promise<void> {
  const undos = offered.map((action) => undoOf(caller, action));
  for (let place = 0; place < rows.length; place++) {
    const source = sources[place]!;
    const row = rows[place]!;
    const buttons: RowAction[] = [];
    for (let index = 0; index < offered.length; index++) {
      const action = offered[index]!;
      const id = action.idField ? comparable(source.values[action.idField]) : source.id;
      const allowed = id !== null && allows(caller, action, source);
      const button =
        (typeof allowed === 'boolean' ? allowed : await allowed) && buttonOf(caller, action, cellText(id), row);
      if (!button) continue;
      const undo = undos[index];
      if (undo && (await allows(caller, undo, source))) button.undoUrl = ownUrl(caller, routeOf(undo, source.id));
      buttons.push(button);
    }
    // An array that has grown keeps room for many more, and Nest holds on to an answer until a full collection.
    row.actions = buttons.slice();
  }
}
