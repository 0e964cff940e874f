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

export async function buttonsOf(
  caller: Caller,
  offered: readonly ActionSettings[],
  source: SourceRow,
  row: DataTableRow,
): Promise<RowAction[]> {
  const buttons: RowAction[] = [];
  for (const action of offered) {
    const { name, idField, nested } = action;
    const id = idField ? comparable(source.values[idField]) : source.id;
    // A list asks this for each button of each row, so it waits only where the app's code decides.
    const allowed = id !== null && allows(caller, action, source);
    if (allowed !== true && !(await allowed)) continue;
    const url = actionUrl(caller, action, cellText(id), row);
    if (url === undefined) continue;
    const tableUrl = nested && withQuery(caller.addresses.ofTable(nested.table), paramsInUrl(nested.params(row)));
    const formUrl = action.input && actionUrl(caller, action, cellText(id), row, '/form');
    const undo = undoOf(caller, action);
    const undoUrl = undo && (await allows(caller, undo, source)) && ownUrl(caller, routeOf(undo, source.id));
    buttons.push({
      name,
      url,
      ...(tableUrl && { tableUrl }),
      ...(formUrl && { formUrl }),
      ...(undoUrl && { undoUrl }),
    });
  }
  return buttons;
}
