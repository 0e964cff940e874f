// Describes a file's cells before any column gives them a meaning. They are plain JSON, so that rows can be compressed.
import { DAY_ZERO } from '../../export/rows/xlsx-value.js';
import { decimalText } from '../../support/decimal.js';
import { RequestError } from '../../support/errors.js';
import { coded, type Fault, type Message } from '../../support/message.js';
import { DAY } from '../../support/time-zone.js';
import { formatted, numberFormat } from './number-format.js';

export interface NumberCell {
  readonly digits: string;
  /** This is the code of the format in which the sheet shows the number. */
  readonly format?: string;
}

/** A spreadsheet has one type for days, times and durations, so both readings are kept. */
export interface DateCell {
  readonly wall: number;
  readonly duration: number;
  readonly format: string;
}

export type Cell = string | boolean | NumberCell | DateCell | { readonly fault: Fault; readonly shown: string };

/** A merged cell reaches from one column to another. */
export type Span = readonly [left: number, right: number];

export interface FileRow {
  /** A spreadsheet shows this number beside the row. */
  readonly number: number;
  readonly cells: readonly Cell[];
  readonly spans?: readonly Span[];
  readonly isHidden?: true;
  /** A formula in it adds up the rows above. */
  readonly hasSum?: true;
}

/** Gives the rows that are not blank, a few at a time. */
export type FileRows = AsyncIterable<FileRow[]>;

/** Counts the table's columns that these cells name. */
export type HeaderScore = (cells: readonly Cell[]) => number;

export const MOST_COLUMNS = 1000;

export function isBlank(cell: Cell | undefined): boolean {
  return cell === undefined || (typeof cell === 'string' && cell.trim() === '');
}

export function isNumberCell(cell: Cell | undefined): cell is NumberCell {
  return typeof cell === 'object' && 'digits' in cell;
}

export function isDateCell(cell: Cell | undefined): cell is DateCell {
  return typeof cell === 'object' && 'wall' in cell;
}

/** Gives the index of the column in a reference such as `B7`. */
export function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) % 32);
  return column - 1;
}

/** A spreadsheet shows fifteen digits. Those after them are the noise of binary fractions. */
export function withoutNoise(digits: string): string {
  return digits.includes('.') ? decimalText(Number(Number(digits).toPrecision(15))) : digits;
}

export function isoTextOf({ wall, duration }: DateCell): string {
  const [day, time] = new Date(wall).toISOString().replace('.000', '').slice(0, -1).split('T') as [string, string];
  if (duration < DAY) return time;
  return time === '00:00:00' ? day : `${day} ${time}`;
}

/** Gives what the sheet shows. A number keeps its digits where the format would drop them for an exponent. */
export function textOfCell(cell: Cell | undefined): string {
  if (typeof cell !== 'object') return String(cell ?? '');
  if ('fault' in cell) return cell.shown;
  const { showsDay, isScientific } = numberFormat(cell.format);
  if ('wall' in cell)
    return formatted(cell.format, (showsDay ? cell.wall - DAY_ZERO : cell.duration) / DAY) || isoTextOf(cell);
  const isPlain = cell.format === undefined || isScientific === true || /^-?\d{16}/.test(cell.digits);
  return (!isPlain && formatted(cell.format, Number(cell.digits))) || withoutNoise(cell.digits);
}

export function tooLarge(message: Message): RequestError {
  return new RequestError(413, message);
}

export function tooWide(row: number): RequestError {
  return new RequestError(413, coded('manyColumns', { row, max: MOST_COLUMNS }));
}
