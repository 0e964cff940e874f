// A workbook keeps the value of merged cells in the first of them, and lists the merges after the last row.
import type { Archive } from './archive.js';
import { type Cell, columnOf, MOST_COLUMNS, type Span, tooLarge } from './cell.js';
import { coded } from '../../support/message.js';

const MERGE = /<(?:\w+:)?mergeCell\s[^<>]{0,100}?ref\s*=\s*["']([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)["']/g;
const LONGEST_TAG = 200;
const MOST_MERGES = 500_000;

interface Merge {
  readonly top: number;
  readonly bottom: number;
  readonly left: number;
  readonly right: number;
  value: Cell;
}

export class MergedCells {
  /** Holds the latest merge that has begun in each column. */
  private readonly begun: (Merge | undefined)[] = [];

  /** The merges in `ahead` run from the bottom of the sheet to its top. */
  private constructor(private readonly ahead: Merge[]) {}

  /** Searches the sheet's text, which takes a small part of the time that parsing it twice would. */
  static async of(archive: Archive, path: string, mostBytes: number): Promise<MergedCells> {
    const merges: Merge[] = [];
    let rest = '';
    for await (const piece of archive.text(path, mostBytes, 'latin1')) {
      const text = rest + piece;
      const end = Math.max(text.lastIndexOf('>') + 1, text.length - LONGEST_TAG);
      rest = text.slice(end);
      if (!text.includes('mergeCell')) continue;
      for (const [, from, top, to, bottom] of text.slice(0, end).matchAll(MERGE)) {
        const [left, right] = [columnOf(from!), columnOf(to!)];
        if (left <= right && left < MOST_COLUMNS)
          merges.push({ top: Number(top), bottom: Number(bottom), left, right, value: '' });
      }
      if (merges.length > MOST_MERGES) throw tooLarge(coded('largeWorkbook'));
    }
    return new MergedCells(merges.sort((a, b) => b.top - a.top));
  }

  /** Repeats each merged value down its first column, and lists the values that reach across more columns. */
  spread(number: number, cells: Cell[]): Span[] | undefined {
    const { ahead, begun } = this;
    while (ahead.length > 0 && ahead.at(-1)!.top <= number) {
      const merge = ahead.pop()!;
      if (merge.top === number) merge.value = cells[merge.left] ?? '';
      begun[merge.left] = merge;
    }
    const covering: Merge[] = [];
    for (let column = 0; column < begun.length; column++) {
      const merge = begun[column];
      if (!merge || merge.bottom < number) continue;
      // Some programs keep the values that a merge has hidden.
      cells.fill('', merge.top === number ? column + 1 : column, merge.right + 1);
      covering.push(merge);
      column = merge.right;
    }
    // A row with nothing of its own is only the lower half of the one above.
    if (covering.length === 0 || cells.every((cell) => cell === '')) return undefined;
    for (const { left, value } of covering) {
      while (cells.length < left) cells.push('');
      cells[left] = value;
    }
    const wide = covering.filter(({ left, right, value }) => right > left && value !== '');
    return wide.length > 0 ? wide.map(({ left, right }) => [left, right]) : undefined;
  }
}
