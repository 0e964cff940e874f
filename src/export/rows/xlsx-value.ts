// Says how a cell is kept in a workbook, whose numbers, dates and texts hold less than a database's.
import type { Column } from '../../definition/definition.js';
import { type SheetCell, wallText } from './sheet.js';

export type XlsxValue = null | string | number | boolean | { readonly wall: number };

export const MOST_CHARACTERS = 32_767;
export const MOST_DIGITS = 15;
const MOST_DECIMALS = 6;
// Excel counts a 29 February 1900, and has no earlier years.
const FIRST_DATE = Date.UTC(1900, 2);
/** A workbook counts the days from this one. */
export const DAY_ZERO = Date.UTC(1899, 11, 30);

export function fitted(text: string): string {
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
}

/** A spreadsheet would round the digits past the fifteenth, and show a long whole number with an exponent. */
function survivesAsNumber(digits: string, { field }: Column): boolean {
  if (field?.type === 'float') return true;
  const [whole = '', fraction = ''] = digits.replace('-', '').split('.');
  const mostWhole = field?.type === 'bigint' ? 11 : MOST_DIGITS;
  return whole.length <= mostWhole && (whole + fraction.replace(/0+$/, '')).replace(/^0+/, '').length <= MOST_DIGITS;
}

export function xlsxValue(cell: SheetCell, column: Column): XlsxValue {
  if (cell === null || typeof cell === 'boolean') return cell;
  if (typeof cell === 'string') return fitted(cell);
  if ('digits' in cell) return survivesAsNumber(cell.digits, column) ? Number(cell.digits) : cell.digits;
  return cell.wall < FIRST_DATE ? wallText(cell) : cell;
}

/** The format `@` keeps text as text when the cell is edited. */
export function xlsxFormat({ field, options, many, relatedKey }: Column): string | undefined {
  if (!field || many || relatedKey || field.choices || field.type === 'text' || field.type === 'json') return '@';
  if (field.type === 'date') return 'yyyy-mm-dd';
  if (field.type === 'instant') return 'yyyy-mm-dd hh:mm';
  const decimals = options.decimals ?? field.scale;
  return decimals && decimals <= MOST_DECIMALS ? `0.${'0'.repeat(decimals)}` : undefined;
}
