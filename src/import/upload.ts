// Reads a file to its end before a transaction begins, so that a bad one costs the database nothing.
import type { Column } from '../definition/definition.js';
import { type FileRow, isBlank, textOfCell } from './files/cell.js';
import { type OpenFile, openFile } from './files/open-file.js';
import { PackedRows } from './files/packed-rows.js';
import { HeaderMatcher, type Heading } from './rows/headers.js';
import { Notation } from './rows/notation.js';
import { coded } from '../support/message.js';
import type { ImportAccess } from './access.js';

export interface Upload extends Omit<OpenFile, 'rows'> {
  readonly rows: PackedRows;
  readonly headings: readonly Heading[];
  /** These are the columns that the headings name. */
  readonly columns: readonly Column[];
  readonly notation: Notation;
  /** This is the number of the last row, if that row looks like the sum of the others. */
  readonly totalsRow?: number;
}

function looksLikeTotals({ cells }: FileRow): boolean {
  const [first = '', ...others] = cells.filter((cell) => !isBlank(cell)).map(textOfCell);
  const isLabel = /^(grand total|totals?|totale|totaal|sum|summe|gesamt)\s*:?$/i.test(first.trim());
  return isLabel && others.length > 0 && others.every((text) => !/\p{L}/u.test(text));
}

export async function readUpload({ call, columns: known }: ImportAccess, bytes: Buffer): Promise<Upload> {
  const { parsed, context, table } = call;
  const { chosenKeys, sheet, encoding } = parsed.upload();
  const matcher = new HeaderMatcher(known, chosenKeys);
  const file = await openFile({
    bytes,
    sheet,
    encoding,
    locale: context.locale,
    mostBytes: table.limits.importBytes,
    score: matcher.score,
  });
  const headings = matcher.match(file.header.cells);
  const notation = new Notation(context.locale, parsed.namedLocale() !== undefined, file.separator);
  let unheaded: number | undefined;
  let last: FileRow | undefined;
  const look = (row: FileRow): void => {
    const { cells, number } = (last = row);
    cells.forEach((cell, place) => {
      const { header, column } = headings[place] ?? {};
      if (column?.field && !column.relatedKey && typeof cell === 'string') notation.notice(column.field, cell);
      if (!header && !isBlank(cell)) unheaded ??= number;
    });
  };
  const rows = await PackedRows.of(file.rows, table.limits, look);
  const warnings = [...file.warnings, ...matcher.warningsAbout(headings)];
  if (unheaded) warnings.push(coded('unheadedCells', { row: unheaded }));
  const columns = headings.flatMap(({ column }) => column ?? []);
  const totalsRow = rows.count > 1 && looksLikeTotals(last!) ? last!.number : undefined;
  return { ...file, rows, headings, notation, warnings, columns, totalsRow };
}
