// Says for each row of a file whether it is a stored row, a new one, or neither.
import type { Column } from '../../definition/definition.js';
import { and } from '../../query/conditions.js';
import { cellText } from '../../source/cell-value.js';
import type { SourceRow } from '../../source/source.js';
import { quoted } from '../../support/errors.js';
import { coded, type FieldErrors, type Message } from '../../support/message.js';
import { groupBy } from '../../support/objects.js';
import type { CellReader } from './cell-reader.js';
import { type FileRow, isBlank } from '../files/cell.js';
import { NearKeys, type Peek } from './near-keys.js';
import { type Finder, hasBlankLabel, identityOf, type Key, rowsWith, storedKey } from './row-matcher.js';

/** An identifier is a set of columns that identify a row. */
export interface Identifier {
  readonly columns: readonly Column[];
  /** A new row can be given these values. A generated key cannot. */
  readonly isCreatable: boolean;
}

export interface Located {
  readonly row: FileRow;
  /** Errors stand under their column's key, or under `WHOLE_ROW`. */
  errors: FieldErrors;
  /** The row was looked for by these columns. */
  by: readonly Column[];
  stored?: SourceRow;
  /** Its key could be read, and no stored row has it. */
  isMissing?: boolean;
  /** Says why the row may not be what it seems. */
  doubt?: Message;
}

function refuse({ errors, by }: Located, message: (fields: string[]) => Message): void {
  errors[by[0]!.key] = [message(by.map(({ title }) => title))];
}

/** A key is kept for each row of the file, and a small number takes less memory than its text. */
function compact(name: string): string | number {
  return /^[1-9]\d{0,8}$/.test(name) ? Number(name) : name;
}

export class Locator {
  /** These remember the first row of the file that had each key, and that stood for each stored row. */
  private readonly byKey = new Map<Identifier['columns'], Map<string | number, number>>();
  private readonly byId = new Map<string | number, number>();
  private readonly created = new Set<string | number>();
  private readonly nearKeys = new Map<Identifier['columns'], NearKeys>();

  /** A row goes by the first of the `identifiers` that it fills in. Without `peek`, which locks nothing, near keys are not looked for. */
  constructor(
    private readonly identifiers: readonly Identifier[],
    private readonly cells: CellReader,
    private readonly find: Finder,
    private readonly peek?: Peek,
  ) {}

  /** A later row may find the new row under a spelling of its key that the database takes for the same. */
  noteCreated(id: string, { number }: FileRow): void {
    this.byId.set(compact(id), number);
    this.created.add(compact(id));
  }

  async locate(rows: readonly FileRow[]): Promise<Located[]> {
    const isFilled = (row: FileRow, { columns }: Identifier): boolean =>
      columns.every((column) => !isBlank(this.cells.cellOf(row, column)));
    const all = rows.map((row) => {
      const identifier = this.identifiers.find((candidate) => isFilled(row, candidate));
      return { row, identifier, errors: {}, by: identifier?.columns ?? [], stored: undefined, isMissing: false };
    });
    await this.cells.learnLabels(all, ({ by }, column) => by.includes(column));
    for (const [identifier, group] of groupBy(all, (one) => one.identifier)) {
      if (identifier) await this.match(identifier, group);
    }
    for (const { columns } of this.identifiers) {
      if (columns.some(({ relatedKey }) => relatedKey))
        await this.matchUnlabelled(
          columns,
          all.filter(({ by }) => by.length === 0),
        );
    }
    return all;
  }

  /** An export has an empty cell for a related row without a name, also where that row is a part of the key. */
  private async matchUnlabelled(columns: readonly Column[], keyless: readonly Located[]): Promise<void> {
    const blanksOf = ({ row }: Located): Column[] => columns.filter((one) => isBlank(this.cells.cellOf(row, one)));
    for (const group of groupBy(keyless, (one) =>
      blanksOf(one)
        .map(({ key }) => key)
        .join(),
    ).values()) {
      const blanks = blanksOf(group[0]!);
      if (!blanks.every(({ relatedKey }) => relatedKey)) continue;
      const filled = columns.filter((column) => !blanks.includes(column));
      await this.cells.learnLabels(group, (_, column) => filled.includes(column));
      const keyed = group.flatMap((one) =>
        this.cells
          .keysOf(one.row, filled, {})
          .slice(-1)
          .map((key) => ({ one, key })),
      );
      const found = await rowsWith(
        filled,
        keyed.map(({ key }) => key),
        (condition, limit) => this.find(and([condition, ...blanks.map(hasBlankLabel)]), limit),
      );
      keyed.forEach(({ one, key }, at) => {
        if (found[at]!.length === 0) return;
        one.by = columns;
        this.settle(one, key, found[at]!);
      });
    }
  }

  private async match({ columns, isCreatable }: Identifier, group: readonly Located[]): Promise<void> {
    const spellings = group.map(({ row, errors }) => this.cells.keysOf(row, columns, errors));
    const found = await rowsWith(columns, spellings.flat(), this.find);
    const fresh: { one: Located; key: Key }[] = [];
    group.forEach((one, index) => {
      const keys = spellings[index]!;
      const matches = found.splice(0, keys.length);
      if (keys.length === 0) return;
      this.settle(one, keys.at(-1)!, matches.find((rows) => rows.length > 0) ?? []);
      if (!one.isMissing) return;
      if (isCreatable) fresh.push({ one, key: keys.at(-1)! });
      else refuse(one, (fields) => coded('noneMatches', { fields }));
    });
    await this.doubtNearKeys(columns, fresh);
  }

  private settle(one: Located, key: Key, [stored, another]: readonly SourceRow[]): void {
    const earlier = this.earlierRow(one, key, stored);
    if (another) refuse(one, (fields) => coded('severalMatch', { fields, id: stored!.id, otherId: another.id }));
    else if (earlier) refuse(one, (fields) => coded('sameKey', { earlier, row: one.row.number, fields }));
    else [one.stored, one.isMissing] = [stored, !stored];
  }

  private async doubtNearKeys(columns: readonly Column[], fresh: readonly { one: Located; key: Key }[]): Promise<void> {
    if (!this.peek) return;
    if (!this.nearKeys.has(columns)) this.nearKeys.set(columns, new NearKeys(columns, this.peek));
    const rows = await this.nearKeys.get(columns)!.rowsNear(fresh.map(({ key }) => key));
    rows.forEach((near, at) => {
      // A preview would not have found a row that this file has just created.
      if (!near || this.created.has(compact(near.id))) return;
      const text = quoted(storedKey(columns, near).map(cellText).join(', '));
      fresh[at]!.one.doubt = coded('nearKey', { fields: columns.map(({ title }) => title), text });
    });
  }

  private earlierRow({ row, by }: Located, key: Key, stored: SourceRow | undefined): number | undefined {
    const seen = stored ? this.byId : (this.byKey.get(by) ?? this.byKey.set(by, new Map()).get(by)!);
    const name = compact(stored ? stored.id : identityOf(by, key));
    const earlier = seen.get(name);
    if (earlier === undefined) seen.set(name, row.number);
    return earlier;
  }
}
