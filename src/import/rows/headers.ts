// Matches each header of a file with one of the caller's columns.
import type { Column } from '../../definition/definition.js';
import { fold } from '../../query/folding.js';
import { badRequest, quoted } from '../../support/errors.js';
import { coded, type Message } from '../../support/message.js';
import { type Cell, type HeaderScore, textOfCell } from '../files/cell.js';

/** A file of errors adds this column, which is passed over when that file comes back. */
export const ERRORS_HEADER = 'Import errors';
export const LONGEST_HEADER = 500;

export interface Heading {
  readonly header: string;
  readonly column?: Column;
}

/** Strips a name of case, accents, spaces and punctuation. */
export function plainName(text: string): string {
  return fold(text.normalize('NFKC'), true).replace(/[\s_.:*'’()/\p{Cf}-]/gu, '');
}

function headerOf(cell: Cell): string {
  return textOfCell(cell).replaceAll('\uFEFF', '').trim();
}

export class HeaderMatcher {
  /** Each column's `ways` of being named run from the surest to the loosest. */
  private readonly names: readonly { column: Column; ways: readonly string[] }[];

  /** `chosen` is the caller's own choice of a key for some headers. */
  constructor(
    private readonly columns: readonly Column[],
    private readonly chosen: ReadonlyMap<string, string>,
  ) {
    this.names = columns.map((column) => {
      const { title, key } = column;
      return { column, ways: [title.trim(), key, plainName(title), plainName(key)] };
    });
    for (const key of chosen.values()) {
      if (key && !columns.some((column) => column.key === key))
        throw badRequest(`There is no column named ${quoted(key)}.`);
    }
  }

  readonly score: HeaderScore = (cells) =>
    new Set(cells.map(headerOf).filter((header) => this.chosen.has(header) || this.guesses(header).length > 0)).size;

  match(cells: readonly Cell[]): Heading[] {
    const headers = cells.map(headerOf);
    const absent = [...this.chosen.keys()].find((header) => !headers.includes(header));
    if (absent !== undefined) throw badRequest(`The file has no header ${quoted(absent)}.`);
    const taken = new Map<Column, string>();
    const spokenFor = new Set(this.chosen.values());
    return headers.map((header) => {
      const key = this.chosen.get(header);
      const options =
        key === undefined
          ? this.guesses(header).filter((column) => !spokenFor.has(column.key))
          : this.columns.filter((column) => column.key === key);
      // Two columns may have one title, and an export then has it twice.
      const column = options.find((option) => !taken.has(option));
      if (column) taken.set(column, header);
      else if (options[0]) {
        const first = taken.get(options[0])!;
        throw badRequest(
          first === header
            ? coded('headerTwice', { header: quoted(header) })
            : coded('headersAlike', { header: quoted(first), text: quoted(header), field: options[0].title }),
        );
      }
      return { header, column };
    });
  }

  warningsAbout(headings: readonly Heading[]): Message[] {
    return headings
      .filter(({ header, column }) => !column && header !== '' && header !== ERRORS_HEADER && !this.chosen.has(header))
      .map(({ header }) => coded('unknownHeader', { header: quoted(header) }));
  }

  private guesses(header: string): Column[] {
    if (header === '' || header.length > LONGEST_HEADER) return [];
    const plain = plainName(header.replace(/^"(.*)"$/, '$1'));
    const found = [header, header, plain, plain].map((name, way) =>
      this.names.filter(({ ways }) => name !== '' && ways[way] === name),
    );
    return found.find((matches) => matches.length > 0)?.map(({ column }) => column) ?? [];
  }
}
