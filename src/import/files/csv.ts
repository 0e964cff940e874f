import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { withoutFormulaGuard } from '../../export/files/csv.js';
import { badRequest } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { type FileRow, type FileRows, type HeaderScore, isBlank, MOST_COLUMNS, tooLarge, tooWide } from './cell.js';
import { decoded, type Encoding } from './encoding.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** This stands in as the separator of a file with one column, whose commas are text. */
const NO_SEPARATOR = '\x1f';
/** Excel takes a first line such as `sep=;` as a hint, and does not show it as a row. */
const SEPARATOR_LINE = /^"?sep=(.)"?[^\S\r\n]*(?:\r\n?|\n)/i;
/** A code fence comes along when a table is copied out of Markdown. */
const CODE_FENCE = /^```\w*$/;
/** Programs write `="00123"` to keep a spreadsheet from dropping the zeros. */
const TEXT_FORMULA = /^="((?:[^"]|"")*)"$/;
/** A whole sheet has this many rows. */
const MOST_BLANK_ROWS = 1_048_576;
const MOST_ROW_CHARACTERS = 8_000_000;

const LENIENT: Options = {
  record_delimiter: ['\r\r\n', '\r\n', '\n', '\r'],
  relax_quotes: true,
  relax_column_count: true,
  max_record_size: MOST_ROW_CHARACTERS,
  // A line of nothing but separators would otherwise make an array of any length.
  ignore_last_delimiters: MOST_COLUMNS + 1,
};

interface Dialect {
  readonly delimiter: string;
  /** A space follows each separator, so a quote after it still opens a cell. */
  readonly ltrim: boolean;
}

/** Picks the separator under which some early row names the most columns. */
function dialectOf(opening: string, score: HeaderScore): Dialect {
  const hinted = SEPARATOR_LINE.exec(opening)?.[1];
  const trials = (hinted ? [hinted] : SEPARATORS).flatMap((delimiter) =>
    parseAll(opening.replace(SEPARATOR_LINE, ''), { ...LENIENT, delimiter, to: 50, skip_records_with_error: true }).map(
      (cells) => ({ delimiter, cells, score: score(cells) }),
    ),
  );
  const most = Math.max(...trials.map((trial) => trial.score));
  const [best] = trials.filter((trial) => trial.score === most).sort((a, b) => b.cells.length - a.cells.length);
  if (!best || best.cells.length === 1) return { delimiter: hinted ?? NO_SEPARATOR, ltrim: false };
  const ltrim = best.delimiter !== '\t' && best.cells.slice(1).every((cell) => cell.startsWith(' '));
  return { delimiter: best.delimiter, ltrim };
}

function shownText(cell: string): string {
  const text = cell.startsWith('="') && cell.length < 1000 ? TEXT_FORMULA.exec(cell)?.[1] : undefined;
  return text?.replaceAll('""', '"') ?? withoutFormulaGuard(cell);
}

function unclosedQuote(row: number): Error {
  return badRequest(coded('openQuote', { row }));
}

async function* rowsOf(texts: Iterable<string>, dialect: Dialect): FileRows {
  let [number, blanks] = [0, 0];
  const rows: FileRow[] = [];
  const take = ({ record, raw }: { record: string[]; raw: string }): void => {
    number++;
    if (/[^\s,;|"]/.test(record[MOST_COLUMNS] ?? '')) throw tooWide(number);
    // Being lenient, the parser has run on to the quote of a later row.
    if (record.some((cell) => /^".*[\r\n]/.test(cell)) && !raw.includes('"""')) throw unclosedQuote(number);
    const cells = record.slice(0, MOST_COLUMNS);
    if (!cells.every(isBlank) && !(cells.length === 1 && CODE_FENCE.test(cells[0]!)))
      rows.push({ number, cells: cells.map(shownText) });
    else if (++blanks > MOST_BLANK_ROWS) throw tooLarge(coded('blankRows', { max: MOST_BLANK_ROWS }));
  };
  const parser = parse({ ...LENIENT, ...dialect, raw: true, on_record: take as never }).on('error', () => {});
  const feed = (text?: string): Promise<void> =>
    new Promise((resolve, reject) => {
      const done = (error?: Error | null): void => (error ? reject(error) : resolve());
      if (text === undefined) parser.end(done);
      else parser.write(text, done);
    });
  try {
    let isFirst = true;
    for (const text of texts) {
      // DOS ended its files with this character.
      await feed((isFirst ? text.replace(SEPARATOR_LINE, '') : text).replace(/(?<=[\r\n])\cZ$/, ''));
      isFirst = false;
      yield rows.splice(0);
      await nextTurn();
    }
    await feed();
    yield rows;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_QUOTE_NOT_CLOSED') throw unclosedQuote(number + 1);
    throw badRequest(coded(error.code === 'CSV_MAX_RECORD_SIZE' ? 'longRow' : 'badRow', { row: number + 1 }));
  }
}

export function readCsv(bytes: Buffer, encoding: Encoding, score: HeaderScore): { separator: string; rows: FileRows } {
  const [opening = ''] = decoded(bytes, encoding);
  if (/^[^\r\n]*\0/.test(opening)) throw badRequest(coded('otherFormat'));
  const dialect = dialectOf(opening, score);
  return { separator: dialect.delimiter, rows: rowsOf(decoded(bytes, encoding), dialect) };
}
