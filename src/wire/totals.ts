// The totals of a money column with a `currencyField`, whose amounts are never added across currencies.
import type { CellValue } from './values.js';

/** A list, its counts and each of its groups have their totals under these keys. */
export interface Summarized {
  /** Holds the totals by column key. Amounts in several currencies have one for each: `{ EUR: '12.34', JPY: '1234' }`. */
  summary?: Record<string, CellValue>;
  /** Names the currency of each total that is a plain amount because its rows have only one, by column key. */
  summaryCurrencies?: Record<string, string>;
}

/** In a total for each currency, the amounts that name none stand under this key. */
export const NO_CURRENCY = '';

export interface Total {
  /** It is absent when the column has no `currencyField`, or the rows name no currency. */
  readonly currency?: string;
  readonly value: CellValue;
}

/** Lists a column's totals, whichever shape they came in: one for each currency, or a single one. */
export function totalsOf({ summary, summaryCurrencies }: Summarized, key: string): Total[] {
  const value = summary?.[key];
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    return [{ currency: summaryCurrencies?.[key], value }];
  return Object.entries(value).map(([currency, amount]) => ({ currency: currency || undefined, value: amount }));
}
