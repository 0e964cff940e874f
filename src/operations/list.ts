import { pageTooLarge, readWindow, type Window } from '../request/window.js';
import { type ListRequest, readListRequest } from '../request/list-request.js';
import { flatten, integerOf, textOf } from '../request/parameters.js';
import { readBoolean } from '../query/typed-boolean.js';
import { shapeRows } from '../rows/client-shape.js';
import { presentRows, selectionFor, toJsonRow } from '../rows/present.js';
import type { Page, Reader } from '../source/source.js';
import { badRequest } from '../support/errors.js';
import type { DataTableResponse, DataTableRow } from '../wire/list.js';
import { createPager, type Pager } from '../wire/pager.js';
import type { Call } from './call.js';
import { optionLists } from './options.js';

function wantsRaw({ parameters }: Call): boolean {
  return readBoolean(textOf(parameters.get('raw'), 'raw')) === true;
}

/** Leaves out what means nothing, which is most of a DataTables request. */
function pagerFor({ parameters }: Call, path: string, window: Window, page: Page): Pager {
  const kept = flatten(parameters).filter(([name, value]) => {
    if (['page', 'start', 'draw', '_'].includes(name)) return false;
    if (!/^(columns|order|search)\[/.test(name)) return true;
    return value !== '' && !name.endsWith(value === 'true' ? 'able]' : value === 'false' ? '[regex]' : '\0');
  });
  const query = new URLSearchParams(kept).toString();
  const perPage = window.style === 'everything' ? Math.max(page.filtered, 1) : window.limit;
  const position = { page: Math.floor(window.offset / perPage) + 1, perPage, total: page.filtered };
  return createPager(position, (number) => `${path}?${query}${query && '&'}page=${number}`);
}

async function readPage(call: Call, reader: Reader, { query }: ListRequest, window: Window): Promise<[Page, Window]> {
  const { offset, limit, style } = window;
  const page = await reader.page({ ...query, offset, limit }, selectionFor(call));
  if (style === 'everything' && page.rows.length === limit) throw pageTooLarge(call.table);
  const last = Math.max(0, Math.ceil(page.filtered / limit) - 1) * limit;
  if (style !== 'pages' || offset <= last) return [page, window];
  return [
    { ...page, rows: await reader.rows({ ...query, offset: last, limit }, selectionFor(call)) },
    { ...window, offset: last },
  ];
}

export interface Listing extends Omit<Page, 'rows'> {
  readonly request: ListRequest;
  readonly reader: Reader;
  readonly rows: DataTableRow[];
  readonly pager: Pager;
}

/** One page, before it takes the form of JSON or HTML. The pager's links lead to `path`. */
export async function readListing(call: Call, path: string): Promise<Listing> {
  const request = readListRequest(call.parameters, call);
  const asked = readWindow(call.parameters, call.table);
  const reader = await call.open();
  const [page, window] = await readPage(call, reader, request, asked);
  return {
    ...page,
    request,
    reader,
    rows: await presentRows(call, page.rows),
    pager: pagerFor(call, path, window, page),
  };
}

export async function list(call: Call, path: string): Promise<DataTableResponse> {
  const draw = integerOf(call.parameters.get('draw'), 'draw', 0);
  const escape = call.parameters.has('draw') && !wantsRaw(call);
  const { request, reader, rows, total, filtered, pager } = await readListing(call, path);
  return {
    ...(await call.hooks.extra?.(call.context)),
    ...(await optionLists(call, reader, request.sent, escape)),
    ...(request.warnings.length > 0 && { warnings: [...request.warnings] }),
    draw: draw ?? 0,
    recordsTotal: total,
    recordsFiltered: filtered,
    data: shapeRows(
      rows.map((row) => toJsonRow(row, escape)),
      request.sent,
    ),
    pager,
  };
}

export async function listAll(call: Call): Promise<{ data: DataTableRow[] }> {
  const { allRows } = call.table.limits;
  const { query } = readListRequest(call.parameters, call);
  const escape = !wantsRaw(call);
  const reader = await call.open();
  const rows = await reader.rows({ ...query, offset: 0, limit: allRows + 1 }, selectionFor(call));
  if (rows.length > allRows) throw badRequest(`Too many rows to send at once: the limit "allRows" is ${allRows}.`);
  return {
    ...(await call.hooks.extra?.(call.context)),
    data: (await presentRows(call, rows)).map((row) => toJsonRow(row, escape)),
  };
}
