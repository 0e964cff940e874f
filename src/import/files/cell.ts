// Describes a file's cells before any column gives them a meaning. They are plain JSON, so that rows can be compressed.
import { decimalText } from '../../support/decimal.js';
import { RequestError } from '../../support/errors.js';
import { coded, type Fault, type Message } from '../../support/message.js';
import { DAY } from '../../support/time-zone.js';

export interface NumberCell {
  readonly digits: string;
  /** The sheet shows the number like this, where that says more than its digits: `00123`, `15%`. */
  readonly shown?: string;
}

/** A spreadsheet has one type for days, times and durations, so both readings are kept. */
export interface DateCell {
  readonly wall: number;
  readonly duration: number;
}

export type Cell = string | boolean | NumberCell | DateCell | { readonly fault: Fault; readonly shown: string };

export interface FileRow {
  /** A spreadsheet shows this number beside the row. */
  readonly number: number;
  readonly cells: readonly Cell[];
}

/** Gives the rows that are not blank, a few at a time. */
export type FileRows = AsyncIterable<FileRow[]>;

/** Counts the table's columns that these cells name. */
export type HeaderScore = (cells: readonly Cell[]) => number;

export const MOST_COLUMNS = 1000;

export function isBlank(cell: Cell | undefined): boolean {
  return cell === undefined || (typeof cell === 'string' && cell.trim() === '');
}

/** A spreadsheet shows fifteen digits. Those after them are the noise of binary fractions. */
export function withoutNoise(digits: string): string {
  return digits.includes('.') ? decimalText(Number(Number(digits).toPrecision(15))) : digits;
}

export function textOfCell(cell: Cell | undefined): string {
  if (typeof cell !== 'object') return String(cell ?? '');
  if ('fault' in cell) return cell.shown;
  if ('digits' in cell) return cell.shown ?? withoutNoise(cell.digits);
  const [day, time] = new Date(cell.wall).toISOString().replace('.000', '').slice(0, -1).split('T') as [string, string];
  if (cell.duration < DAY) return time;
  return time === '00:00:00' ? day : `${day} ${time}`;
}

export function tooLarge(message: Message): RequestError {
  return new RequestError(413, message);
}

export function tooWide(row: number): RequestError {
  return new RequestError(413, coded('manyColumns', { row, max: MOST_COLUMNS }));
}
