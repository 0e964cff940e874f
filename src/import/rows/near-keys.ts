// Finds the stored keys that a new row's key would be, but for zeros that a spreadsheet drops or characters that nobody sees.
import type { Column } from '../../definition/definition.js';
import type { EntityField } from '../../definition/entity-schema.js';
import { and, or } from '../../query/conditions.js';
import type { Condition, TextMatch } from '../../query/query.js';
import { cellText } from '../../source/cell-value.js';
import type { SourceRow } from '../../source/source.js';
import { chunks } from '../../support/objects.js';
import type { CellValue, Scalar } from '../../wire/values.js';
import { among, type Finder, identityOf, type Key, storedKey } from './row-matcher.js';

const INVISIBLE = [...'\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff'];
/** The longest bar codes have this many digits. */
const LONGEST_CODE = 14;
const MOST_ZEROS_BEYOND = 3;
const KEYS_PER_STATEMENT = 500;
const MOST_ROWS = 5000;
const SPACES = [' ', '\t', '\n', '\r'];
/** In a table of more rows, this many new keys are looked up in the index instead of passing over the column. */
const [MOST_SCANNED_ROWS, MOST_PROBED_KEYS] = [20_000, 200];
const PROBED_KEYS_PER_STATEMENT = 20;
const PROBED_LENGTH = 40;

/** Looks at the rows in scope without locking them. */
export interface Peek {
  readonly find: Finder;
  hasMoreRowsThan(count: number): Promise<boolean>;
}

function isFreeText({ field, relatedKey }: Column): boolean {
  const { type, choices, storage, column } = field as EntityField;
  return type === 'text' && !relatedKey && !choices && storage !== 'uuid' && !column?.transformer;
}

function visible(text: string): string {
  return text
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replace(/\s+/g, ' ')
    .trim();
}

function bare(text: string): string {
  const seen = visible(text);
  return /^\d+(\.\d+)?$/.test(seen) ? seen.replace(/^0+(?=\d)|(?<=\.\d+?)0+$/g, '').replace(/\.0$/, '') : seen;
}

function otherSpellings(text: string, withZeros: boolean): string[] {
  const [seen, plain] = [visible(text), bare(text)];
  const spellings = [seen, plain, seen.replaceAll(' ', '\u00a0')];
  if (withZeros && /^\d+$/.test(plain)) {
    const longest = Math.max(LONGEST_CODE, plain.length + MOST_ZEROS_BEYOND);
    for (let length = plain.length + 1; length <= longest; length++) spellings.push(plain.padStart(length, '0'));
  }
  if (/^\d+\.\d+$/.test(plain)) spellings.push(`${plain}0`, `${plain}00`);
  return spellings.filter((spelling) => spelling !== text);
}

/** Lists the spellings with one invisible character or one space too many. */
function untidySpellings(text: string): string[] {
  const letters = [...visible(text)];
  const places = [...letters.slice(0, PROBED_LENGTH).keys(), letters.length];
  return places.flatMap((at) => {
    const takesSpace = at === 0 || at === letters.length || letters[at] === ' ';
    const [before, after] = [letters.slice(0, at).join(''), letters.slice(at).join('')];
    return [...INVISIBLE, ...(takesSpace ? SPACES : [])].map((extra) => before + extra + after);
  });
}

export class NearKeys {
  private readonly texts: readonly Column[];
  /** No index finds these two, so each is asked once for the whole file. */
  private untidyRows?: Promise<Map<string, SourceRow>>;
  private hasZeros?: Promise<boolean>;
  private isLarge?: Promise<boolean>;
  private keysAsked = 0;

  constructor(
    private readonly columns: readonly Column[],
    private readonly peek: Peek,
  ) {
    this.texts = columns.filter(isFreeText);
  }

  /** Gives, for each key that no row has, a stored row whose key is nearly that. */
  async rowsNear(keys: readonly Key[]): Promise<(SourceRow | undefined)[]> {
    const { columns, texts, peek } = this;
    if (texts.length === 0 || keys.length === 0) return [];
    this.keysAsked += keys.length;
    const probes =
      this.keysAsked <= MOST_PROBED_KEYS && (await (this.isLarge ??= peek.hasMoreRowsThan(MOST_SCANNED_ROWS)));
    const untidy = probes ? new Map<string, SourceRow>() : await (this.untidyRows ??= this.findUntidy());
    const hasDigits = keys.some((key) => key.some((part) => /^\d+$/.test(visible(String(part)))));
    const withZeros = hasDigits && (probes || (await (this.hasZeros ??= this.findZeros())));
    const othersOf = (key: Key, at: number): string[] => {
      if (!texts.includes(columns[at]!)) return [];
      const text = String(key[at]);
      return [...otherSpellings(text, withZeros), ...(probes ? untidySpellings(text) : [])];
    };
    const open = keys.filter((key) => key.some((_, at) => othersOf(key, at).length > 0));
    const found: SourceRow[] = [];
    for (const chunk of chunks(open, probes ? PROBED_KEYS_PER_STATEMENT : KEYS_PER_STATEMENT)) {
      const valuesAt = (at: number): Scalar[] => [...new Set(chunk.flatMap((key) => [key[at]!, ...othersOf(key, at)]))];
      found.push(...(await peek.find(and(columns.map((column, at) => among(column, valuesAt(at)))), MOST_ROWS)));
    }
    const respelled = this.byBareKey(found);
    if (respelled.size + untidy.size === 0) return [];
    return keys.map((key) => respelled.get(this.bareKey(key)) ?? untidy.get(this.bareKey(key)));
  }

  private async findZeros(): Promise<boolean> {
    return (await this.peek.find(this.any('starts', ['0']), 1)).length > 0;
  }

  private async findUntidy(): Promise<Map<string, SourceRow>> {
    const condition = or([
      this.any('contains', [...INVISIBLE, '  ']),
      this.any('starts', SPACES),
      this.any('ends', SPACES),
    ]);
    return this.byBareKey(await this.peek.find(condition, MOST_ROWS));
  }

  private any(match: TextMatch, values: readonly string[]): Condition {
    return or(
      this.texts.flatMap(({ field }) => values.map((value) => ({ kind: 'text', field: field!.id, match, value }))),
    );
  }

  private byBareKey(rows: readonly SourceRow[]): Map<string, SourceRow> {
    return new Map(rows.map((row) => [this.bareKey(storedKey(this.columns, row)), row]));
  }

  private bareKey(key: readonly CellValue[]): string {
    const { columns, texts } = this;
    return identityOf(
      columns,
      key.map((part, at) => (texts.includes(columns[at]!) ? bare(cellText(part)) : part)),
    );
  }
}
