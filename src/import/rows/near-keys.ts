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

export class NearKeys {
  private readonly texts: readonly Column[];
  /** No index finds these two, so each is asked once for the whole file. */
  private untidyRows?: Promise<Map<string, SourceRow>>;
  private hasZeros?: Promise<boolean>;

  constructor(
    private readonly columns: readonly Column[],
    private readonly find: Finder,
  ) {
    this.texts = columns.filter(isFreeText);
  }

  /** Gives, for each key that no row has, a stored row whose key is nearly that. */
  async rowsNear(keys: readonly Key[]): Promise<(SourceRow | undefined)[]> {
    const { columns, texts } = this;
    if (texts.length === 0 || keys.length === 0) return [];
    const untidy = await (this.untidyRows ??= this.findUntidy());
    const hasDigits = keys.some((key) => key.some((part) => /^\d+$/.test(visible(String(part)))));
    const withZeros =
      hasDigits && (await (this.hasZeros ??= this.find(this.any('starts', ['0']), 1).then((rows) => rows.length > 0)));
    const othersOf = (key: Key, at: number): string[] =>
      texts.includes(columns[at]!) ? otherSpellings(String(key[at]), withZeros) : [];
    const open = keys.filter((key) => key.some((_, at) => othersOf(key, at).length > 0));
    const found: SourceRow[] = [];
    for (const chunk of chunks(open, KEYS_PER_STATEMENT)) {
      const valuesAt = (at: number): Scalar[] => [...new Set(chunk.flatMap((key) => [key[at]!, ...othersOf(key, at)]))];
      found.push(...(await this.find(and(columns.map((column, at) => among(column, valuesAt(at)))), MOST_ROWS)));
    }
    const respelled = this.byBareKey(found);
    if (respelled.size + untidy.size === 0) return [];
    return keys.map((key) => respelled.get(this.bareKey(key)) ?? untidy.get(this.bareKey(key)));
  }

  private async findUntidy(): Promise<Map<string, SourceRow>> {
    const spaces = [' ', '\t', '\n', '\r'];
    const condition = or([
      this.any('contains', [...INVISIBLE, '  ']),
      this.any('starts', spaces),
      this.any('ends', spaces),
    ]);
    return this.byBareKey(await this.find(condition, MOST_ROWS));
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
