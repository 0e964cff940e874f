// Works out how one file writes numbers and dates. `1.234` and `04/05/2024` get one reading for the whole file, or none.
import { refuse } from '../../forms/read-scalar.js';
import { calendarOf } from '../../query/calendar.js';
import { type Field, isNumeric } from '../../query/field.js';
import { isoDay, type Period, readDate } from '../../query/typed-date.js';
import { readLocalNumber } from '../../query/typed-number.js';
import { decimalText, normalizeDecimal } from '../../support/decimal.js';
import { quoted } from '../../support/errors.js';
import { ISO_DAY } from '../../support/regex.js';
import type { DateOrder, DecimalMark } from '../../wire/import.js';
import { splitUnit } from './currency.js';
import { fullYear, plainDate, readWordedDate, withoutWeekday } from './written-date.js';

const EITHER_MARK = /^\D*[1-9]\d{0,2}[.,]\d{3}\D*$/;
/** Every locale reads such a number in the same way. */
const PLAINLY_WRITTEN = /^-?\d+(?:\.\d\d?)?$/;
const THREE_NUMBERS = /^(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d),?(.*)$/;
const FULL_WIDTH = /[！-～]/g;
const EXPONENT = /^[+-]?\d+(?:[.,](\d+))?e([+-]?\d{1,3})$/i;
const LONGEST_NUMBER = 400;

/** Tells the user how a cell was read, where another reading was possible. It is said once for each `kind`. */
export type StateReading = (kind: string, value: string) => void;

export interface NotationHints {
  readonly locale: string;
  /** A locale that a program names is taken at its word. Any other yields to what the file shows. */
  readonly isNamed: boolean;
  /** A reading that rests on the locale alone is stated. */
  readonly statesGuesses: boolean;
  readonly separator?: string;
  /** These two are the user's own choices. */
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
}

