import type { EntityManager } from 'typeorm';
import type { Awaitable } from '../support/objects.js';
import type { Action } from './action.js';
import type { Actions } from './actions.js';
import type { DataTableBroadcaster } from './broadcaster.js';
import type { DataTableContext, Narrowing, Permission, Words } from './context.js';
import type { Filter } from './filter.js';
import type { DataTableMenuOptions, DataTableMenuPlace, DataTableRelated } from './navigation.js';
import type { TextOverrides } from './texts.js';

/** These limit what one request may ask for. Going past a limit is a 400 that names it. */
export interface DataTableLimits {
  /** Limits the columns listed in a DataTables request. Default: 500. */
  columns: number;
  /** Limits the characters in one search or filter value. Default: 200. */
  searchLength: number;
  /** Limits the words in one search. Default: 16. */
  searchWords: number;
  /** Limits the search words, filters and rules in one request. Default: 100. */
  conditions: number;
  /** Limits the nesting of SearchBuilder groups. Default: 8. */
  conditionDepth: number;
  /**
   * Limits the values in a filter's list, an option list or a posted collection (there, with a 422). Default: 1,000.
   */
  listLength: number;
  /** Limits the rows that `GET /all` returns. Default: 10,000. */
  allRows: number;
  /** Limits the rows in one bulk action. Default: 1,000. */
  bulkRows: number;
  /** Limits the rows in an imported file. Default: 100,000. */
  importRows?: number;
  /** Limits the bytes of an imported file, and of the text in it once unpacked. Default: 50,000,000. */
  importBytes?: number;
}

/**
 * Says how rows are counted. `'exact'` counts all; `{ cap }` stops there; `{ cacheMs }` reuses an exact count that
 * long;
 * `'none'` only finds out whether there is a next page.
 */
export type CountMode = 'exact' | 'none' | { readonly cap: number } | CachedCount;

interface CachedCount {
  readonly cacheMs: number;
  /**
   * Names the caller in the cache. Use it if the same SQL counts differently by caller, as under row-level security.
   */
  cacheKey?(this: void, context: DataTableContext): Awaitable<string | number | undefined>;
}

/** The module sets these options for every table, and a table can override them. */
export interface SharedOptions {
  /** Sets the number of rows on a page when the request does not say. Default: 10. */
  pageSize?: number;
  /** Sets the largest page that a request may ask for. Default: 1,000. */
  maxPageSize?: number;
  /** Says how the rows of a table of entities are counted. Default: `'exact'`. */
  count?: CountMode;
  /** Has the database stop a reading statement after this long; the answer is then a 503. SQLite cannot. Default: none. */
  statementTimeoutMs?: number;
  /** Limits how long a statement or a write waits for a connection; the answer is then a 503. Default: 10,000. */
  queueTimeoutMs?: number;
  /** Limits how long a write waits for a row that someone else has locked; the answer is then a 409. Default: 5,000. */
  lockTimeoutMs?: number;
  /** A request that takes longer is logged with its timings. `Infinity` logs none. Default: 1,000. */
  slowRequestMs?: number;
  /** Replaces the page's own words, by language or locale: `{ de: { save: 'Speichern' } }`. */
  texts?: TextOverrides;
  /**
   * Gives the manager that runs this request's statements: that of a tenant's data source, or of a transaction that the
   * app has begun. If it gives nothing, the request fails.
   */
  managerFor?(this: void, context: DataTableContext): Awaitable<EntityManager | null | undefined>;
  /** Runs first in each transaction, and makes reads use one too. It is the place for `SET LOCAL`. */
  prepareTransaction?(this: void, manager: EntityManager, context: DataTableContext): unknown;
  /**
   * Names the request's tenant, whose live tables hear only of its own writes. Default: tenants are told apart by their
   * database, their schema and the statements of `prepareTransaction`.
   */
  tenantKey?(this: void, context: DataTableContext): Awaitable<string | number | undefined>;
  /** Overrides some of the limits. */
  limits?: Partial<DataTableLimits>;
}

export const TENANT_OPTIONS = ['managerFor', 'prepareTransaction', 'tenantKey'] as const;
export type TenantOptions = Pick<SharedOptions, (typeof TENANT_OPTIONS)[number]>;

