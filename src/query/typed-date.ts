import { ISO_DAY } from '../support/regex.js';
import { DAY, instantOf } from '../support/time-zone.js';
import { calendarOf, wordsOf } from './calendar.js';

/** A typed date names a stretch of wall time: `2018-05` is all of May. `to` is not part of it. */
export interface Period {
  readonly from: number;
  readonly to: number;
  /** The time is this many milliseconds ahead of UTC, if the text says so. */
  readonly offset?: number;
}

const TIME = String.raw`(\d{1,2}):(\d{2})(?::(\d{2})(?:[.,](\d{1,9}))?)?\s*(?:([ap])\.?\s?m\.?)?`;
const TIME_ALONE = new RegExp(`^${TIME}$`, 'i');
const DATE_AND_TIME = new RegExp(String.raw`^(.*?\d\D{0,12}?)[T\s]\s*(${TIME})\s*(Z|[+ -]\d{2}(?::?\d{2})?)?$`, 'i');
const LONGEST_DATE = 60;

function periodOf(year: number, month?: number, day?: number): Period | undefined {
  if (year < 1000) return;
  if (month === undefined) return { from: Date.UTC(year, 0), to: Date.UTC(year + 1, 0) };
  const from = Date.UTC(year, month - 1, day ?? 1);
  const start = new Date(from);
  if (start.getUTCMonth() !== month - 1 || start.getUTCDate() !== (day ?? 1)) return;
  return { from, to: day === undefined ? Date.UTC(year, month) : from + DAY };
}

function readCalendarDate(text: string, locale: string): Period | undefined {
  if (!/^[\p{L}\d][\p{L}\p{M}\d\s,،./'’-]*$/u.test(text) || /^\d+[.,]\d+$/.test(text)) return;
  const { months, fillers, dayFirst } = calendarOf(locale);
  const words = wordsOf(text);
  const numbers = words.filter((word) => /^\d/.test(word));
  const names = words.filter((word) => !/^\d/.test(word) && (months.has(word) || !fillers.has(word)));
  const year = numbers.find((number) => number.length === 4);
  const rest = numbers.filter((number) => number.length <= 2).map(Number);
  if (!year || rest.length !== numbers.length - 1 || rest.length + names.length > 2 || names.length > 1) return;

  if (names[0]) return months.has(names[0]) ? periodOf(Number(year), months.get(names[0]), rest[0]) : undefined;
  // "7 2018" is two numbers, and "2018 de" a number and a word.
  if (rest.length < 2 && /\s/.test(text)) return;
  const [month, day] = dayFirst && numbers[0] !== year ? rest.toReversed() : rest;
  return periodOf(Number(year), month, day);
}

/** Reads a time of day, as milliseconds since midnight. */
export function readTime(typed: string, locale: string): Period | undefined {
  const text = typed.length > LONGEST_DATE ? '' : calendarOf(locale).withPlainTime(typed.trim());
  const [, hours, minutes, seconds, fraction, half] = TIME_ALONE.exec(text.trim()) ?? [];
  if (!hours || Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds ?? 0) > 59) return;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const milliseconds = Number((fraction ?? '').padEnd(3, '0').slice(0, 3));
  const from = ((hour * 60 + Number(minutes)) * 60 + Number(seconds ?? 0)) * 1000 + milliseconds;
  return { from, to: from + (fraction ? 1 : seconds ? 1000 : 60_000) };
}

/** Reads what a time column shows: a time of day, perhaps with its offset, or a duration such as `37:30` or `-1:15:00`. */
export function readClock(typed: string, locale: string): Period | undefined {
  const time = readTime(typed.replace(/(?<=\d:\d\d(\.\d+)?)[+ -]\d\d(:\d\d)?$/, ''), locale);
  const [, sign, hours, rest] = /^(-?)(\d{1,3})(:[\d:.]+)$/.exec(typed.trim()) ?? [];
  const within = !time && hours ? readTime(`0${rest}`, locale) : undefined;
  if (!within) return time;
  const [length, precision] = [Number(hours) * 3_600_000 + within.from, within.to - within.from];
  return sign ? { from: -length, to: -length + Math.min(precision, 1000) } : { from: length, to: length + precision };
}

export function isTimeOfDay(text: string): boolean {
  return /^([01]\d|2[0-3]):/.test(text);
}

function readOffset(text: string | undefined): number | undefined {
  if (!text) return;
  // A "+" that was not percent-encoded arrives as a space.
  const digits = text.replace(/\D/g, '').padEnd(4, '0');
  return (text.startsWith('-') ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2))) * 60_000;
}

/** Reads ISO 8601, or a date as this locale displays it, from a year alone down to milliseconds. */
export function readDate(typed: string, locale: string): Period | undefined {
  // This form gets a shortcut, since a file may hold it a hundred thousand times.
  if (ISO_DAY.test(typed)) return periodOf(+typed.slice(0, 4), +typed.slice(5, 7), +typed.slice(8));
  const text = typed.replace(/\p{Cf}/gu, '').trim();
  if (text.length > LONGEST_DATE || !/\d{4}/.test(text)) return;
  const withTime = DATE_AND_TIME.exec(calendarOf(locale).withPlainTime(text));
  if (!withTime) return readCalendarDate(text, locale);
  const day = readCalendarDate(withTime[1]!.trim(), locale);
  const time = readTime(withTime[2]!, locale);
  if (!day || !time || day.to - day.from !== DAY) return;
  return { from: day.from + time.from, to: day.from + time.to, offset: readOffset(withTime[8]) };
}

export const LAST_INSTANT = Date.UTC(10_000, 0) - 1;

export function isoInstant(wall: number, period: Period, timeZone: string): string {
  const instant = period.offset === undefined ? instantOf(wall, timeZone) : wall - period.offset;
  return new Date(Math.min(instant, LAST_INSTANT)).toISOString();
}

export function isoDay(wall: number): string {
  return new Date(wall).toISOString().slice(0, 10);
}

export function isoTime(milliseconds: number): string {
  const length = Math.abs(milliseconds);
  const hours = String(Math.floor(length / 3_600_000)).padStart(2, '0');
  return `${milliseconds < 0 ? '-' : ''}${hours}${new Date(length).toISOString().slice(13, 23).replace('.000', '')}`;
}
