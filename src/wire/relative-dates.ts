// Puts relative dates into words. Intl has all of them but a number of days.
import type { Looks } from './cell-format.js';
import { readRelativeRange } from './periods.js';
import { fillIn } from './texts.js';

/** Makes a label of words that were written for the middle of a sentence. */
export function capitalized(text: string, locale: string): string {
  return text.charAt(0).toLocaleUpperCase(locale) + text.slice(1);
}

/** Words `this-month` or `last-30-days`, to follow a column's title. Any other text is given back as it is. */
export function relativeDateText(value: string, { locale, texts }: Looks): string {
  const range = readRelativeRange(value);
  if (!range) return value;
  const { period, start, length } = range;
  if (length === 1) return new Intl.RelativeTimeFormat(locale, { numeric: 'auto' }).format(start, period);
  return fillIn(start < 0 ? texts.lastDays : texts.nextDays, { count: length.toLocaleString(locale) });
}
