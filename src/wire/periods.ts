// The calendar of `_period` and `filter[key][within]`. A day is written `2025-03-01`, and has no time zone.
import type { ColumnConfig } from './config.js';

export const PERIODS = ['day', 'week', 'month', 'quarter', 'year'] as const;

/** Dates can be grouped by these. A week starts on Monday in every locale, so a link means the same to everyone. */
export type DataTablePeriod = (typeof PERIODS)[number];

/** An instant is grouped by this period when the request names none. A date is then grouped by its value. */
export const DEFAULT_PERIOD: DataTablePeriod = 'day';

const MONTHS = { month: 1, quarter: 3, year: 12 };

export function isPeriod(text: unknown): text is DataTablePeriod {
  return PERIODS.includes(text as DataTablePeriod);
}

/** Such a column takes `_period` if it is `groupable`, and `within` if it is `searchable`. So does a `dateRange` filter. */
export function holdsDates({ kind, type }: Pick<ColumnConfig, 'kind' | 'type'>): boolean {
  return kind !== 'relation' && (type === 'date' || type === 'instant');
}

/**
 * Gives the first day of the period that holds `day`, which is that period's id.
 * With `steps`, it goes on by that many periods, or back. A year beyond 0 to 9999 has a sign and six digits.
 */
export function periodStart(day: string, period: DataTablePeriod, steps = 0): string {
  const date = new Date(`${day}T00:00:00Z`);
  if (period === 'day') date.setUTCDate(date.getUTCDate() + steps);
  else if (period === 'week') date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7) + 7 * steps);
  else date.setUTCMonth((Math.floor(date.getUTCMonth() / MONTHS[period]) + steps) * MONTHS[period], 1);
  return date.toISOString().split('T')[0]!;
}

/** Lists the ids of the periods from the one that holds `first` to the one that holds `last`, up to `most` of them. */
export function periodsBetween(first: string, last: string, period: DataTablePeriod, most = Infinity): string[] {
  const ids: string[] = [];
  let id = periodStart(first, period);
  for (; ids.length < most && Date.parse(id) <= Date.parse(last); id = periodStart(id, period, 1)) ids.push(id);
  return ids;
}

/** `within` takes these, and `last-30-days` or `next-7-days` for any number. */
export const NAMED_RANGES = [
  'today',
  'yesterday',
  'this-week',
  'last-week',
  'this-month',
  'last-month',
  'this-quarter',
  'last-quarter',
  'this-year',
  'last-year',
] as const;

/** `filter[key][within]` takes such a date. Both kinds of a number of days include today. */
export type DataTableRelativeDate = (typeof NAMED_RANGES)[number] | `${'last' | 'next'}-${number}-days`;

/** Covers `length` periods. The first lies `start` periods after the present one, or before it. */
export interface RelativeRange {
  readonly period: DataTablePeriod;
  readonly start: number;
  readonly length: number;
}

// So many days reach past every date that can be stored.
const MOST_DAYS = 4_000_000;

export function readRelativeRange(text: string): RelativeRange | undefined {
  if (text === 'today' || text === 'yesterday') return { period: 'day', start: text === 'today' ? 0 : -1, length: 1 };
  const [, which, period] = /^(this|last)-(week|month|quarter|year)$/.exec(text) ?? [];
  if (isPeriod(period)) return { period, start: which === 'this' ? 0 : -1, length: 1 };
  const [, side, days] = /^(last|next)-([1-9]\d*)-days$/.exec(text) ?? [];
  const length = Math.min(Number(days), MOST_DAYS);
  return side ? { period: 'day', start: side === 'last' ? 1 - length : 0, length } : undefined;
}

/** Gives the range's first day, and the first day after it. */
export function daysOfRange({ period, start, length }: RelativeRange, today: string): [from: string, until: string] {
  return [periodStart(today, period, start), periodStart(today, period, start + length)];
}
