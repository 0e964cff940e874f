import { decimalText } from '../../support/decimal.js';
import { fault } from '../../support/message.js';
import { DAY } from '../../support/time-zone.js';
import type { Attributes } from './archive.js';
import { type Cell, type FileRow, type FileRows, isBlank, MOST_COLUMNS, tooWide, withoutNoise } from './cell.js';
import { unescaped, type Workbook } from './workbook.js';

/** A sheet's XML is several times as long as what its cells hold. */
const MARKUP_FACTOR = 5;
const LAST_DAY = 2_958_465;

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) % 32);
  return column - 1;
}

function numberCell(written: string, style: number, { formats, startsIn1904 }: Workbook): Cell {
  const [number, format] = [Number(written), formats[style]];
  if (!Number.isFinite(number)) return written;
  if (format?.isDate && number >= 0 && number < LAST_DAY + (startsIn1904 ? -1461 : 1)) {
    // Excel counts a 29 February 1900.
    const first = startsIn1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, number < 60 ? 31 : 30);
    const duration = Math.round(number * DAY);
    return { wall: first + duration, duration };
  }
  const digits = /^-?[1-9]\d*$/.test(written) ? written : decimalText(number);
  if (format?.isPercent) return { digits, shown: `${withoutNoise(decimalText(number * 100))}%` };
  return format?.zeros && /^\d+$/.test(digits) ? { digits, shown: digits.padStart(format.zeros, '0') } : { digits };
}

function cellOf({ t: type, s: style }: Attributes, written: string, workbook: Workbook): Cell {
  if (written === '') return '';
  if (type === 's') return workbook.texts[Number(written)] ?? { fault: fault('missingText'), shown: '' };
  if (type === 'b') return written === '1' || written === 'true';
  if (type === 'e') return { fault: fault('cellError', { error: written }), shown: written };
  return type === undefined || type === 'n' ? numberCell(written, Number(style ?? 0), workbook) : unescaped(written);
}

export async function* sheetRows(workbook: Workbook, path: string, mostBytes: number): FileRows {
  const rows: FileRow[] = [];
  let [number, column] = [0, -1];
  let cells: Cell[] = [];
  let cell: { attributes: Attributes; written?: string; isFormula?: boolean } = { attributes: {} };

  const endCell = (): void => {
    const { attributes, written, isFormula } = cell;
    const value =
      isFormula && !written && attributes.t !== 'str'
        ? { fault: fault('noResult'), shown: '=' }
        : cellOf(attributes, written ?? '', workbook);
    if (value === '') return;
    if (column >= MOST_COLUMNS) throw tooWide(number);
    while (cells.length < column) cells.push('');
    cells[column] = value;
  };
  const pieces = workbook.archive.stream(path, mostBytes * MARKUP_FACTOR, {
    open(tag, attributes, parent) {
      if (tag === 'row' && parent === 'sheetData')
        [number, column, cells] = [Number(attributes.r) || number + 1, -1, []];
      if (tag !== 'c') return;
      column = attributes.r ? columnOf(attributes.r) : column + 1;
      cell = { attributes };
    },
    close(tag, text, parent) {
      if (tag === 'v' || (tag === 't' && parent !== 'rPh')) cell.written = (cell.written ?? '') + text;
      else if (tag === 'f') cell.isFormula = true;
      else if (tag === 'c') endCell();
      else if (tag === 'row' && parent === 'sheetData' && !cells.every(isBlank)) rows.push({ number, cells });
    },
  });
  while (!(await pieces.next()).done) yield rows.splice(0);
}
