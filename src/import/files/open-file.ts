// Tells a file's format by its content, and finds the row of its headers.
import { badRequest, quoted } from '../../support/errors.js';
import { coded, type Message } from '../../support/message.js';
import { type FileRow, type FileRows, type HeaderScore, textOfCell } from './cell.js';
import { readCsv } from './csv.js';
import { encodingOf } from './encoding.js';
import { openWorkbook } from './workbook.js';
import { sheetRows } from './xlsx.js';

/** The header is looked for among this many rows. */
const OPENING_ROWS = 20;
const MOST_SHEETS_TRIED = 20;

const OTHER_FORMATS: [start: RegExp, message: Message][] = [
  [/^\xd0\xcf\cQ\xe0/, coded('oldWorkbook')],
  [/^%PDF/, coded('pdf')],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, coded('markup')],
];

export interface FileRequest {
  readonly bytes: Buffer;
  /** The sheet and the encoding are empty unless the caller named them. */
  readonly sheet: string;
  readonly encoding: string;
  readonly locale: string;
  readonly mostBytes: number;
  readonly score: HeaderScore;
}

interface Headed {
  readonly header: FileRow;
  /** These are the rows below the header. */
  readonly rows: FileRows;
}

export interface OpenFile extends Headed {
  readonly warnings: Message[];
  /** Only a CSV file has a separator. */
  readonly separator?: string;
  /** Only an XLSX file has sheets. */
  readonly sheet?: string;
  readonly sheets?: string[];
}

/** The header is the first row that names the most columns. Where none names any, it is the first of the fullest rows. */
async function headed(all: FileRows, score: HeaderScore): Promise<Headed | undefined> {
  const source = all[Symbol.asyncIterator]();
  let opening: FileRow[] = [];
  while (opening.length < OPENING_ROWS) {
    const next = await source.next();
    if (next.done) break;
    opening = opening.concat(next.value);
  }
  const candidates = opening.slice(0, OPENING_ROWS);
  const named = candidates.map(({ cells }) => score(cells));
  const marks = named.some(Boolean)
    ? named
    : candidates.map(({ cells }) => Math.min(2, cells.filter(textOfCell).length));
  const at = marks.indexOf(Math.max(...marks));
  async function* rows(): FileRows {
    yield opening.splice(at + 1);
    yield* { [Symbol.asyncIterator]: () => source };
  }
  return opening[at] && { header: opening[at], rows: rows() };
}

async function openXlsx({ bytes, sheet: wanted, mostBytes, score }: FileRequest): Promise<OpenFile> {
  const workbook = await openWorkbook(bytes, mostBytes);
  const sheets = workbook.sheets.filter(({ isHidden }) => !isHidden).map(({ name }) => name);
  const candidates = workbook.sheets.filter(({ name, isHidden }) =>
    wanted ? name.toLowerCase() === wanted.toLowerCase() : !isHidden,
  );
  if (wanted && candidates.length === 0) {
    throw badRequest(`The workbook has no sheet named ${quoted(wanted)}. It has ${sheets.map(quoted).join(', ')}.`);
  }
  const filled: (Headed & { sheet: string })[] = [];
  for (const { name, path } of candidates.slice(0, MOST_SHEETS_TRIED)) {
    const found = await headed(sheetRows(workbook, path, mostBytes), score);
    if (found) filled.push({ ...found, sheet: name });
  }
  const [best, ...others] = filled.sort((a, b) => score(b.header.cells) - score(a.header.cells));
  if (!best) throw badRequest(wanted ? coded('emptySheet', { sheet: quoted(wanted) }) : coded('emptyWorkbook'));
  const left = others.map(({ sheet }) => quoted(sheet)).join(', ');
  return { ...best, sheets, warnings: left ? [coded('oneSheet', { sheet: quoted(best.sheet), sheets: left })] : [] };
}

async function openCsv({ bytes, encoding: named, locale, score }: FileRequest): Promise<OpenFile> {
  const encoding = encodingOf(bytes, named, locale);
  const { separator, rows } = readCsv(bytes, encoding, score);
  const found = await headed(rows, score);
  if (!found) throw badRequest(coded('emptyFile'));
  const guess = coded('guessedEncoding', { encoding: encoding.name });
  const isUsual = encoding.name === 'utf-8' || named !== '';
  const warnings = isUsual ? [] : [encoding.isGuess ? guess : coded('encoding', { encoding: encoding.name })];
  return { ...found, separator, warnings };
}

export function openFile(request: FileRequest): Promise<OpenFile> {
  const start = request.bytes.toString('latin1', 0, 200);
  if (start === '') throw badRequest(coded('emptyFile'));
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (other) throw badRequest(other[1]);
  return /^PK[\cC\cE]/.test(start) ? openXlsx(request) : openCsv(request);
}
