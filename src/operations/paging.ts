// Reads the page that a request means, and makes the links and cursors that lead on from it.
import type { Sort } from '../query/query.js';
import { type Cursor, writeCursor } from '../request/cursor.js';
import { pageTooLarge, type Window } from '../request/window.js';
import type { Page, Reader, Selection } from '../source/source.js';
import type { DataTableResponse } from '../wire/list.js';
import { createPager, type Pager } from '../wire/pager.js';
import { type Call, openList, summarizedColumns } from './call.js';

export interface Paged extends Pick<DataTableResponse, 'pager' | 'cursors'> {
  readonly page: Page;
  readonly reader: Reader;
}

/** A cursor spells out the values that the rows are sorted by, so it is used only where the rows show them anyway. */
function showsOrder({ columns, table }: Call, order: readonly Sort[]): boolean {
  const shown = [
    ...table.schema.key,
    ...columns.flatMap(({ kind, field, stored }) => (kind === 'template' ? [] : [field ?? [], stored ?? []].flat())),
  ];
  return order.every((sort) => shown.some(({ id }) => id === sort.field));
}

function cursorsFor(page: Page, pager: Pager, asked: Cursor, order: readonly Sort[]): Paged['cursors'] {
  const sought = page.more !== undefined;
  const number = sought ? asked.page! : pager.page;
  const hasNext = sought ? asked.backwards || page.more : pager.links.next !== null;
  const hasPrev = sought ? !asked.backwards || page.more : number > 1;
  const prev = { page: Math.max(1, number - 1), position: page.edges?.first, backwards: true };
  // Every row before the position has gone, so what follows is the first page.
  const next = { page: page.rows.length > 0 ? number + 1 : 1, position: page.edges?.last };
  return { prev: hasPrev ? writeCursor(prev, order) : null, next: hasNext ? writeCursor(next, order) : null };
}

function pagerFor(page: Page, { style, offset, limit }: Window, urlOf: (page: number) => string): Pager {
  const perPage = style === 'everything' ? Math.max(page.filtered, 1) : limit;
  const position = {
    page: Math.floor(offset / perPage) + 1,
    perPage,
    total: page.filtered,
    atLeast: page.atLeast?.filtered,
  };
  return createPager(position, urlOf);
}

export async function readPage(call: Call, selection: Selection, path: string): Promise<Paged> {
  const { where, search, order } = (await call.parsed.list()).query;
  const { cursor, counts, knownCount, keptQuery, window: asked } = await call.parsed.paging();
  const summarized = counts === 'later' ? undefined : summarizedColumns(call);
  const reader = await openList(call);
  const read = ({ offset, limit }: Window, from: Cursor | undefined): Promise<Page> => {
    const usable = from && showsOrder(call, order) ? from : undefined;
    return reader.page(
      { where, search, order, offset, limit, counts, knownCount, summarized, cursor: usable },
      selection,
    );
  };

  let window = asked;
  let page = await read(window, cursor);
  if (window.style === 'everything' && page.rows.length === window.limit) throw pageTooLarge(call.table);
  const last = Math.max(0, Math.ceil(page.filtered / window.limit) - 1) * window.limit;
  if (window.style === 'pages' && window.offset > last && page.more === undefined) {
    window = { ...window, offset: last };
    if (page.filtered > 0) page = await read(window, cursor && {});
  }

  const link = (ending: string): string => `${path}?${keptQuery}${keptQuery && '&'}${ending}`;
  const pager = pagerFor(page, window, (number) => link(`page=${number}${cursor ? '&cursor=' : ''}`));
  const cursors = cursor && cursorsFor(page, pager, cursor, order);
  for (const way of cursors ? (['prev', 'next'] as const) : [])
    pager.links[way] = cursors![way] && link(`cursor=${cursors![way]}`);
  return { page, reader, pager, cursors };
}
