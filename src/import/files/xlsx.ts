import { decimalText } from '../../support/decimal.js';
import { fault } from '../../support/message.js';
import { DAY } from '../../support/time-zone.js';
import type { Attributes } from './archive.js';
import { type Cell, columnOf, type FileRow, type FileRows, isBlank, MOST_COLUMNS, tooWide } from './cell.js';
import { MergedCells } from './merged-cells.js';
import { numberFormat } from './number-format.js';
import { unescaped, type Workbook } from './workbook.js';

/** A sheet's XML is several times as long as what its cells hold. */
export const MARKUP_FACTOR = 5;
const LAST_DAY = 2_958_465;
const SUM = /\b(?:SUM|SUBTOTAL|AGGREGATE)\((?:\d+,)*(?:\$?([A-Z]+)\$?\d+:\$?\1\$?\d+|\w*\[[^@[\]]+])\)/;

/** Recognizes a formula that adds up its own column. */
function isSumOf(formula: string, column: number): boolean {
  const found = formula.length < 200 ? SUM.exec(formula) : null;
  return found !== null && (found[1] ? columnOf(found[1]) === column : formula.startsWith('SUBTOTAL'));
}

function numberCell(written: string, style: number, { formats, startsIn1904 }: Workbook): Cell {
  const [number, format] = [Number(written), formats[style]];
  if (!Number.isFinite(number)) return written;
  if (format && numberFormat(format).isDate && number >= 0 && number < LAST_DAY + (startsIn1904 ? -1461 : 1)) {
    // Excel counts a 29 February 1900.
    const first = startsIn1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, number < 60 ? 31 : 30);
    const duration = Math.round(number * DAY);
    return { wall: first + duration, duration, format };
  }
  const digits = /^-?[1-9]\d*$/.test(written) ? written : decimalText(number);
  return { digits, format };
}

function cellOf({ t: type, s: style }: Attributes, written: string, workbook: Workbook): Cell {
  if (written === '') return '';
  if (type === 's') return workbook.texts[Number(written)] ?? { fault: fault('missingText'), shown: '' };
  if (type === 'b') return written === '1' || written === 'true';
  if (type === 'e') return { fault: fault('cellError', { error: written }), shown: written };
  return type === undefined || type === 'n' ? numberCell(written, Number(style ?? 0), workbook) : unescaped(written);
}

export async function* sheetRows(workbook: Workbook, path: string, mostBytes: number): FileRows {
  const merged = await MergedCells.of(workbook.archive, path, mostBytes * MARKUP_FACTOR);
  const rows: FileRow[] = [];
  let [number, column] = [0, -1];
  let cells: Cell[] = [];
  let [isHidden, hasSum] = [false, false];
  let cell: { attributes: Attributes; value?: string; inline?: string; isFormula?: boolean } = { attributes: {} };

  const endCell = (): void => {
    const { attributes, inline, isFormula } = cell;
    // Some programs keep a value beside the text, and a spreadsheet shows only the one that the type names.
    const written = attributes.t === 'inlineStr' ? (inline ?? cell.value) : (cell.value ?? inline);
    const value =
      isFormula && !written && attributes.t !== 'str'
        ? { fault: fault('noResult'), shown: '=' }
        : cellOf(attributes, written ?? '', workbook);
    if (value === '') return;
    if (column >= MOST_COLUMNS) throw tooWide(number);
    while (cells.length < column) cells.push('');
    cells[column] = value;
  };
  const endRow = (): void => {
    const spans = merged.spread(number, cells);
    if (!cells.every(isBlank))
      rows.push({ number, cells, spans, isHidden: isHidden || undefined, hasSum: hasSum || undefined });
  };
  const pieces = workbook.archive.stream(path, mostBytes * MARKUP_FACTOR, {
    open(tag, attributes, parent) {
      if (tag === 'row' && parent === 'sheetData') {
        [number, column, cells] = [Number(attributes.r) || number + 1, -1, []];
        [isHidden, hasSum] = [attributes.hidden === '1' || attributes.hidden === 'true', false];
      }
      if (tag !== 'c') return;
      column = attributes.r ? columnOf(attributes.r) : column + 1;
      cell = { attributes };
    },
    close(tag, text, parent) {
      if (tag === 'v') cell.value = text;
      // `rPh` holds the pronunciation.
      else if (tag === 't' && parent !== 'rPh') cell.inline = (cell.inline ?? '') + text;
      else if (tag === 'f') [cell.isFormula, hasSum] = [true, hasSum || isSumOf(text, column)];
      else if (tag === 'c') endCell();
      else if (tag === 'row' && parent === 'sheetData') endRow();
    },
  });
  while (!(await pieces.next()).done) yield rows.splice(0);
}