/** `DataTablesModule.forRoot` takes these options. */
export interface DataTablesModuleOptions extends SharedOptions {
  /** Sets the path under which the tables are mounted. Default: `datatables`. */
  path?: string;
  /** Sets the locale of requests without a `locale` parameter. Default: their `Accept-Language`, else `en`. */
  locale?: string;
  /** Refusals come in the request's language, also without `_translate=1`. Default: `false`. */
  translateMessages?: boolean;
  /** Sets the time zone of requests without a `timeZone` parameter. Default: `UTC`. */
  timeZone?: string;
  /** Lists the other origins whose pages may write, such as `https://admin.example.com`. */
  trustedOrigins?: readonly string[];
  /** Carries changes to the app's other instances: a `RedisBroadcaster`, or your own. */
  broadcaster?: DataTableBroadcaster;
  /** Gives every page a menu of the tables whose guards admit the caller, and makes `path` lead to the first. */
  menu?: boolean | DataTableMenuOptions;
}

/** A view is a named selection of a table's rows, inside its scope. */
export interface DataTableView {
  name: string;
  /** Sets the text of the view's tab. Default: the name in words. */
  label?: Words;
  /** Selects and sorts rows as a plain list request does: `{ filter: { status: 'open' }, sort: 'dueOn.asc' }`. */
  query?: { filter?: Readonly<Record<string, unknown>>; search?: string; sort?: string };
  /** Narrows the rows as a scope does. */
  where?: Narrowing;
  /** Limits the view to the callers that this allows. For the others, it does not exist. */
  permission?: Permission;
  /** Makes the page open on this view. */
  default?: boolean;
}

/** `@AsDataTable` takes these options. */
export interface DataTableOptions extends SharedOptions {
  /** Names the table in its URLs. Default: the class name in kebab case, without `Table` or `DataTable`. */
  name?: string;
  /** Sets the table's heading. Default: the name in words. */
  title?: Words;
  /** Names the columns that name a row in the panel, in questions and in links. Default: the first visible text column. */
  rowLabel?: string | readonly string[];
  /** Lists the tables that the record panel shows, narrowed to its row. This implies `Action.detail()`. */
  related?: readonly DataTableRelated[];
  /** Places the table in the module's menu. `false` leaves it out. */
  menu?: false | DataTableMenuPlace;
  /** Names a TypeORM data source to use instead of the default one. */
  dataSource?: string;
  /**
   * Names what identifies a row of a database view, or of a table without an entity. It must be unique and never null.
   */
  key?: string | readonly string[];
  /** Sorts by these column keys when the request asks for no order. The row's key always breaks ties. */
  defaultOrder?: readonly (readonly [key: string, direction: 'asc' | 'desc'])[];
  /** Lists the table's buttons. A route that reads one row or writes exists only if its action is here. */
  actions?: readonly Action[] | Actions;
  /** `false` takes the export away. A function says which callers have it. */
  exportable?: boolean | Permission;
  /** Lists relations, such as `'project.owner'`, that an entity has in `can`, the rules and the hooks. They are never sent. */
  relations?: readonly string[];
  /** Gives the entity values that a new row starts with, before its form is drawn and before `can('create')` is asked. */
  initialValues?(this: void, context: DataTableContext): Awaitable<object>;
  /** Lists the filters that need no column. */
  filters?: readonly Filter[];
  /** Lists named selections of rows. The page shows them as tabs, and a request asks for one with `_view`. */
  views?: readonly DataTableView[];
  /** Hands the global search to an engine of your own. It gives the ids of the rows that match, as in `DT_RowId`. */
  searchWith?(this: void, text: string, context: DataTableContext): Awaitable<readonly (string | number | bigint)[]>;
  /** `false` makes searches tell `e` from `é`. Default: `true`. */
  ignoreAccents?: boolean;
  /** Tells open tables when a write is committed, so that they reload. */
  live?: boolean;
  /** These options are passed on to DataTables in the browser. They must fit in JSON. */
  client?: Readonly<Record<string, unknown>>;
}
