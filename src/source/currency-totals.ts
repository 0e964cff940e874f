// Amounts with a `currencyField` are never added across currencies, whichever source has them.
import type { Column } from '../definition/definition.js';
import { minorDigits } from '../support/currencies.js';
import { withScale } from '../support/decimal.js';
import type { CellValue } from '../wire/values.js';
import { cellValue } from './cell-value.js';

export function hasTotalsByCurrency({ currency, options }: Column): boolean {
  return currency !== undefined && options.summary !== 'count';
}

/** Puts a column's totals under their currencies. Without any, the total is that of no rows in any other column. */
export function byCurrency(
  { field, stored, options }: Column,
  totals: readonly (readonly [currency: string, total: CellValue])[],
): CellValue {
  if (totals.length === 0)
    return options.summary === 'sum' ? cellValue(stored ? { ...field!, scale: 0 } : field!, 0) : null;
  const inOwnDigits = (currency: string, total: CellValue): CellValue =>
    stored && typeof total === 'string' ? withScale(total, minorDigits(currency)) : total;
  return Object.fromEntries(
    totals
      .toSorted(([a], [b]) => (a < b ? -1 : 1))
      .map(([currency, total]) => [currency, inOwnDigits(currency, total)]),
  );
}
