import type { Column } from '../../../definition/definition.js';
import type { Dictionary } from '../../../support/objects.js';
import type { CellValue } from '../../../wire/values.js';
import { hasTotalsByCurrency } from '../../currency-totals.js';
import type { Access } from '../access.js';
import { loadByCurrency } from './currency-totals.js';
import { Totals } from './totals.js';

export interface Summary {
  readonly count: number;
  readonly values: Record<string, CellValue>;
}

/** Counts the rows that `where` admits and makes their totals, in one statement and one more for mixed currencies. */
export async function loadSummary(access: Access, where: string, columns: readonly Column[]): Promise<Summary> {
  const totals = new Totals(access);
  const readers = columns.map((column) => (hasTotalsByCurrency(column) ? undefined : totals.summary(column)));
  const count = totals.count();
  const [raw] = (await totals.run(where, '', 'summary')) as [Dictionary];
  const values: Record<string, CellValue> = {};
  for (const [index, column] of columns.entries()) {
    const read = readers[index];
    values[column.key] = read ? read(raw) : await loadByCurrency(new Totals(access), where, column);
  }
  return { count: count(raw), values };
}
