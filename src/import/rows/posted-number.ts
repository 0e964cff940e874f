// Reads a cell of a column of numbers as the sheet shows it: rounded, as a percentage, or in a currency.
import { round } from 'numfmt';
import type { Column } from '../../definition/definition.js';
import { refuse } from '../../forms/read-scalar.js';
import { isNumeric } from '../../query/field.js';
import { decimalText, fractionDigits, normalizeDecimal, shiftDecimal } from '../../support/decimal.js';
import { quoted } from '../../support/errors.js';
import { type Cell, isNumberCell, type NumberCell, textOfCell, withoutNoise } from '../files/cell.js';
import { numberFormat } from '../files/number-format.js';
import { hasCurrencySign, isCurrency, isOwnCurrency } from './currency.js';
import type { Notation, StateReading } from './notation.js';

const NOISE = 1e-9;
const SCIENTIFIC = /^[+-]?\d(?:[.,](\d+))? ?e(\+?)(\d{1,3})$/i;
const PERCENT_TITLE = /%|per ?cent|prozent|pourcent|porcent|procent|процент|yüzde/i;

export interface NumberReading {
  readonly notation: Notation;
  readonly state: StateReading;
  /** This is the currency of the column, or of the row. */
  readonly currency?: string;
}

/** Recognizes a long number that a spreadsheet has shortened, and whose last digits are lost. */
export function hasLostDigits(cell: Cell, { field }: Column): boolean {
  const { type } = field!;
  if (type === 'float') return false;
  if (isNumberCell(cell)) {
    const wasShortened =
      type !== 'decimal' && numberFormat(cell.format).isScientific && /^\d{9,}000$/.test(cell.digits);
    return wasShortened || /^-?\d{15,}0$/.test(cell.digits);
  }
  const [, decimals = '', plus, exponent] = (typeof cell === 'string' && SCIENTIFIC.exec(cell.trim())) || [];
  if (!exponent || decimals.length >= Number(exponent)) return false;
  // "1E15" may be a code, and "1.5e3" is how programs write a round number.
  if (!decimals) return Number(exponent) > 10 && (plus !== '' || isNumeric(type));
  return exponent.length > 1 || decimals.length > 3;
}

function scaleOf({ field }: Column): number | undefined {
  return field!.type === 'float' ? undefined : field!.type === 'decimal' ? field!.scale : 0;
}

/** Moves the decimal point to the right, or to the left if `places` is negative. */
function shifted(digits: string, places: number): string {
  const zeros = '0'.repeat(Math.max(0, places));
  return normalizeDecimal(shiftDecimal(digits.replace('.', '') + zeros, fractionDigits(digits) - Math.min(0, places)));
}

/** A column of whole numbers, or one whose title says so, holds 15% as 15. Any other holds it as 0.15. */
function holdsPercent(column: Column): boolean {
  return scaleOf(column) === 0 || PERCENT_TITLE.test(column.title);
}

/** Rounds a number as the sheet does, where the column could not hold what the sheet hides. */
export function shownDigits(column: Column, { digits, format }: NumberCell): string {
  const { decimals, isPercent } = numberFormat(format);
  const exact = column.field!.type === 'float' ? digits : withoutNoise(digits);
  if (decimals === undefined || fractionDigits(exact) <= decimals) return exact;
  const scale = column.currency ? undefined : scaleOf(column);
  const room = scale === undefined ? undefined : scale + (isPercent && holdsPercent(column) ? 2 : 0);
  const rounds = room === undefined ? column.kind === 'money' : fractionDigits(exact) > room;
  return rounds ? decimalText(round(Number(exact), decimals)) : exact;
}

export function isOtherCurrency(unit: string, currency: string | undefined, locale: string): boolean {
  return unit !== '' && currency !== undefined && !isOwnCurrency(unit, currency, locale) && isCurrency(unit);
}

function withoutFloatNoise(digits: string, scale: number | undefined): string {
  const rounded = scale !== undefined && fractionDigits(digits) > scale + 6 && Number(digits).toFixed(scale);
  return rounded && Math.abs(Number(rounded) - Number(digits)) < NOISE && rounded.length < 15 ? rounded : digits;
}

export function postedNumber(column: Column, cell: Cell, { notation, state, currency }: NumberReading): string {
  const isTyped = isNumberCell(cell);
  const format = numberFormat(isTyped ? cell.format : undefined);
  const { digits, unit } = isTyped
    ? { digits: shownDigits(column, cell), unit: format.unit ?? '' }
    : notation.number(textOfCell(cell), state);
  if (isOtherCurrency(unit, currency, notation.locale))
    refuse('otherCurrency', { currency: currency!.toUpperCase(), text: quoted(textOfCell(cell)) });

  if (isTyped ? format.isPercent : unit === '%' || unit === '٪') {
    if (column.kind === 'money') notation.refuseNumber(textOfCell(cell));
    const percent = isTyped ? shifted(withoutNoise(digits), 2) : digits;
    const value = holdsPercent(column) ? percent : shifted(percent, -2);
    state('percent', value);
    return value;
  }
  if (unit !== '' && !(currency && isOwnCurrency(unit, currency, notation.locale))) {
    // "5K" is likelier five thousand than five kyat.
    if (hasCurrencySign(unit) || (column.kind === 'money' && unit.length > 1 && isCurrency(unit)))
      state('unit', digits);
    else if (!isTyped) notation.refuseNumber(textOfCell(cell));
  }
  const value = withoutFloatNoise(digits, scaleOf(column));
  if (format.decimals !== undefined && fractionDigits(withoutNoise(value)) > format.decimals) state('decimals', value);
  return value;
}
