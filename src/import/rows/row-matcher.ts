// Finds the stored rows that have given keys.
import type { Column } from '../../definition/definition.js';
import { and, or } from '../../query/conditions.js';
import { isNumeric } from '../../query/field.js';
import { fold } from '../../query/folding.js';
import type { Condition } from '../../query/query.js';
import { cellText } from '../../source/cell-value.js';
import type { SourceRow } from '../../source/source.js';
import { normalizeDecimal } from '../../support/decimal.js';
import { groupBy } from '../../support/objects.js';
import type { CellValue, Option, Scalar } from '../../wire/values.js';

/** A key holds a row's values in the columns that identify it. A relation's value is its id. */
export type Key = readonly Scalar[];

/** Finds the rows in scope that meet a condition, up to a limit. */
export type Finder = (condition: Condition, limit: number) => Promise<SourceRow[]>;

export function identityOf(columns: readonly Column[], key: readonly CellValue[]): string {
  const partOf = ({ field, relatedKey }: Column, at: number): string =>
    !relatedKey && isNumeric(field!.type) ? normalizeDecimal(cellText(key[at]!)) : cellText(key[at]!);
  return columns.length === 1 ? partOf(columns[0]!, 0) : JSON.stringify(columns.map(partOf));
}

export function storedKey(columns: readonly Column[], { values }: SourceRow): CellValue[] {
  return columns.map(({ key, relatedKey }) => (relatedKey ? (values[key] as Option | null)?.id : values[key]) ?? null);
}

export function among({ field, idField }: Column, values: Scalar[]): Condition {
  return { kind: 'in', field: (idField ?? field)!.id, values };
}

/** Finds the rows whose related row exists, but has no label that an export could write. */
export function hasBlankLabel({ field, relatedKey }: Column): Condition {
  const absent: Condition = { kind: 'not', condition: { kind: 'present', field: field!.id } };
  const empty: Condition[] = field!.type === 'text' ? [{ kind: 'in', field: field!.id, values: [''] }] : [];
  return and([{ kind: 'present', field: relatedKey![0]!.id }, or([absent, ...empty])]);
}

function conditionOf(columns: readonly Column[], keys: readonly Key[]): Condition {
  if (columns.length === 1) return among(columns[0]!, keys.flat());
  return or(keys.map((key) => and(columns.map((column, at) => among(column, [key[at]!])))));
}

/** Finds the stored rows that have each key: all of them, or at least two. */
export async function rowsWith(columns: readonly Column[], keys: readonly Key[], find: Finder): Promise<SourceRow[][]> {
  if (keys.length === 0) return [];
  const limit = keys.length * 2;
  const rows = await find(conditionOf(columns, keys), limit);
  if (keys.length === 1 || rows.length === 0) return keys.map(() => rows);
  const identity = (row: SourceRow): string => identityOf(columns, storedKey(columns, row));
  const loosely = (text: string): string => fold(text, true).replace(/\s/g, '');
  const [exact, alike] = [groupBy(rows, identity), groupBy(rows, (row) => loosely(identity(row)))];
  const found: SourceRow[][] = [];
  for (const key of keys) {
    const own = identityOf(columns, key);
    const same = exact.get(own) ?? [];
    // Whether another spelling is the same key is for the database's collation to say.
    const isSettled = rows.length < limit && (alike.get(loosely(own))?.length ?? 0) === same.length;
    found.push(isSettled ? same : await find(conditionOf(columns, [key]), 2));
  }
  return found;
}
