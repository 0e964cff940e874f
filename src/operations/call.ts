import type { ActionSettings, ActionType } from '../declare/action.js';
import type { DataTableContext, DataTableRequest, Permission } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { DataTablesModuleOptions, DataTableView } from '../declare/options.js';
import type { Column, TableActions } from '../definition/definition.js';
import { tableFor } from '../definition/in-words.js';
import { covers, isListed } from '../definition/permissions.js';
import { entityClassOf, isServed, isTrashAction } from '../definition/resolve-actions.js';
import { inputsFor } from '../forms/inputs.js';
import { loadTexts } from '../languages/load.js';
import { otherParameters, readLocale, readTimeZone } from '../request/caller.js';
import { type Parameters, textOf } from '../request/parameters.js';
import type { Addresses, Viewer } from '../rows/viewer.js';
import { type EntityReader, type Reader, readsEntities, type Timing } from '../source/source.js';
import { badRequest, quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { filterAsync } from '../support/objects.js';
import type { DataTableTexts } from '../wire/texts.js';
import type { Table } from './table.js';

/** One request to one table. Every operation starts from this, so none can miss a permission or the scope. */
export interface Call extends Viewer {
  readonly parameters: Parameters;
  /** With the fields that this caller has. */
  readonly form: Table['form'];
  /** `columns`, and those that are in forms and details only. */
  readonly detailColumns: readonly Column[];
  readonly views: readonly DataTableView[];
  /** The time zone, when the request or the module names one. */
  readonly namedTimeZone?: string;
  /** The statements run so far. */
  readonly timings: readonly Timing[];
  /** The page's words in the caller's language. */
  texts(): Promise<DataTableTexts>;
  /** Runs the scope. */
  open(trashed?: boolean): Promise<Reader>;
}

export interface CallSources {
  readonly table: Table;
  readonly hooks: DataTableHooks;
  readonly actions: TableActions;
  readonly request: DataTableRequest;
  readonly parameters: Parameters;
  readonly addresses: Addresses;
  readonly options: DataTablesModuleOptions;
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
  readonly extra?: Readonly<Record<string, unknown>>;
}

export function permits(permission: Permission | undefined, context: DataTableContext): boolean | Promise<boolean> {
  return !permission || permission(context);
}

function wantsTrash(parameters: Parameters, { list }: TableActions): boolean {
  const wanted = textOf(parameters.get('_trashed'), '_trashed');
  if (wanted === '') return false;
  if (wanted !== 'only') throw badRequest(`The parameter "_trashed" must be "only", not ${quoted(wanted)}.`);
  if (!list.some(isTrashAction)) throw badRequest('This table has no trash.');
  return true;
}

export async function startCall(sources: CallSources): Promise<Call> {
  const { hooks, request, parameters, addresses, options, extra, signal } = sources;
  const { definition, source, form } = sources.table;
  const namedTimeZone = readTimeZone(parameters, options);
  const context: DataTableContext = {
    request,
    user: request.user,
    params: otherParameters(parameters),
    locale: readLocale(parameters, request.headers['accept-language'], options),
    timeZone: namedTimeZone ?? 'UTC',
    ...extra,
  };

  const table = tableFor(definition, context);
  const allowed = <Item>(
    items: readonly Item[],
    holder: (item: Item) => { permission?: Permission },
  ): Promise<Item[]> => filterAsync(items, (item) => permits(holder(item).permission, context));
  const permitted = await allowed(table.columns, (column) => column.options);
  const detailColumns = permitted.filter((column) => !column.options.writeOnly);
  // A filter on a hidden column's field would let its values be guessed.
  const hidden = table.columns.filter((column) => !detailColumns.includes(column));
  const harmless = table.filters.filter(
    ({ searchFields }) => !searchFields.some((field) => hidden.some((column) => covers(column, field))),
  );
  const actions = { ...sources.actions, list: await allowed(sources.actions.list, (action) => action) };
  const inTrash = wantsTrash(parameters, actions);
  const timings: Timing[] = [];
  return {
    table,
    columns: permitted.filter(isListed),
    detailColumns,
    filters: await allowed(harmless, (filter) => filter.settings),
    views: await allowed(table.options.views ?? [], (view) => view),
    reading: { locale: context.locale, timeZone: context.timeZone, ignoreAccents: table.ignoreAccents },
    hooks,
    context,
    actions,
    addresses,
    parameters,
    form: form && { ...form, inputs: await inputsFor(form.inputs, permitted, context) },
    namedTimeZone,
    timings,
    trashed: inTrash,
    texts: () => loadTexts(context.locale, table.texts),
    open: (trashed = inTrash) => source.open(hooks, context, { timings, signal, trashed }),
  };
}

/** The call as an action on rows sees it: with their details, and in the trash only if the action belongs there. */
export function acting(call: Call, action: ActionSettings): Call {
  return { ...call, columns: call.detailColumns, trashed: isTrashAction(action) };
}

function isOwn(call: Call, action: ActionSettings): boolean {
  return isServed(action, entityClassOf(call.table));
}

/** By type, since a custom action may have the name of one. */
export function findServed(call: Call, type: ActionType): ActionSettings | undefined {
  return call.actions.list.find((action) => action.type === type && isOwn(call, action));
}

function noSuchAction(name: string): never {
  throw new RequestError(404, coded('noAction', { text: quoted(name) }));
}

export function servedAction(call: Call, type: ActionType): ActionSettings {
  return findServed(call, type) ?? noSuchAction(type);
}

export function namedAction(call: Call, name: string): ActionSettings {
  return call.actions.list.find((action) => action.name === name && isOwn(call, action)) ?? noSuchAction(name);
}

/** Whatever the request says, only restoring and purging reach into the trash. */
export async function openEntities(call: Call, action?: ActionSettings): Promise<EntityReader> {
  const reader = await call.open(action !== undefined && isTrashAction(action));
  if (readsEntities(reader)) return reader;
  throw new RequestError(404, 'This table has no entities.');
}
