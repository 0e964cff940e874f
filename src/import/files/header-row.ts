// Finds the row of a file's headers.
import { badRequest } from '../../support/errors.js';
import { coded } from '../../support/message.js';
import { type FileRow, type FileRows, type HeaderScore, isBlank } from './cell.js';

/** The header is looked for among this many rows. */
const OPENING_ROWS = 20;

export interface Headed {
  readonly header: FileRow;
  /** These are the rows below the header. */
  readonly rows: FileRows;
}

function widthOf({ cells }: FileRow): number {
  return cells.filter((cell) => !isBlank(cell)).length;
}

function isAllWords({ cells }: FileRow): boolean {
  return cells.every((cell) => isBlank(cell) || (typeof cell === 'string' && /\p{L}/u.test(cell)));
}

/** The header is the first row that names the most columns. Where none names any, it is the first of the fullest rows. */
function likeliest(rows: readonly FileRow[], score: HeaderScore): number {
  const named = rows.map(({ cells }) => score(cells));
  if (!named.some(Boolean)) {
    const widths = rows.map(widthOf);
    const widest = Math.max(...widths);
    return widths.findIndex((width) => width >= Math.min(2, widest) && width * 2 > widest);
  }
  const best = named.indexOf(Math.max(...named));
  const width = widthOf(rows[best]!);
  if (named[best]! * 2 > width || (named[best]! > 1 && named[best]! * 2 === width)) return best;
  // A value may read like a title, as "Active" does. Its row then stands in a block that has headers of its own.
  const heads = (row: FileRow, at: number): boolean =>
    rows[best]!.number - row.number === best - at && widthOf(row) >= width && isAllWords(row);
  const above = rows.slice(0, best).findIndex(heads);
  return above < 0 ? best : above;
}

/** Gives nothing if there are no rows. With a `wanted` row number, the header is the first filled row from there on. */
export async function headed(all: FileRows, score: HeaderScore, wanted?: number): Promise<Headed | undefined> {
  const source = all[Symbol.asyncIterator]();
  let opening: FileRow[] = [];
  while (opening.length < OPENING_ROWS) {
    const next = await source.next();
    if (next.done) break;
    opening = opening.concat(wanted ? next.value.filter(({ number }) => number >= wanted) : next.value);
  }
  if (opening.length === 0) return undefined;
  const at = wanted ? 0 : likeliest(opening.slice(0, OPENING_ROWS), score);
  async function* rows(): FileRows {
    yield opening.splice(at + 1);
    yield* { [Symbol.asyncIterator]: () => source };
  }
  return { header: opening[at]!, rows: rows() };
}

export function nothingFrom(row: number): Error {
  return badRequest(coded('noHeaderRow', { row }));
}