/** Finds the decimal mark, if the number alone shows which it is. */
function markIn(text: string): DecimalMark | undefined {
  if (PLAINLY_WRITTEN.test(text)) return text.includes('.') ? '.' : undefined;
  if (text.length > LONGEST_NUMBER) return undefined;
  const marks = (/\d*[.,]?\d[\d.,\s'’]*/.exec(text)?.[0].match(/[.,]/g) ?? []) as DecimalMark[];
  if (marks.length === 0 || EITHER_MARK.test(text)) return undefined;
  const last = marks.at(-1)!;
  return marks.at(-2) === last ? (last === '.' ? ',' : '.') : last;
}

function only<Value>(values: ReadonlySet<Value>): Value | undefined {
  return values.size === 1 ? [...values][0] : undefined;
}

function partsOf(text: string): string[] {
  return THREE_NUMBERS.exec(/^\p{L}/u.test(text) ? withoutWeekday(text) : text)?.slice(1) ?? [];
}

export class Notation {
  readonly locale: string;
  private readonly marks = new Set<DecimalMark>();
  private readonly orders = new Set<DateOrder>();
  private readonly localMark: DecimalMark;
  private readonly startsWithYear: boolean;
  /** These hold the readings that were used, for the user to check. */
  readonly used: { dateOrder?: DateOrder; decimalMark?: DecimalMark } = {};

  constructor(private readonly hints: NotationHints) {
    this.locale = hints.locale;
    this.localMark = (1.5).toLocaleString(this.locale).includes(',') ? ',' : '.';
    this.startsWithYear = new Intl.DateTimeFormat(this.locale).formatToParts(0)[0]!.type === 'year';
  }

  /** Call it for every text of the file before reading any. */
  notice({ type, choices, list }: Field, text: string): void {
    if (choices || list) return;
    const mark = isNumeric(type) ? markIn(text) : undefined;
    if (mark) this.marks.add(mark);
    const order = type === 'date' || type === 'instant' ? this.orderIn(partsOf(text.trim())) : undefined;
    if (order) this.orders.add(order);
  }

  /** Rewrites a number as programs write it. Its `unit` is whatever stood around it, such as a currency. */
  number(written: string, state?: StateReading): { digits: string; unit: string } {
    if (PLAINLY_WRITTEN.test(written)) return { digits: normalizeDecimal(written), unit: '' };
    if (written.length > LONGEST_NUMBER) this.refuseNumber(written);
    const { number, unit } = splitUnit(written.replace(FULL_WIDTH, (wide) => wide.normalize('NFKC')));
    // "5,-" is a price without cents, and "5-" a negative number.
    const text = number.replace(/(?<=\d)[.,][-–—]{1,2}$/, '').replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
    const scientific = EXPONENT.test(text) ? Number(text.replace(',', '.')) : NaN;
    if (Number.isFinite(scientific)) return { digits: decimalText(scientific), unit };
    const isOpen = EITHER_MARK.test(text);
    const mark = isOpen ? this.decimalMark(text) : (markIn(text) ?? this.localMark);
    if (!mark) refuse('ambiguousSeparator', { text: quoted(text) });
    const digits = readLocalNumber(text, mark === ',' ? 'de' : 'en') ?? this.refuseNumber(written);
    if (isOpen || markIn(text)) this.used.decimalMark = mark;
    if (isOpen && this.hints.statesGuesses && !this.hints.decimalMark && this.marks.size === 0) state?.('mark', digits);
    return { digits, unit };
  }

  refuseNumber(written: string): never {
    return refuse('numberNot', { example: (1234.5).toLocaleString(this.locale), text: quoted(written) });
  }

  date(written: string, state?: StateReading): Period {
    const notADate = (code: 'dateNot' | 'notDayFirst' | 'notMonthFirst' = 'dateNot'): never =>
      refuse(code, { text: quoted(written) });
    const text = ISO_DAY.test(written) ? written : plainDate(written);
    const stateCentury = (year: string, { from }: Period): void => state?.(fullYear(year).slice(0, 2), isoDay(from));
    const parts = partsOf(text);
    const [first, separator, second, last, time] = parts;
    if (!last) {
      const { period, shortYear } = readWordedDate(text, this.locale) ?? notADate();
      if (shortYear) stateCentury(shortYear, period);
      return period;
    }
    const order = this.dateOrder(parts) ?? refuse('ambiguousDate', { text: quoted(written) });
    const [year, month, day] = { dmy: [last, second, first], mdy: [last, first, second], ymd: [first, second, last] }[
      order
    ] as [string, string, string];
    const period =
      readDate(`${year.length === 2 ? fullYear(year) : year}-${month}-${day}${time}`, this.locale) ??
      notADate(({ dmy: 'notDayFirst', mdy: 'notMonthFirst', ymd: 'dateNot' } as const)[order]);
    if (year.length === 2) stateCentury(year, period);
    if (Number(first) === Number(second)) return period;
    this.used.dateOrder = order;
    const { statesGuesses, dateOrder } = this.hints;
    if (statesGuesses && !dateOrder && this.orders.size === 0 && separator !== '.')
      state?.('order', isoDay(period.from));
    return period;
  }

  /** Bare English is the default, and says nothing about the file. */
  private get knowsLocale(): boolean {
    return this.hints.isNamed || this.locale !== 'en';
  }

  /** Finds the order, if the date alone shows which it is. */
  private orderIn([first, separator, second, last]: readonly string[]): DateOrder | undefined {
    if (!last) return undefined;
    const mayStartWithYear = first!.length === 2 && last.length === 2 && Number(second) <= 12 && Number(last) <= 31;
    if (mayStartWithYear && (Number(first) > 31 || (this.startsWithYear && separator !== '.'))) return 'ymd';
    return Number(first) > 12 === Number(second) > 12 ? undefined : Number(first) > 12 ? 'dmy' : 'mdy';
  }

  private dateOrder(parts: readonly string[]): DateOrder | undefined {
    const [first, separator, second, last] = parts;
    const { dateOrder, isNamed } = this.hints;
    if (dateOrder) return dateOrder;
    const own = this.orderIn(parts);
    const shown = only(this.orders);
    if (own === 'ymd' || (shown === 'ymd' && last!.length === 2)) return 'ymd';
    const dayAndMonth = shown === 'ymd' ? undefined : shown;
    if (Number(first) === Number(second)) return 'dmy';
    // Hardly anybody puts the month first between dots.
    if (separator === '.') return (!isNamed && dayAndMonth) || 'dmy';
    const local = calendarOf(this.locale).dayFirst ? 'dmy' : 'mdy';
    if (isNamed) return local;
    // In a file that has both orders, only a date that speaks for itself can be read.
    return own ?? dayAndMonth ?? (this.knowsLocale && this.orders.size < 2 ? local : undefined);
  }

  private decimalMark(text: string): DecimalMark | undefined {
    const { decimalMark, isNamed, separator } = this.hints;
    if (decimalMark) return decimalMark;
    const shown = only(this.marks);
    if (this.marks.size > 0) return isNamed && shown !== this.localMark ? undefined : shown;
    // Programs write a point whatever their language, and put commas between cells.
    if (text.includes('.') && this.localMark === ',') return separator === ';' ? ',' : undefined;
    if (this.knowsLocale)
      return separator === ';' && this.localMark === '.' && text.includes(',') ? undefined : this.localMark;
    return separator === ';' || (separator !== ',' && text.includes(',')) ? undefined : '.';
  }
}
