import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import { type Sheet, type SheetCell, wallText } from '../rows/sheet.js';

// Without this mark, Excel reads UTF-8 as a legacy code page.
const BYTE_ORDER_MARK = '\uFEFF';
const STARTS_LIKE_FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

export function withoutFormulaGuard(text: string): string {
  return text.startsWith("'") && STARTS_LIKE_FORMULA.test(text.slice(1)) ? text.slice(1) : text;
}

async function* linesOf({ columns, batches, locale }: Sheet): AsyncGenerator<string> {
  // Where the comma is the decimal separator, spreadsheets expect semicolons between cells.
  const comma = (1.5).toLocaleString(locale).includes(',');
  const written = (cell: SheetCell): string => {
    if (typeof cell === 'string') return STARTS_LIKE_FORMULA.test(cell) ? `'${cell}` : cell;
    if (cell === null || typeof cell === 'boolean') return String(cell ?? '');
    return 'wall' in cell ? wallText(cell) : comma ? cell.digits.replace('.', ',') : cell.digits;
  };
  // Text is quoted if it holds any separator, since the program that opens it may split on another than ours.
  const options = {
    delimiter: comma ? ';' : ',',
    record_delimiter: 'windows',
    quoted_match: comma ? /[\t\r\n]|\D,|,\D/ : /[;\t\r\n]/,
  };
  const lines = (rows: SheetCell[][]): string =>
    stringify(
      rows.map((row) => row.map(written)),
      options,
    );

  yield BYTE_ORDER_MARK + lines([columns.map(({ title }) => title)]);
  for await (const batch of batches) yield lines(batch);
}

export function writeCsv(sheet: Sheet): Readable {
  return Readable.from(linesOf(sheet), { objectMode: false });
}
