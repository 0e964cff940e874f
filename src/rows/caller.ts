import type { DataTableContext } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { Column, TableActions } from '../definition/definition.js';
import type { VisibleTable } from '../request/query-reader.js';
import { isEmpty } from '../support/objects.js';
import { paramsInUrl } from '../wire/params.js';

/** Says where tables and assets are mounted, with the global prefix and the version. */
export interface Addresses {
  /** This is the address of the table that was called. */
  readonly own: string;
  assets(): string;
  ofTable(name: string): string;
  /** Gives the address of the one table that shows this entity. */
  ofEntity(entityClass: object): string;
}

/** Holds what one caller may see of one table, and the hooks and context that present its rows. */
export interface Caller extends VisibleTable {
  /** These are the list's `columns`, and those that only forms and details show. */
  readonly detailColumns: readonly Column[];
  /** Holds the columns that the caller may read in lines, by the key of their parent's column. */
  readonly lineColumns: ReadonlyMap<string, readonly Column[]>;
  readonly hooks: DataTableHooks;
  readonly context: DataTableContext;
  readonly actions: TableActions;
  readonly addresses: Addresses;
  /** These parameters narrow the whole table, such as to the rows of one parent. */
  readonly narrowedBy: Readonly<Record<string, string>>;
}

export function withQuery(url: string, parameters: Readonly<Record<string, unknown>>): string {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null);
  const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)])).toString();
  return query ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url;
}

/** Makes the URL of one of the table's routes. It carries `context.params`, since the scope may depend on them. */
export function ownUrl(
  { addresses, context, narrowedBy }: Caller,
  path: string,
  more: Record<string, unknown> = {},
): string {
  // A list makes one for each button of each row, and most have no query.
  if (isEmpty(context.params) && isEmpty(narrowedBy) && isEmpty(more)) return addresses.own + path;
  return withQuery(addresses.own + path, { ...paramsInUrl(context.params), ...narrowedBy, ...more });
}
