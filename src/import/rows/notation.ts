// Works out how one file writes numbers and dates. `1.234` and `04/05/2024` get one reading for the whole file, or none.
import type { Field } from '../../query/field.js';
import { refuse } from '../../forms/read-scalar.js';
import { calendarOf } from '../../query/calendar.js';
import { isNumeric } from '../../query/field.js';
import { type Period, readDate } from '../../query/typed-date.js';
import { readLocalNumber, withoutCurrency } from '../../query/typed-number.js';
import { decimalText, normalizeDecimal } from '../../support/decimal.js';
import { quoted } from '../../support/errors.js';

type Mark = '.' | ',';

const EITHER_MARK = /^\D*[1-9]\d{0,2}[.,]\d{3}\D*$/;
/** Every locale reads such a number in the same way. */
const PLAINLY_WRITTEN = /^-?\d+(?:\.\d\d?)?$/;
const DAY_AND_MONTH = /^(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?!\d),?(.*)$/;
const FULL_WIDTH = /[！-～]/g;
const EXPONENT = /^[+-]?\d+(?:[.,](\d+))?e([+-]?\d{1,3})$/i;

/** Finds the decimal mark, if the number alone shows which it is. */
function markIn(text: string): Mark | undefined {
  if (PLAINLY_WRITTEN.test(text)) return text.includes('.') ? '.' : undefined;
  const marks = (/\d*[.,]?\d[\d.,\s'’]*/.exec(text)?.[0].match(/[.,]/g) ?? []) as Mark[];
  if (marks.length === 0 || EITHER_MARK.test(text)) return undefined;
  const last = marks.at(-1)!;
  return marks.at(-2) === last ? (last === '.' ? ',' : '.') : last;
}

function only<Value>(values: ReadonlySet<Value>): Value | undefined {
  return values.size === 1 ? [...values][0] : undefined;
}

/** Recognizes a long number that a spreadsheet has shortened, and whose last digits are lost. */
export function isShortened(text: string): boolean {
  const [, decimals, exponent] = /^\d[.,](\d+)E\+(\d\d)$/.exec(text) ?? [];
  return decimals !== undefined && decimals.length < Number(exponent);
}

export class Notation {
  private readonly marks = new Set<Mark>();
  private readonly dayFirst = new Set<boolean>();
  private readonly localMark: Mark;

  /** A locale that the request `names` is taken at its word. Any other yields to what the file shows. */
  constructor(
    private readonly locale: string,
    private readonly isNamed: boolean,
    private readonly separator: string | undefined,
  ) {
    this.localMark = (1.5).toLocaleString(locale).includes(',') ? ',' : '.';
  }

  /** Call it for every text of the file before reading any. */
  notice({ type, choices, list }: Field, text: string): void {
    if (choices || list) return;
    const mark = isNumeric(type) ? markIn(text) : undefined;
    if (mark) this.marks.add(mark);
    const [, first, , second] = ((type === 'date' || type === 'instant') && DAY_AND_MONTH.exec(text.trim())) || [];
    if (Number(first) > 12 !== Number(second) > 12) this.dayFirst.add(Number(first) > 12);
  }

  /** Rewrites a number as programs write it. */
  number(written: string, currency?: string): string {
    if (PLAINLY_WRITTEN.test(written)) return normalizeDecimal(written);
    const text = withoutCurrency(
      written.replace(FULL_WIDTH, (wide) => wide.normalize('NFKC')),
      currency,
      this.locale,
    )
      .trim()
      .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');
    if (EXPONENT.test(text)) {
      const number = Number(text.replace(',', '.'));
      if (Number.isFinite(number)) return decimalText(number);
    }
    const mark = EITHER_MARK.test(text) ? this.decimalMark(text) : (markIn(text) ?? this.localMark);
    if (!mark) refuse('ambiguousSeparator', { text: quoted(text) });
    const digits = readLocalNumber(text, mark === ',' ? 'de' : 'en');
    return digits ?? refuse('numberNot', { example: (1234.5).toLocaleString(this.locale), text: quoted(written) });
  }

  date(text: string): Period {
    const [, first, separator, second, year, time] = DAY_AND_MONTH.exec(text) ?? [];
    const notADate = (code: 'dateNot' | 'notDayFirst' | 'notMonthFirst' = 'dateNot'): never =>
      refuse(code, { text: quoted(text) });
    if (!year) return readDate(text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'), this.locale) ?? notADate();
    if (year.length === 2) refuse('shortYear', { text: quoted(text) });
    // Nobody puts the month first between dots.
    const dayFirst = separator === '.' || Number(first) === Number(second) || this.order();
    if (dayFirst === undefined) {
      refuse('ambiguousDate', { text: quoted(text) });
    }
    const [day, month] = dayFirst ? [first, second] : [second, first];
    const period = readDate(`${year}-${month}-${day}${time}`, this.locale);
    return period ?? notADate(dayFirst ? 'notDayFirst' : 'notMonthFirst');
  }

  /** Bare English is the default, and says nothing about the file. */
  private get knowsLocale(): boolean {
    return this.isNamed || this.locale !== 'en';
  }

  private order(): boolean | undefined {
    const local = this.knowsLocale ? calendarOf(this.locale).dayFirst : undefined;
    return this.isNamed ? local : (only(this.dayFirst) ?? local);
  }

  private decimalMark(text: string): Mark | undefined {
    const shown = only(this.marks);
    if (this.marks.size > 0) return this.isNamed && shown !== this.localMark ? undefined : shown;
    // Programs write a point whatever their language, and put commas between cells.
    if (text.includes('.') && this.localMark === ',') return this.separator === ';' ? ',' : undefined;
    if (this.knowsLocale)
      return this.separator === ';' && this.localMark === '.' && text.includes(',') ? undefined : this.localMark;
    return this.separator === ';' || (this.separator !== ',' && text.includes(',')) ? undefined : '.';
  }
}
