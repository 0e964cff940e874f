// Tells a file's format by its content, and chooses the sheet to read.
import { BASELINE_SHEET } from '../../export/rows/baseline.js';
import type { UploadOptions } from '../../request/files.js';
import { badRequest, quoted } from '../../support/errors.js';
import { coded, type Message } from '../../support/message.js';
import { type HeaderScore, textOfCell, tooLarge } from './cell.js';
import { readCsv } from './csv.js';
import { encodingOf } from './encoding.js';
import { type Headed, headed, nothingFrom } from './header-row.js';
import { openWorkbook, type Workbook } from './workbook.js';
import { MARKUP_FACTOR, sheetRows } from './xlsx.js';

const MOST_SHEETS_TRIED = 20;
/** Even an empty text takes about this many bytes to keep. */
const CELL_COST = 50;

const OTHER_FORMATS: [start: RegExp, message: Message][] = [
  [/^\xd0\xcf\cQ\xe0/, coded('oldWorkbook')],
  [/^%PDF/, coded('pdf')],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, coded('markup')],
];

export interface FileRequest extends UploadOptions {
  readonly bytes: Buffer;
  readonly locale: string;
  readonly mostBytes: number;
  readonly score: HeaderScore;
  /** Gets the rows of a workbook's baseline, before any header is scored. */
  readonly onBaseline: (rows: string[][]) => void;
}

export interface OpenFile extends Headed {
  readonly warnings: Message[];
  /** Only a CSV file has these two. */
  readonly separator?: string;
  readonly encoding?: string;
  /** Only an XLSX file has sheets. */
  readonly sheet?: string;
  readonly sheets?: string[];
}

async function textRows(workbook: Workbook, path: string, mostBytes: number): Promise<string[][]> {
  const texts: string[][] = [];
  let characters = 0;
  for await (const rows of sheetRows(workbook, path, mostBytes)) {
    for (const { cells } of rows) {
      const row = cells.map(textOfCell);
      characters += row.reduce((sum, text) => sum + text.length + CELL_COST, 0);
      if (characters > mostBytes * MARKUP_FACTOR) throw tooLarge(coded('largeWorkbook'));
      texts.push(row);
    }
  }
  return texts;
}

async function openXlsx(request: FileRequest): Promise<OpenFile> {
  const { bytes, mostBytes, score, headerRow } = request;
  const workbook = await openWorkbook(bytes, mostBytes);
  const baseline = workbook.sheets.find(({ name }) => name === BASELINE_SHEET);
  if (baseline) request.onBaseline(await textRows(workbook, baseline.path, mostBytes));
  const own = workbook.sheets.filter((sheet) => sheet !== baseline);
  const visible = own.filter(({ isHidden }) => !isHidden);
  const named = own.filter(({ name }) => name.toLowerCase() === request.sheet.toLowerCase());
  const wanted = named.length === 0 && request.detects ? '' : request.sheet;
  const [sheets, candidates] = [visible.map(({ name }) => name), wanted ? named : visible];
  if (wanted && candidates.length === 0) {
    throw badRequest(`The workbook has no sheet named ${quoted(wanted)}. It has ${sheets.map(quoted).join(', ')}.`);
  }
  const filled: (Headed & { sheet: string })[] = [];
  for (const { name, path } of candidates.slice(0, MOST_SHEETS_TRIED)) {
    const found = await headed(sheetRows(workbook, path, mostBytes), score, headerRow);
    if (found) filled.push({ ...found, sheet: name });
  }
  const [best, ...others] = filled.sort((a, b) => score(b.header.cells) - score(a.header.cells));
  if (!best && headerRow) throw nothingFrom(headerRow);
  if (!best) throw badRequest(wanted ? coded('emptySheet', { sheet: quoted(wanted) }) : coded('emptyWorkbook'));
  const left = others.map(({ sheet }) => quoted(sheet)).join(', ');
  return { ...best, sheets, warnings: left ? [coded('oneSheet', { sheet: quoted(best.sheet), sheets: left })] : [] };
}

async function openCsv(request: FileRequest): Promise<OpenFile> {
  const { bytes, encoding: named, locale, score, headerRow } = request;
  const encoding = encodingOf(bytes, named, locale, request.isForPerson);
  const { separator, rows } = readCsv(bytes, encoding, score);
  const found = await headed(rows, score, headerRow);
  if (!found) throw headerRow ? nothingFrom(headerRow) : badRequest(coded('emptyFile'));
  const guess = coded('guessedEncoding', { encoding: encoding.name });
  const isUsual = encoding.name === 'utf-8' || named !== '';
  const warnings = isUsual ? [] : [encoding.isGuess ? guess : coded('encoding', { encoding: encoding.name })];
  return { ...found, separator, encoding: encoding.name, warnings };
}

export function openFile(request: FileRequest): Promise<OpenFile> {
  const start = request.bytes.toString('latin1', 0, 200);
  if (start === '') throw badRequest(coded('emptyFile'));
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (other) throw badRequest(other[1]);
  return /^PK[\cC\cE]/.test(start) ? openXlsx(request) : openCsv(request);
}
