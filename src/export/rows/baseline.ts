// A baseline records what an export held, so that an import can tell the user's edits from those of others.
// Users keep their files: docs/import-baseline.md states the format, and any change to it needs a new version.
import { hash } from 'node:crypto';
import type { Column } from '../../definition/definition.js';
import type { SheetCell } from './sheet.js';
import { MOST_CHARACTERS, MOST_DIGITS, xlsxValue, type XlsxValue } from './xlsx-value.js';

export const BASELINE_SHEET = 'datatables-baseline';
export const DIGEST_LENGTH = 8;
const VERSION = '1';

export interface Baseline {
  readonly table: string;
  readonly locale: string;
  readonly timeZone: string;
  /** These two describe the exported columns, in their order. */
  readonly keys: readonly string[];
  readonly titles: readonly string[];
  /** Each block has the digests of some whole rows, cell after cell. */
  readonly blocks: string[];
}

/** Leaves out what a spreadsheet may change by only opening and saving the file. */
function lastingText(value: XlsxValue): string {
  if (value === null) return '';
  if (typeof value === 'number') return String(Number(value.toPrecision(MOST_DIGITS)));
  if (typeof value === 'object') return String(Math.floor(value.wall / 1000));
  if (typeof value === 'boolean') return String(value);
  return value
    .replace(/\r\n?/g, '\n')
    .replace(/[^\P{Cc}\n]/gu, '')
    .trim();
}

export function digestOf(value: XlsxValue): string {
  return hash('sha256', lastingText(value), 'base64').slice(0, DIGEST_LENGTH);
}

export function exportedDigest(cell: SheetCell, column: Column): string {
  return digestOf(xlsxValue(cell, column));
}

export function recordRows({ blocks }: Baseline, columns: readonly Column[], rows: readonly SheetCell[][]): void {
  const rowsInBlock = Math.max(1, Math.floor(MOST_CHARACTERS / DIGEST_LENGTH / columns.length));
  for (let first = 0; first < rows.length; first += rowsInBlock) {
    const digests: string[] = [];
    for (const row of rows.slice(first, first + rowsInBlock))
      row.forEach((cell, at) => digests.push(exportedDigest(cell, columns[at]!)));
    blocks.push(digests.join(''));
  }
}

/** Gives the rows of the baseline's sheet. */
export function* baselineRows({ table, locale, timeZone, keys, titles, blocks }: Baseline): Generator<string[]> {
  yield [VERSION, table, locale, timeZone];
  yield ['keys', ...keys];
  yield ['titles', ...titles];
  for (const block of blocks) yield ['rows', block];
}

/** Gives nothing for another version or a damaged sheet. Rows of other names are passed over, so that more can be added. */
export function parseBaseline([first = [], ...rows]: readonly string[][]): Baseline | undefined {
  const [version, table, locale, timeZone] = first;
  const named = (name: string): string[] => rows.flatMap((row) => (row[0] === name ? row.slice(1) : []));
  const [keys, titles, blocks] = [named('keys'), named('titles'), named('rows')];
  const isWhole = keys.length > 0 && blocks.every((block) => block.length % (keys.length * DIGEST_LENGTH) === 0);
  if (version !== VERSION || !table || !locale || !timeZone || !isWhole) return undefined;
  return { table, locale, timeZone, keys, titles, blocks };
}
