// Reads the long forms in which people and programs write dates, in any language of the page.
import { wordsOf } from '../../query/calendar.js';
import { type Period, readDate } from '../../query/typed-date.js';
import { memoize } from '../../support/memoize.js';

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt', 'pl', 'ru', 'tr', 'ja', 'zh', 'ar'];
const LONGEST_DATE = 120;
/** Years of two digits below this one are in the 2000s. */
const PIVOT_YEAR = 50;

/** Names that stand for several zones, such as CST and IST, are left out. */
const ZONES: Record<string, string> = {
  ...{ UTC: 'Z', GMT: 'Z', WET: 'Z', WEST: '+01', CET: '+01', CEST: '+02', MEZ: '+01', MESZ: '+02' },
  ...{ EET: '+02', EEST: '+03', JST: '+09', EST: '-05', EDT: '-04', MST: '-07', MDT: '-06', PST: '-08', PDT: '-07' },
};

const REWRITES: [RegExp, string][] = [
  [/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/, '$1-$2-$3T$4:$5:$6'],
  [/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'],
  [/^(\d\d?)(\p{L}{3})(\d{4})\b/u, '$1 $2 $3'],
  // JavaScript and Java name the zone after its offset.
  [/(?<=[+-]\d\d:?\d\d) ?(\(.*\)|\[.*]|UTC)$/, ''],
  // Unix puts the year last.
  [/^(.*\d) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$/, '$1 $3 $2'],
  [/(?<=\b\d\d?)(st|nd|rd|th|er|º)(?: of)?(?=[\s,])/i, ''],
  [/ ?(?:UTC|GMT)([+-])(\d)(?=$|:)/, '$10$2'],
  [/ ?(?:UTC|GMT)(?=[+-]\d)| Uhr$/, ''],
  [/(?<=\s\d\d?) ?([ap]m)\b/i, ':00 $1'],
];

const SHORT_YEAR = /^(\D*\d\d?[\s./-]+(?:de )?\p{L}+\.?[\s/-]+(?:de )?|\D+\d\d?,\s*)['’]?(\d\d)(?=$|[\s,])/u;

export function fullYear(twoDigits: string): string {
  return `${Number(twoDigits) < PIVOT_YEAR ? 20 : 19}${twoDigits}`;
}

const weekdaysOf = memoize((locale) => {
  const formats = (['long', 'short'] as const).map(
    (weekday) => new Intl.DateTimeFormat(locale, { weekday, timeZone: 'UTC' }),
  );
  const days = [1, 2, 3, 4, 5, 6, 7].map((day) => Date.UTC(2001, 0, day));
  return new Set(formats.flatMap((format) => days.map((day) => wordsOf(format.format(day)).join(''))));
});

/** Takes out a weekday before or after the date. */
export function withoutWeekday(text: string, locales: readonly string[] = LANGUAGES): string {
  const isWeekday = (name: string): boolean => locales.some((tag) => weekdaysOf(tag).has(wordsOf(name).join('')));
  return text
    .replace(/^([\p{L}-]+)\.?[,،]?\s+(?:den |the |le )?/u, (all, name: string) => (isWeekday(name) ? '' : all))
    .replace(/(?:(?<=日)|\s)\(?(\p{L}+)\)?$/u, (all, name: string) => (isWeekday(name) ? '' : all));
}

/** Rewrites zones, ordinals and compact forms as `readDate` knows them. */
export function plainDate(text: string): string {
  if (text.length > LONGEST_DATE) return text;
  return REWRITES.reduce(
    (rewritten, [pattern, plain]) => rewritten.replace(pattern, plain),
    text.replace(/\s+/g, ' '),
  ).replace(/(?<=:\d\d.*) ([A-Z]{3,4})$/, (all, name: string) => ZONES[name] ?? all);
}

/** Reads a date that starts with its year, or that names its month. The caller's language is tried first. */
export function readWordedDate(text: string, locale: string): { period: Period; shortYear?: string } | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  const direct = readDate(text, locale);
  if (direct || !/\p{L}/u.test(text) || !/\d/.test(text)) return direct && { period: direct };
  const shortYear = SHORT_YEAR.exec(text)?.[2];
  const whole = shortYear ? text.replace(SHORT_YEAR, (_, start: string) => start + fullYear(shortYear)) : text;
  for (const tag of [locale, ...LANGUAGES]) {
    const period = readDate(whole, tag) ?? readDate(withoutWeekday(whole, [tag]), tag);
    if (period) return { period, shortYear };
  }
  return undefined;
}
