// The sheet's XML is written here and zipped by yazl, because the workbook libraries keep rows or strings in memory.
import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import type { Column } from '../definition/definition.js';
import { DAY } from '../support/time-zone.js';
import { escapeHtml } from '../wire/html.js';
import { type Sheet, type SheetCell, wallText } from './sheet.js';
import { fixedParts, MAIN, PROLOGUE, SHEET_PATH, STYLE } from './xlsx-parts.js';

/** One row of a sheet is the headings. */
export const MOST_XLSX_ROWS = 1_048_575;

const MOST_CHARACTERS = 32_767;
const MOST_DIGITS = 15;
const DAYS_TO_1970 = 25_569;
// Excel counts a 29 February 1900, and has no earlier years.
const FIRST_DATE = Date.UTC(1900, 2);

/** What XML cannot hold, or would turn into a line feed, and text that looks like such an escape already. */
const NEEDS_ESCAPE = /[^\t\n\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]|_(?=x[\da-fA-F]{4}_)/gu;

/** An inline string is never read as a formula, and the text format keeps it so when the cell is edited. */
function textCell(at: string, text: string, style = STYLE.text): string {
  const fitted = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS - 1)}…` : text;
  const xml = escapeHtml(fitted).replace(
    NEEDS_ESCAPE,
    (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
  return `<c r="${at}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${xml}</t></is></c>`;
}

/** A spreadsheet would round the digits past the fifteenth, and show a long whole number with an exponent. */
function survivesAsNumber(digits: string, { field }: Column): boolean {
  if (field?.type === 'float') return true;
  const [whole = '', fraction = ''] = digits.replace('-', '').split('.');
  const mostWhole = field?.type === 'bigint' ? 11 : MOST_DIGITS;
  return whole.length <= mostWhole && (whole + fraction.replace(/0+$/, '')).replace(/^0+/, '').length <= MOST_DIGITS;
}

function cellXml(at: string, cell: SheetCell, column: Column): string {
  if (cell === null) return '';
  if (typeof cell === 'string') return textCell(at, cell);
  if (typeof cell === 'boolean') return `<c r="${at}" t="b"><v>${Number(cell)}</v></c>`;
  if ('digits' in cell) {
    if (!survivesAsNumber(cell.digits, column)) return textCell(at, cell.digits);
    return `<c r="${at}" s="${STYLE.decimals(column.options.decimals ?? column.field?.scale)}"><v>${cell.digits}</v></c>`;
  }
  if (cell.wall < FIRST_DATE) return textCell(at, wallText(cell));
  return `<c r="${at}" s="${cell.day ? STYLE.day : STYLE.moment}"><v>${cell.wall / DAY + DAYS_TO_1970}</v></c>`;
}

function lettersOf(index: number): string {
  return (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

async function* sheetXml({ columns, batches }: Sheet): AsyncGenerator<string> {
  const letters = columns.map((_, index) => lettersOf(index));
  const headings = columns.map(({ title }, index) => textCell(`${letters[index]}1`, title, STYLE.heading));
  yield (
    `${PROLOGUE}<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">` +
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>' +
    `<cols><col min="1" max="${columns.length}" width="20" customWidth="1"/></cols><sheetData><row r="1">${headings.join('')}</row>`
  );
  let number = 1;
  const rowXml = (row: SheetCell[]): string =>
    `<row r="${++number}">${row.map((cell, index) => cellXml(`${letters[index]}${number}`, cell, columns[index]!)).join('')}</row>`;
  for await (const batch of batches) yield batch.map(rowXml).join('');
  yield '</sheetData></worksheet>';
}

export function writeXlsx(sheet: Sheet): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const rows = Readable.from(sheetXml(sheet), { objectMode: false });
  // yazl passes on neither a failure of its input nor the end of its reader.
  rows.on('error', (error) => output.destroy(error));
  output.on('close', () => rows.destroy());

  for (const [path, xml] of Object.entries(fixedParts(sheet.title))) zip.addBuffer(Buffer.from(PROLOGUE + xml), path);
  zip.addReadStream(rows, SHEET_PATH, { compressionLevel: 3 });
  zip.end();
  return output;
}
