/** An item is a numbered page, or the gap between two runs of pages. */
export type PagerItem = { page: number; url: string; current: boolean } | { gap: true };

/** Holds everything that is needed to draw a pager. */
export interface Pager {
  page: number;
  perPage: number;
  pageCount: number;
  /** Lists the first page, the last, and those around the current one. */
  pages: PagerItem[];
  /** `last` is null when the total is only a lower bound. */
  links: { first: string; prev: string | null; next: string | null; last: string | null };
}

const NEIGHBOURS = 2;

/**
 * Builds the pager for any list. `atLeast` says that `total` is only a lower bound.
 *
 * @example createPager({ page: 3, perPage: 20, total: 512 }, (page) => `/towns?page=${page}`)
 */
export function createPager(
  position: { page: number; perPage: number; total: number; atLeast?: boolean },
  urlOf: (page: number) => string,
): Pager {
  const { perPage, total, atLeast } = position;
  const pageCount = Math.max(1, Math.ceil(total / perPage));
  const page = Math.min(Math.max(1, position.page), pageCount);

  const around = Array.from({ length: 2 * NEIGHBOURS + 1 }, (_, index) => page - NEIGHBOURS + index);
  const shown = new Set([1, ...around.filter((number) => number > 1 && number < pageCount), pageCount]);
  const item = (number: number): PagerItem => ({ page: number, url: urlOf(number), current: number === page });
  const pages: PagerItem[] = [];
  let previous = 0;
  for (const number of shown) {
    // A gap that would hide a single page takes as much room as the page.
    if (number - previous === 2) pages.push(item(number - 1));
    else if (number - previous > 2) pages.push({ gap: true });
    pages.push(item(number));
    previous = number;
  }
  if (atLeast) pages.push({ gap: true });

  const prev = page > 1 ? urlOf(page - 1) : null;
  const next = page < pageCount ? urlOf(page + 1) : null;
  return {
    page,
    perPage,
    pageCount,
    pages,
    links: { first: urlOf(1), prev, next, last: atLeast ? null : urlOf(pageCount) },
  };
}
