import { type ActionSettings, ActionType } from '../declare/action.js';
import type { DataTableContext, Permission } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { DataTableView } from '../declare/options.js';
import type { Column, TableActions } from '../definition/definition.js';
import { tableFor } from '../definition/in-words.js';
import { lendScopes, type ScopeRunner } from '../definition/linked-table.js';
import { covers, isListed } from '../definition/permissions.js';
import { entityClassOf, isServed } from '../definition/resolve-actions.js';
import { inputsFor } from '../forms/caller-inputs.js';
import { loadTexts } from '../languages/load.js';
import { ALWAYS } from '../query/conditions.js';
import { readTimeZone } from '../request/context.js';
import { type ParsedRequest, parseRequest } from '../request/parsed-request.js';
import { type ContextSources, readContext } from '../request/table-context.js';
import { worksInTrash } from '../request/trash.js';
import type { Addresses, Caller } from '../rows/caller.js';
import { withRowRules } from '../rows/row-rules.js';
import { type EntityReader, type Reader, readsEntities, type Timing } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Awaitable, filterAsync } from '../support/objects.js';
import type { DataTableTexts } from '../wire/texts.js';
import type { Table } from './table.js';

/** Leads from one table's request to the app's other tables. */
export interface Neighbours {
  /** Names the table that shows a relation's rows, if it is declared or the module's menu implies it. */
  tableOf(column: Column): string | undefined;
  /** Starts the call that this caller would make to a route of that table, unless its guards would refuse them. */
  visit(table: string, route: 'list' | 'page' | 'plain' | 'createForm' | 'create'): Promise<Call | undefined>;
  readonly runScope: ScopeRunner;
}

/** A call is one request to one table. Every operation starts from it, so none can miss a permission or the scope. */
export interface Call extends Caller {
  /** Holds what the request asks for. Operations have no other way to its parameters. */
  readonly parsed: ParsedRequest;
  /** The form has only the inputs that this caller may see. */
  readonly form: Table['form'];
  readonly views: readonly DataTableView[];
  /** This is set only if the request or the module names a time zone. */
  readonly namedTimeZone?: string;
  /** Lists the statements that have run so far. */
  readonly timings: readonly Timing[];
  /** A table that is built in code has none. */
  readonly neighbours?: Neighbours;
  /** Loads the page's words in the caller's language. */
  texts(): Promise<DataTableTexts>;
  /** Runs the scope, for the live rows or for the soft-deleted ones. */
  open(inTrash: boolean): Promise<Reader>;
}

export interface CallSources extends ContextSources {
  readonly table: Table;
  readonly hooks: DataTableHooks;
  readonly actions: TableActions;
  readonly addresses: Addresses;
  readonly neighbours?: Neighbours;
  /** Aborts when the client leaves. */
  readonly signal?: AbortSignal;
}

export function permits(permission: Permission | undefined, context: DataTableContext): boolean | Promise<boolean> {
  return !permission || permission(context);
}

export async function startCall(sources: CallSources): Promise<Call> {
  const { hooks, parameters, addresses, options, signal, neighbours } = sources;
  const { definition, source, form } = sources.table;
  const namedTimeZone = readTimeZone(parameters, options);
  const context = readContext(sources);

  if (neighbours) lendScopes(context, neighbours.runScope);

  const table = tableFor(definition, context);
  const allowed = <Item>(
    items: readonly Item[],
    holder: (item: Item) => { permission?: Permission },
  ): Awaitable<Item[]> =>
    items.some((item) => holder(item).permission)
      ? filterAsync(items, (item) => permits(holder(item).permission, context))
      : [...items];
  const permitted = await allowed(table.columns, (column) => column.options);
  const detailColumns = permitted.filter((column) => !column.options.writeOnly);
  // A filter on a hidden column's field would let its values be guessed.
  const hidden = table.columns.filter((column) => !detailColumns.includes(column));
  const harmless = table.filters.filter(
    ({ searchFields }) => !searchFields.some((field) => hidden.some((column) => covers(column, field))),
  );
  const inLines = new Map<string, Column[]>();
  for (const { key, lines } of permitted)
    if (lines) inLines.set(key, await allowed(lines.columns, (column) => column.options));
  const own = await allowed(sources.actions.list, (action) => action);
  const isIdle = (action: ActionSettings): boolean =>
    action.type === ActionType.Duplicate &&
    isServed(action, entityClassOf(table)) &&
    !own.some(({ type }) => type === ActionType.Create);
  const actions = { ...sources.actions, list: own.filter((action) => !isIdle(action)) };
  const visible = {
    table,
    actions,
    columns: permitted.filter(isListed),
    detailColumns,
    filters: await allowed(harmless, (filter) => filter.settings),
    views: await allowed(table.options.views ?? [], (view) => view),
    reading: { locale: context.locale, timeZone: context.timeZone, ignoreAccents: table.ignoreAccents },
  };
  const timings: Timing[] = [];
  const parsed = parseRequest(parameters, visible, context);
  // Adding properties to a spread copy would give every call a hidden class of its own, and slow all who read it.
  return {
    table,
    actions,
    columns: visible.columns,
    detailColumns,
    filters: visible.filters,
    views: visible.views,
    reading: visible.reading,
    neighbours,
    narrowedBy: parsed.narrowing().parameters,
    lineColumns: new Map(
      [...inLines].map(([key, columns]) => [key, columns.filter(({ options }) => !options.writeOnly)]),
    ),
    hooks,
    context,
    addresses,
    parsed,
    form: form && (await inputsFor(form, permitted, context, inLines)),
    namedTimeZone,
    timings,
    texts: () => loadTexts(context.locale, table.texts),
    open: async (trashed) =>
      withRowRules(await source.open(hooks, context, { timings, signal, trashed }), permitted, context),
  };
}

function isOwn(call: Call, action: ActionSettings): boolean {
  return isServed(action, entityClassOf(call.table));
}

/** Finds a built-in action by its type, since a custom action may have the same name. */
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

export async function openList(call: Call): Promise<Reader> {
  const { where } = call.parsed.narrowing();
  const reader = await call.open(call.parsed.listsTrash);
  // Only a table of entities can be narrowed.
  return where === ALWAYS ? reader : (reader as EntityReader).within(where);
}

/** Opens the rows that an action works on. Without an action, those are the live ones. */
export async function openEntities(call: Call, action?: ActionSettings): Promise<EntityReader> {
  const reader = await call.open(worksInTrash(action));
  if (readsEntities(reader)) return reader;
  throw new RequestError(404, 'This table has no entities.');
}

export async function mayExport({ table, context }: Call): Promise<boolean> {
  const { exportable = true } = table.options;
  return Boolean(typeof exportable === 'function' ? await exportable(context) : exportable);
}

export function isNarrowed({ narrowedBy }: Call): boolean {
  return Object.keys(narrowedBy).length > 0;
}

export function summarizedColumns({ columns }: Call): Column[] | undefined {
  const summarized = columns.filter(({ options }) => options.summary);
  return summarized.length > 0 ? summarized : undefined;
}

/** Lists the columns that the caller can read in a row's details, or write in a form. */
export function knownColumns({ table, detailColumns, form }: Call): Column[] {
  return table.columns.filter(
    (column) => detailColumns.includes(column) || form!.inputs.some((input) => input.column === column),
  );
}
