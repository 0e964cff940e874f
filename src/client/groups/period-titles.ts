import type { Looks } from '../../wire/cell-format.js';
import { type DataTablePeriod, periodStart } from '../../wire/periods.js';
import { capitalized } from '../../wire/relative-dates.js';
import { fillIn } from '../../wire/texts.js';

/** Gives "Month" for `month`. */
export function periodName(period: DataTablePeriod, { locale }: Looks): string {
  const names = new Intl.DisplayNames(locale, { type: 'dateTimeField' });
  return capitalized(names.of(period === 'week' ? 'weekOfYear' : period)!, locale);
}

/** Gives the function that turns a period's id into its title. A `short` title fits under a chart. */
export function periodWriter(period: DataTablePeriod, { locale, texts }: Looks, short = false): (id: string) => string {
  const parts: Record<DataTablePeriod, Intl.DateTimeFormatOptions> = {
    day: { dateStyle: 'medium' },
    week: { day: 'numeric', month: 'short', year: 'numeric' },
    month: { month: short ? 'short' : 'long', year: 'numeric' },
    quarter: {},
    year: { year: 'numeric' },
  };
  // The cells have this calendar and these digits.
  const common = { calendar: 'gregory', numberingSystem: 'latn', timeZone: 'UTC' };
  const format = new Intl.DateTimeFormat(locale, { ...common, ...parts[period] });
  return (id) => {
    const first = new Date(id);
    if (Number.isNaN(first.getTime())) return id;
    if (period === 'quarter')
      return fillIn(texts.quarterOfYear, { quarter: first.getUTCMonth() / 3 + 1, year: first.getUTCFullYear() });
    if (period === 'week' && !short) return format.formatRange(first, new Date(periodStart(id, 'day', 6)));
    return capitalized(format.format(first), locale);
  };
}
