// Turns one typed term into a condition on one field. A term that cannot fit the field matches nothing.
import { decimalText, fractionDigits, shiftDecimal, sumOfDecimals } from '../support/decimal.js';
import { DAY } from '../support/time-zone.js';
import type { Scalar } from '../wire/values.js';
import { and, NEVER, not, or } from './conditions.js';
import { type Field, isNumeric, isTemporal, type Reading } from './field.js';
import { fold, matchesText } from './folding.js';
import type { Comparison, Condition, TextMatch } from './query.js';
import { readBoolean } from './typed-boolean.js';
import { isoDay, isoInstant, isoTime, readClock, readDate } from './typed-date.js';
import { readLocalNumber, readPlainNumber, withoutCurrency } from './typed-number.js';

export interface TermReading extends Reading {
  /** A person typed it, so `1.234` is a thousand and more where the locale says so. */
  readonly byHand?: boolean;
  /** Date pickers send midnight and mean the day. */
  readonly wholeDays?: boolean;
}

/** Old schemas hold these for "none" or "never". No typed date or number stands for them, so they are found as text. */
const PLACEHOLDERS: Partial<Record<Field['type'], RegExp>> = {
  date: /^(\d{4}-(00-\d\d|\d\d-00)|0\d{3}-\d\d-\d\d|-?infinity)$/,
  instant: /^(0\d{3}-\d\d-\d\d|-?Infinity)$/,
  decimal: /^NaN$/,
};

function compare(field: Field, operator: Comparison, value: Scalar): Condition {
  return { kind: 'compare', field: field.id, operator, value };
}

function oneOf(field: Field, values: readonly Scalar[]): Condition {
  return values.length === 0 ? NEVER : { kind: 'in', field: field.id, values };
}

function comparePeriod(field: Field, operator: Comparison, term: string, reading: TermReading): Condition {
  const period = field.type === 'time' ? readClock(term, reading.locale) : readDate(term, reading.locale);
  if (!period) return NEVER;
  if (field.type === 'date') {
    const [first, last] = [isoDay(period.from), isoDay(period.to - 1)];
    if (operator === 'eq') return and([compare(field, 'gte', first), compare(field, 'lte', last)]);
    return compare(field, operator, operator === 'lt' || operator === 'gte' ? first : last);
  }
  const meansDay = field.type === 'instant' && reading.wholeDays && period.from % DAY === 0;
  const write = (wall: number): string =>
    field.type === 'time' ? isoTime(wall) : isoInstant(wall, period, reading.timeZone);
  const [from, to] = [write(period.from), write(meansDay ? Math.max(period.to, period.from + DAY) : period.to)];
  if (operator === 'eq') return and([compare(field, 'gte', from), compare(field, 'lt', to)]);
  if (operator === 'lt' || operator === 'gte') return compare(field, operator, from);
  return compare(field, operator === 'gt' ? 'gte' : 'lt', to);
}

function valueOf(field: Field, term: string, reading: TermReading): Scalar | undefined {
  if (field.type === 'boolean') return readBoolean(term);
  if (!isNumeric(field.type)) return term;
  const bare = withoutCurrency(term, field.currency, reading.locale);
  const [plain, local] = [readPlainNumber(bare), readLocalNumber(bare, reading.locale)];
  const number = reading.byHand ? (local ?? plain) : (plain ?? local);
  return number !== undefined && (field.type === 'integer' || field.type === 'float') ? Number(number) : number;
}

function labelled(field: Field, match: TextMatch, term: string, { ignoreAccents }: Reading): Scalar[] {
  const folded = fold(term, ignoreAccents);
  return (field.choices ?? [])
    .filter((choice) => matchesText(fold(choice.label, ignoreAccents), match, folded))
    .map((choice) => choice.value);
}

export function storedChoice(field: Field, term: string): Scalar | undefined {
  return field.choices?.find((choice) => String(choice.value) === term)?.value;
}

