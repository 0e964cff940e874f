// A cursor names a page by the row next to it. It holds nothing that the caller could not read in that row.
import { createHash } from 'node:crypto';
import type { Sort } from '../query/query.js';
import { badRequest } from '../support/errors.js';
import { type Parameters, textOf } from './parameters.js';

export interface Cursor {
  /** This is the page's number as the client has counted it. It finds the page when there is no position. */
  readonly page?: number;
  readonly position?: readonly (string | null)[];
  /** The page ends before the position, instead of starting after it. */
  readonly backwards?: boolean;
}

function signatureOf(order: readonly Sort[]): string {
  return createHash('sha256').update(JSON.stringify(order)).digest('base64url').slice(0, 6);
}

export function writeCursor({ page, position, backwards }: Cursor, order: readonly Sort[]): string {
  return Buffer.from(JSON.stringify([signatureOf(order), page, backwards ? 1 : 0, position])).toString('base64url');
}

function decode(text: string): unknown[] {
  try {
    return [JSON.parse(Buffer.from(text, 'base64url').toString()) as unknown].flat();
  } catch {
    return [];
  }
}

/** An empty `cursor` asks for cursors in the answer. */
export function readCursor(parameters: Parameters, order: readonly Sort[]): Cursor | undefined {
  if (!parameters.has('cursor')) return undefined;
  const text = textOf(parameters.get('cursor'), 'cursor');
  if (text === '') return {};
  const [signature, page, backwards, position = null] = decode(text);
  const isValue = (value: unknown): boolean => value === null || (typeof value === 'string' && !value.includes('\0'));
  const wellFormed = position === null || (Array.isArray(position) && position.every(isValue));
  if (typeof page !== 'number' || !Number.isInteger(page) || page < 1 || page > 1e12 || !wellFormed) {
    throw badRequest('The cursor is damaged. Start again from the first page.');
  }
  if (signature !== signatureOf(order)) throw badRequest('The cursor belongs to another sort order.');
  return { page, backwards: backwards === 1, position: (position as Cursor['position'] | null) ?? undefined };
}
