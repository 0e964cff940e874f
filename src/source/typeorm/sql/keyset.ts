// Writes "the rows after this one" as conditions that an index on the sort can seek to.
import { badRequest } from '../../../support/errors.js';
import type { Position } from '../../source.js';
import type { OrderTerm } from './order.js';
import { allOf, anyOf, FALSE, type Sql, tuple } from './sql.js';

/** A segment is a stretch of the order, with the terms that still matter inside it. */
export interface Segment {
  readonly where: string;
  readonly terms: readonly OrderTerm[];
}

/**
 * A long text would not fit in a URL, nor sort as it compares. MySQL refuses to compare with a zero date, and writes a
 * question mark for a character that the connection cannot carry.
 */
export function isSeekable(sql: Sql, value: string | null): boolean {
  if (value === null) return true;
  const isDamaged = sql.dialect.hasCharsets && value.includes('?');
  return value.length <= 200 && !isDamaged && !/^\d{4}-(00-\d\d|\d\d-00)/.test(value);
}

function literalOf(sql: Sql, { field }: OrderTerm, value: string): string {
  const literal = sql.dialect.positionLiteral(value, field, sql.bind);
  if (literal === undefined) throw badRequest('The cursor is damaged. Start again from the first page.');
  return literal;
}

export function beyond(sql: Sql, term: OrderTerm, value: string, orEqual: boolean): string {
  const { field, operand, direction } = term;
  if (field.storage !== 'enum') {
    return `${operand} ${direction === 'asc' ? '>' : '<'}${orEqual ? '=' : ''} ${literalOf(sql, term, value)}`;
  }
  // An enum sorts as it was declared, but some engines compare it as text.
  const declared = field.column!.enum!.map(String);
  if (sql.dialect.blanksBadEnums && !declared.includes('')) declared.unshift('');
  const values = direction === 'asc' ? declared : declared.toReversed();
  const later = values.slice(values.indexOf(sql.dialect.positionText(value)) + (orEqual ? 0 : 1));
  return later.length === 0 ? FALSE : `${operand} IN (${later.map(sql.bind).join(', ')})`;
}

/** Admits the rows that have a value in the first term, and come after the position. */
function afterValue(sql: Sql, [term, ...rest]: readonly OrderTerm[], [value, ...others]: Position): string {
  const tie = after(sql, rest, others);
  const same = tie === FALSE ? FALSE : allOf([`${term!.operand} = ${literalOf(sql, term!, value!)}`, tie]);
  return anyOf([beyond(sql, term!, value!, false), same]);
}

function after(sql: Sql, terms: readonly OrderTerm[], position: Position): string {
  return terms.length === 0 ? FALSE : anyOf(stretches(sql, terms, position, afterValue));
}

/** Values and nulls are two stretches of an order. This gives the rest of the position's own, then any later one. */
function stretches(sql: Sql, terms: readonly OrderTerm[], position: Position, within: typeof afterValue): string[] {
  const { operand, nulls } = terms[0]!;
  if (position[0] !== null) return [within(sql, terms, position), ...(nulls === 'last' ? [`${operand} IS NULL`] : [])];
  const rest = allOf([`${operand} IS NULL`, after(sql, terms.slice(1), position.slice(1))]);
  return [rest, ...(nulls === 'first' ? [`${operand} IS NOT NULL`] : [])];
}

function seekAfterValue(sql: Sql, terms: readonly OrderTerm[], position: Position): string {
  const first = terms[0]!;
  const uniform = terms.every(
    ({ direction, nulls, field }, index) =>
      direction === first.direction && field.storage !== 'enum' && (index === 0 || !nulls),
  );
  if (!uniform || !sql.dialect.seeksByRow || position.includes(null)) {
    return allOf([beyond(sql, first, position[0]!, true), afterValue(sql, terms, position)]);
  }
  const literals = terms.map((term, index) => literalOf(sql, term, position[index]!));
  return `${tuple(terms.map(({ operand }) => operand))} ${first.direction === 'asc' ? '>' : '<'} ${tuple(literals)}`;
}

/** Values and nulls are read one after the other, since `a > 1 OR a IS NULL` is no range of an index. */
export function segmentsAfter(sql: Sql, terms: readonly OrderTerm[], position: Position): Segment[] {
  if (position.length !== terms.length) throw badRequest('The cursor is damaged. Start again from the first page.');
  const inside = [{ ...terms[0]!, nulls: undefined }, ...terms.slice(1)];
  return stretches(sql, terms, position, seekAfterValue).map((where) => ({ where, terms: inside }));
}
