import type { TableDefinition } from '../definition/definition.js';
import type { Sort } from '../query/query.js';
import { badRequest, quoted, type RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Cursor, readCursor } from './cursor.js';
import { flatten, integerOf, type Parameters, textOf } from './parameters.js';

export interface Window {
  /** `pages` counts with `page`, `offsets` with `start`, and `everything` is `length=-1`. */
  readonly style: 'pages' | 'offsets' | 'everything';
  readonly offset: number;
  readonly limit: number;
}

export function pageTooLarge(table: TableDefinition): RequestError {
  return badRequest(coded('tooManyForPage', { max: table.maxPageSize }));
}

/** A cursor's page number replaces the request's. */
export function readWindow(parameters: Parameters, table: TableDefinition, cursorPage?: number): Window {
  const start = integerOf(parameters.get('start'), 'start', 0);
  const length = integerOf(parameters.get('length'), 'length', -1);
  if (length === 0) throw badRequest('The parameter "length" must be -1, or 1 or more.');
  // One row past the limit shows whether everything fits.
  if (length === -1) return { style: 'everything', offset: start ?? 0, limit: table.maxPageSize + 1 };

  const limit = length ?? integerOf(parameters.get('per_page'), 'per_page', 1) ?? table.pageSize;
  if (limit > table.maxPageSize) throw pageTooLarge(table);
  if (start !== undefined && cursorPage === undefined) return { style: 'offsets', offset: start, limit };
  const page = Math.max(1, cursorPage ?? integerOf(parameters.get('page'), 'page') ?? 1);
  return { style: 'pages', offset: Math.min((page - 1) * limit, 1e15), limit };
}

/** `later` leaves out both counts, and `filtered` leaves out the total. */
export type CountsWanted = 'later' | 'filtered' | undefined;

export function readCounts(parameters: Parameters): CountsWanted {
  const wanted = textOf(parameters.get('_counts'), '_counts');
  if (wanted === '' || wanted === 'later' || wanted === 'filtered') return wanted || undefined;
  throw badRequest(`The parameter "_counts" must be "later" or "filtered", not ${quoted(wanted)}.`);
}

/** Says which page of a list is meant, and what is counted with it. */
export interface Paging {
  readonly cursor?: Cursor;
  readonly window: Window;
  readonly counts: CountsWanted;
  readonly knownCount?: number;
  /** The links to other pages repeat this query string. */
  readonly keptQuery: string;
}

/** Leaves out the page, and the defaults that make up most of a DataTables request. */
function keptQueryOf(parameters: Parameters): string {
  const kept = flatten(parameters).filter(([name, value]) => {
    if (['page', 'start', 'cursor', 'draw', '_'].includes(name)) return false;
    if (!/^(columns|order|search)\[/.test(name)) return true;
    return value !== '' && !/able\]=true$|\[regex\]=false$/.test(`${name}=${value}`);
  });
  return new URLSearchParams(kept).toString();
}

export function readPaging(parameters: Parameters, table: TableDefinition, order: readonly Sort[]): Paging {
  const cursor = readCursor(parameters, order);
  const window = readWindow(parameters, table, cursor?.page);
  const counts = readCounts(parameters);
  const knownCount = counts === 'later' ? integerOf(parameters.get('_knownCount'), '_knownCount', 0) : undefined;
  return { cursor, window, counts, knownCount, keptQuery: keptQueryOf(parameters) };
}