/** The field equals one of the terms exactly. A choice may be named by its value or its label. */
export function equalsAny(field: Field, terms: readonly string[], reading: TermReading): Condition {
  if (!field.choices && isTemporal(field.type)) {
    return or(terms.map((term) => comparePeriod(field, 'eq', term, reading)));
  }
  const values = terms.flatMap((term) => {
    const stored = storedChoice(field, term);
    if (stored !== undefined) return [stored];
    const named = labelled(field, 'equals', term, reading);
    return named.length > 0 ? named : (valueOf(field, term, reading) ?? []);
  });
  return oneOf(field, values);
}

export function compareTerm(field: Field, operator: Comparison, term: string, reading: TermReading): Condition {
  if (operator === 'eq') return equalsAny(field, [term], reading);
  if (field.list) return NEVER;
  if (isTemporal(field.type)) return comparePeriod(field, operator, term, reading);
  const value = valueOf(field, term, reading);
  return value === undefined ? NEVER : compare(field, operator, value);
}

/** Matches the values that the page would show as this number. */
function roundingTo(field: Field, term: string, reading: TermReading): Condition | undefined {
  const { shownDecimals } = field;
  const value = reading.byHand && shownDecimals !== undefined ? valueOf(field, term, reading) : undefined;
  const digits = typeof value === 'number' ? decimalText(value) : (value as string | undefined);
  if (digits === undefined || fractionDigits(digits) > shownDecimals!) return undefined;
  const [low, high] = ['-5', '5'].map((half) => sumOfDecimals([digits, shiftDecimal(half, shownDecimals! + 1)]));
  const typed = (bound: string): Scalar => (field.type === 'float' ? Number(bound) : bound);
  return and([
    compare(field, Number(digits) > 0 ? 'gte' : 'gt', typed(low!)),
    compare(field, Number(digits) < 0 ? 'lte' : 'lt', typed(high!)),
  ]);
}

/** A value that is none of the choices shows as itself, so it is found as any text or number would be. */
function matchUnlisted(field: Field, match: TextMatch, term: string, reading: TermReading): Condition {
  const listed = field.choices!.map(({ value }) => value);
  if (isNumeric(field.type)) {
    const value = valueOf(field, term, reading);
    return value === undefined || listed.map(Number).includes(Number(value)) ? NEVER : oneOf(field, [value]);
  }
  if (field.type !== 'text') return NEVER;
  const text: Condition = { kind: 'text', field: field.id, match, value: term };
  if (!field.list && !field.many) return and([text, not(oneOf(field, listed))]);

  // Among several values, no condition can say that the one which holds the term is the unlisted one.
  const [wanted, named] = [fold(term, reading.ignoreAccents), labelled(field, match, term, reading)];
  const holdsTerm = (value: Scalar): boolean => matchesText(fold(String(value), reading.ignoreAccents), match, wanted);
  return listed.some((value) => holdsTerm(value) && !named.includes(value)) ? oneOf(field, [term]) : text;
}

/** Matches text whatever its case and accents, a choice by its label, and any other type by equality. */
export function matchTerm(field: Field, match: TextMatch, term: string, reading: TermReading): Condition {
  if (field.choices) {
    const stored = storedChoice(field, term);
    if (stored !== undefined && match === 'equals') return oneOf(field, [stored]);
    const named = labelled(field, match, term, reading);
    const listed = typeof stored === 'string' && !named.includes(stored) ? [...named, stored] : named;
    return or([oneOf(field, listed), matchUnlisted(field, match, term, reading)]);
  }
  const isPartOfCode = field.isCode && match !== 'equals' && /^-?\d+$/.test(term);
  if (field.type === 'text' || field.type === 'json' || isPartOfCode || PLACEHOLDERS[field.type]?.test(term))
    return { kind: 'text', field: field.id, match, value: term };
  return roundingTo(field, term, reading) ?? equalsAny(field, [term], reading);
}
