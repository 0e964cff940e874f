import { Readable } from 'node:stream';
import type { Column } from '../../definition/definition.js';
import { type Sheet, type SheetCell, wallText } from '../rows/sheet.js';

/** One row of a sheet is the headings. */
export const MOST_XLSX_ROWS = 1_048_575;

export const MOST_CHARACTERS = 32_767;
const MOST_DIGITS = 15;
const MOST_DECIMALS = 6;
// Excel counts a 29 February 1900, and has no earlier years.
const FIRST_DATE = Date.UTC(1900, 2);

/** The library does not escape these: two characters that XML cannot hold, and text that looks like an escape already. */
const NEEDS_ESCAPE = /[\uFFFE\uFFFF]|_(?=x[\da-fA-F]{4}_)/g;

function fitted(text: string): string {
  const cut = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
  return cut.replace(NEEDS_ESCAPE, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`);
}

/** A spreadsheet would round the digits past the fifteenth, and show a long whole number with an exponent. */
function survivesAsNumber(digits: string, { field }: Column): boolean {
  if (field?.type === 'float') return true;
  const [whole = '', fraction = ''] = digits.replace('-', '').split('.');
  const mostWhole = field?.type === 'bigint' ? 11 : MOST_DIGITS;
  return whole.length <= mostWhole && (whole + fraction.replace(/0+$/, '')).replace(/^0+/, '').length <= MOST_DIGITS;
}

function valueOf(cell: SheetCell, column: Column): string | number | boolean | Date | null {
  if (cell === null || typeof cell === 'boolean') return cell;
  if (typeof cell === 'string') return fitted(cell);
  if ('digits' in cell) return survivesAsNumber(cell.digits, column) ? Number(cell.digits) : cell.digits;
  return cell.wall < FIRST_DATE ? wallText(cell) : new Date(cell.wall);
}

/** Text is never written as a formula, and the format `@` keeps it text when the cell is edited. */
function formatOf({ field, options, many, relatedKey }: Column): string | undefined {
  if (!field || many || relatedKey || field.choices || field.type === 'text' || field.type === 'json') return '@';
  if (field.type === 'date') return 'yyyy-mm-dd';
  if (field.type === 'instant') return 'yyyy-mm-dd hh:mm';
  const decimals = options.decimals ?? field.scale;
  return decimals && decimals <= MOST_DECIMALS ? `0.${'0'.repeat(decimals)}` : undefined;
}

/** Excel forbids some characters in a sheet's name, and keeps "History" for itself. */
function nameOf(title: string): string {
  const name = title
    .replace(/[\\/?*[\]:'\p{C}]/gu, ' ')
    .slice(0, 31)
    .trim();
  return /^(history)?$/i.test(name) ? 'Sheet' : name;
}

export async function writeXlsx({ title, columns, batches }: Sheet): Promise<Readable> {
  // It is an ES module, so loading it late keeps it out of the way of test runners that cannot require one.
  const { writeXlsxStream } = await import('hucre/xlsx');
  async function* rows(): AsyncGenerator<ReturnType<typeof valueOf>[]> {
    for await (const batch of batches) {
      for (const row of batch) yield row.map((cell, index) => valueOf(cell, columns[index]!));
    }
  }
  return Readable.fromWeb(
    writeXlsxStream(rows(), {
      name: nameOf(title),
      columns: columns.map((column) => ({ header: fitted(column.title), numFmt: formatOf(column), width: 20 })),
      freezePane: { rows: 1 },
    }),
  );
}
