import type { Readable } from 'node:stream';
import type { FileFormat } from '../../request/files.js';
import type { Baseline } from '../rows/baseline.js';
import type { Sheet } from '../rows/sheet.js';
import { writeCsv } from './csv.js';
import { writeXlsx } from './xlsx.js';

export interface Download {
  readonly name: string;
  readonly type: string;
  readonly content: Readable;
}

const FORMATS = {
  csv: { type: 'text/csv; charset=utf-8', write: writeCsv },
  xlsx: { type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', write: writeXlsx },
};

/** Only a workbook has room for a baseline. */
export function writeFile(name: string, format: FileFormat, sheet: Sheet, baseline?: Baseline): Download {
  const { type, write } = FORMATS[format];
  return { name: `${name}.${format}`, type, content: write(sheet, baseline) };
}
