// Matches each header of a file with one of the caller's columns.
import type { Column } from '../../definition/definition.js';
import type { Baseline } from '../../export/rows/baseline.js';
import { isNumeric } from '../../query/field.js';
import { fold } from '../../query/folding.js';
import type { UploadOptions } from '../../request/files.js';
import { badRequest, quoted } from '../../support/errors.js';
import { coded, type Message } from '../../support/message.js';
import { type Cell, type HeaderScore, textOfCell } from '../files/cell.js';
import { isOwnCurrency } from './currency.js';

/** A file of errors adds this column, which is passed over when that file comes back. */
export const ERRORS_HEADER = 'Import errors';
export const LONGEST_HEADER = 500;
/** Splits `Price (EUR)`, `Price in €` and the like into a name and a unit. */
const WITH_UNIT =
  /^(.+?)[\s,/]*(?:[([（](?:in |en )?([^()[\]]{1,12})[)\]）]|(?:\s(?:in|en)\s)?(\p{Sc}|%|(?<=\s)[A-Z]{3}))\s*\*?$/u;

export interface Heading {
  readonly header: string;
  readonly column?: Column;
  /** The header names a unit, which nothing says that the column has. */
  readonly isLoose?: boolean;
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

  /** This is the caller's own choice of a key for some headers. */
  private readonly chosen: ReadonlyMap<string, string>;
  private exportedTitles: readonly { column: Column; title?: string }[] = [];

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: Pick<UploadOptions, 'chosenKeys' | 'detects'>,
    private readonly locale: string,
  ) {
    this.chosen = options.chosenKeys;
    this.names = columns.map((column) => {
      const { title, key } = column;
      return { column, ways: [title.trim(), key, plainName(title), plainName(key)] };
    });
    for (const key of this.chosen.values()) {
      if (key && !columns.some((column) => column.key === key))
        throw badRequest(`There is no column named ${quoted(key)}.`);
    }
  }

  readonly score: HeaderScore = (cells) => {
    const isKnown = (header: string): boolean =>
      this.chosen.has(header) || this.guesses(header).length > 0 || this.withUnit(header) !== undefined;
    return new Set(cells.map(headerOf).filter(isKnown)).size;
  };

  /** An export may have its titles in another language than the caller's, or from before they were changed. */
  learnTitles({ keys, titles }: Baseline): void {
    this.exportedTitles = keys.flatMap((key, at) =>
      this.columns.filter((column) => column.key === key).map((column) => ({ column, title: titles[at]?.trim() })),
    );
  }

  match(cells: readonly Cell[]): Heading[] {
    const headings = this.byName(cells.map(headerOf));
    const loose = headings.map(({ header, column }) =>
      column || this.chosen.has(header) ? undefined : this.withUnit(header),
    );
    // Of `Weight (net)` and `Weight (gross)`, neither is known to be the weight.
    const claims = (column: Column): number => [...headings, ...loose].filter((one) => one?.column === column).length;
    return headings.map((heading, at) => (loose[at] && claims(loose[at].column!) === 1 ? loose[at] : heading));
  }

  warningsAbout(headings: readonly Heading[]): Message[] {
    return headings.flatMap(({ header, column, isLoose }) => {
      if (column) return isLoose ? coded('looseHeader', { header: quoted(header), field: column.title }) : [];
      const isMeant = header === '' || header === ERRORS_HEADER || this.chosen.has(header);
      return isMeant ? [] : coded('unknownHeader', { header: quoted(header) });
    });
  }

  private byName(headers: readonly string[]): Heading[] {
    const absent = [...this.chosen.keys()].find((header) => !headers.includes(header));
    if (absent !== undefined && !this.options.detects) throw badRequest(`The file has no header ${quoted(absent)}.`);
    const taken = new Map<Column, string>();
    const spokenFor = new Set(headers.map((header) => this.chosen.get(header)));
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

  /** A column of money takes only its own currency for a unit. */
  private withUnit(header: string): Heading | undefined {
    const [, name = '', bracketed, bare] = (header.length <= LONGEST_HEADER && WITH_UNIT.exec(header)) || [];
    const [column, another] = this.guesses(name);
    if (!column?.field || another || column.relatedKey || !isNumeric(column.field.type)) return undefined;
    const { currency } = column.options;
    if (!currency) return { header, column, isLoose: true };
    return isOwnCurrency((bracketed ?? bare)!, currency, this.locale) ? { header, column } : undefined;
  }

  private guesses(header: string): Column[] {
    if (header === '' || header.length > LONGEST_HEADER) return [];
    const exported = this.exportedTitles.filter(({ title }) => title === header);
    if (exported.length > 0) return exported.map(({ column }) => column);
    const plain = plainName(header.replace(/^"(.*)"$/, '$1'));
    const found = [header, header, plain, plain].map((name, way) =>
      this.names.filter(({ ways }) => name !== '' && ways[way] === name),
    );
    return found.find((matches) => matches.length > 0)?.map(({ column }) => column) ?? [];
  }
}
