import { Readable } from 'node:stream';
import yazl from 'yazl';
import { type Baseline, BASELINE_SHEET, baselineRows } from '../rows/baseline.js';
import type { Sheet } from '../rows/sheet.js';
import { fitted, xlsxFormat, xlsxValue } from '../rows/xlsx-value.js';
import { frameParts, rowXml, SHEET_END, sheetPath, sheetStart } from './xlsx-parts.js';

/** One row of a sheet is the headings. */
export const MOST_XLSX_ROWS = 1_048_575;

/** Excel forbids some characters in a sheet's name, and keeps "History" for itself. */
function nameOf(title: string): string {
  const name = title
    .replace(/[\\/?*[\]:'\p{C}]/gu, ' ')
    .slice(0, 31)
    .trim();
  return ['', 'history', BASELINE_SHEET].includes(name.toLowerCase()) ? 'Sheet' : name;
}

async function* tableXml({ columns, batches }: Sheet, styles: readonly number[]): AsyncGenerator<string> {
  const titles = columns.map(({ title }) => fitted(title));
  let number = 1;
  yield sheetStart(styles) + rowXml(number, titles, styles);
  for await (const batch of batches) {
    const rows = batch.map((row) => row.map((cell, at) => xlsxValue(cell, columns[at]!)));
    yield rows.map((values) => rowXml(++number, values, styles)).join('');
  }
  yield SHEET_END;
}

function* baselineXml(baseline: Baseline): Generator<string> {
  let number = 0;
  yield sheetStart();
  for (const row of baselineRows(baseline)) yield rowXml(++number, row);
  yield SHEET_END;
}

/** The baseline is read only after the last batch, so the batches may add to it. */
export function writeXlsx(sheet: Sheet, baseline?: Baseline): Readable {
  const ownFormats = sheet.columns.map(xlsxFormat);
  const formats = [...new Set(ownFormats)].filter((code) => code !== undefined);
  const styles = ownFormats.map((code) => (code ? formats.indexOf(code) + 1 : 0));
  const names = [nameOf(sheet.title), ...(baseline ? [BASELINE_SHEET] : [])];

  const zip = new yazl.ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  for (const [path, xml] of frameParts(names, formats)) zip.addBuffer(Buffer.from(xml), path);
  [tableXml(sheet, styles), ...(baseline ? [baselineXml(baseline)] : [])].forEach((xml, at) => {
    const content = Readable.from(xml, { objectMode: false }).on('error', fail);
    output.once('close', () => content.destroy());
    zip.addReadStream(content, sheetPath(at));
  });
  zip.end();
  return output;
}
