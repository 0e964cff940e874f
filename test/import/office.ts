// Files as offices make them: our own exports after an edit, and cells under number formats.
import ExcelJS from 'exceljs';
import type { TestApp } from '../support/app.js';
import { workbook } from './shop.js';

export const faults = ({ errors }: any) => errors.map(({ row, message }: any) => `${row}: ${message}`);

export async function exported(app: TestApp, table: string, query = 'format=xlsx&sort=id.asc') {
  return Buffer.from(await (await fetch(`${app.url}/datatables/${table}/export?${query}`)).arrayBuffer());
}

export async function opened(file: Buffer) {
  return new ExcelJS.Workbook().xlsx.load(new Uint8Array(file).buffer);
}

export async function edited(file: Buffer, edit: (sheet: ExcelJS.Worksheet, book: ExcelJS.Workbook) => unknown) {
  const book = await opened(file);
  edit(book.worksheets[0]!, book);
  return Buffer.from(await book.xlsx.writeBuffer());
}

/** A cell is a value, or a value with its number format. */
export function formattedWorkbook(rows: any[][], merges: string[] = []) {
  const values = rows.map((row) => row.map((cell) => (Array.isArray(cell) ? cell[0] : cell)));
  return workbook(values, (sheet) => {
    rows.forEach((row, y) =>
      row.forEach((cell, x) => Array.isArray(cell) && (sheet.getCell(y + 1, x + 1).numFmt = cell[1])),
    );
    for (const range of merges) sheet.mergeCells(range);
  });
}
