import type { TableDefinition } from '../definition/definition.js';
import { badRequest, type RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { integerOf, type Parameters } from './parameters.js';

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
