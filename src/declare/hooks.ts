import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { DataTableQuery } from '../query/query.js';
import type { Awaitable } from '../support/objects.js';
import type { DataTableRow } from '../wire/list.js';
import type { Actions } from './actions.js';
import type { DataTableContext, DataTableSaveContext, DataTableWriteContext, Narrowed } from './context.js';

/** A `handle` method returns this. */
export interface DataTableResult<Item = object> {
  /** Counts the rows before any search or filter. */
  recordsTotal: number;
  /** Counts the rows that match. Default: `recordsTotal`. */
  recordsFiltered?: number;
  /** Holds the requested page of rows. Only the declared columns are sent on. */
  data: readonly Item[];
  /** Holds the totals of the columns that declare a `summary`, by key. With a `currencyField`, give one for each currency. */
  summary?: Readonly<Record<string, string | number | null | Readonly<Record<string, string | number>>>>;
}

/** A table class may have any of these methods. */
export interface DataTableHooks<Entity extends ObjectLiteral = ObjectLiteral, User = unknown> {
  /** Narrows `query` to the rows this caller may see, on every route. Its root alias is `query.alias`. */
  scope?(query: SelectQueryBuilder<Entity>, context: DataTableContext<User>): Narrowed<Entity>;
  /** Allows `'detail'`, `'edit'`, `'delete'`, `'create'`, `'restore'`, `'purge'` or a custom action on one row. */
  can?(action: string, entity: Entity, context: DataTableContext<User>): Awaitable<boolean>;
  /** Changes the declared actions: once at start-up, or for each request of a request-scoped table. */
  configureActions?(actions: Actions): Actions | void;
  /** Adjusts one row, in place or by returning another. */
  mapRow?(row: DataTableRow, entity: Entity, context: DataTableContext<User>): Awaitable<DataTableRow | void>;
  /** Adjusts a page of rows, in place or by returning another. */
  processRows?(rows: DataTableRow[], context: DataTableContext<User>): Awaitable<DataTableRow[] | void>;
  /** Adds keys to each list response. */
  extra?(context: DataTableContext<User>): Awaitable<Record<string, unknown>>;
  /** Runs after validation, before a create or an edit is written. Throwing rolls back. */
  beforeSave?(entity: Entity, context: DataTableSaveContext<User>): unknown;
  /** Runs after a create or an edit is written, before the commit. Throwing rolls back. */
  afterSave?(entity: Entity, context: DataTableSaveContext<User>): unknown;
  /** Runs before a row is deleted. Throwing rolls back. */
  beforeDelete?(entity: Entity, context: DataTableWriteContext<User>): unknown;
  /** Runs after a row is deleted, before the commit. Throwing rolls back. */
  afterDelete?(entity: Entity, context: DataTableWriteContext<User>): unknown;
  /** Answers the validated query from any source, for a table without an entity. */
  handle?(query: DataTableQuery, context: DataTableContext<User>): Awaitable<DataTableResult<Entity>>;
}

export const WRITE_HOOKS = ['beforeSave', 'afterSave', 'beforeDelete', 'afterDelete'] as const;

export const HOOKS = [
  ...WRITE_HOOKS,
  ...(['scope', 'can', 'configureActions', 'mapRow', 'processRows', 'extra', 'handle'] as const),
] satisfies (keyof DataTableHooks)[];
