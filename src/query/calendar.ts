// Learns how a locale writes dates from the formats that the page itself uses.
import { memoize } from '../support/memoize.js';
import { escapeRegex } from '../support/regex.js';
import { fold } from './folding.js';

export interface Calendar {
  readonly months: ReadonlyMap<string, number>;
  /** Words such as "de" in "4 de mayo de 2018" and "at" before a time. */
  readonly fillers: ReadonlySet<string>;
  readonly dayFirst: boolean;
  /** Rewrites the locale's own time of day, such as `14 h 30` or `오후 2:30`, at the end of a text. */
  withPlainTime(text: string): string;
}

const STYLES: Intl.DateTimeFormatOptions[] = [
  { dateStyle: 'long', timeStyle: 'short', hourCycle: 'h23' },
  { dateStyle: 'medium', timeStyle: 'short', hourCycle: 'h23' },
  { month: 'long' },
  { month: 'short' },
];

export function wordsOf(text: string): string[] {
  return fold(text, true).match(/\d+|[\p{L}\p{M}]+/gu) ?? [];
}

function formatOf(locale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC', calendar: 'gregory', numberingSystem: 'latn' });
}

/** Maps each word to the months in whose dates it stands. */
function monthsByWord(locale: string): Map<string, Set<number>> {
  const found = new Map<string, Set<number>>();
  for (const format of STYLES.map((style) => formatOf(locale, style))) {
    for (let month = 1; month <= 12; month++) {
      const words = wordsOf(format.format(Date.UTC(2001, month - 1, 20))).filter((word) => !/\d/.test(word));
      for (const word of words) found.set(word, (found.get(word) ?? new Set<number>()).add(month));
    }
  }
  return found;
}

function timeRewriter(locale: string): Calendar['withPlainTime'] {
  const format = formatOf(locale, { timeStyle: 'short' });
  const [morning, evening] = [9, 21].map((hour) => format.formatToParts(Date.UTC(2001, 0, 20, hour, 30)));
  const literal = (text = ''): string => escapeRegex(text).replace(/\s+/g, '\\s*');
  const separator = literal(morning![morning!.findIndex(({ type }) => type === 'hour') + 1]?.value);
  const [am, pm] = [morning!, evening!].map(
    (parts) => literal(parts.find(({ type }) => type === 'dayPeriod')?.value) || '(?!)',
  );
  const half = `(?:(${am})|(${pm}))?`;
  // After another time, it is an offset from UTC.
  const time = new RegExp(String.raw`${half}\s*(?<![\d.:/-]|:\d\d.*)(\d{1,2})(?::|${separator})(\d\d)\s*${half}$`, 'i');
  return (text) =>
    text.replace(time, (_, amFirst, pmFirst, hours: string, minutes: string, amLast, pmLast) => {
      return ` ${hours}:${minutes}${(amFirst ?? amLast) ? ' am' : (pmFirst ?? pmLast) ? ' pm' : ''}`;
    });
}

export const calendarOf = memoize((locale): Calendar => {
  const months = new Map<string, number>();
  const fillers = new Set<string>();
  for (const [word, [month, ...others]] of ['en', locale].flatMap((tag) => [...monthsByWord(tag)])) {
    if (others.length === 0) months.set(word, month!);
    else fillers.add(word);
  }
  const order = formatOf(locale, { day: 'numeric', month: 'numeric' })
    .formatToParts(0)
    .map(({ type }) => type);
  return {
    months,
    fillers,
    dayFirst: order.indexOf('day') < order.indexOf('month'),
    withPlainTime: timeRewriter(locale),
  };
});
