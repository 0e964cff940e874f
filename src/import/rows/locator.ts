// Says for each row of a file whether it is a stored row, a new one, or neither.
import type { Column } from '../../definition/definition.js';
import type { SourceRow } from '../../source/source.js';
import { coded, type FieldErrors, type Message } from '../../support/message.js';
import { groupBy } from '../../support/objects.js';
import type { CellReader } from './cell-reader.js';
import { type FileRow, isBlank } from '../files/cell.js';
import { type Finder, identityOf, type Key, rowsWith } from './row-matcher.js';

/** An identifier is a set of columns that identify a row. */
export interface Identifier {
  readonly columns: readonly Column[];
  /** A new row can be given these values. A generated key cannot. */
  readonly isCreatable: boolean;
}

export interface Located {
  readonly row: FileRow;
  /** Errors stand under their column's key, or under `WHOLE_ROW`. */
  readonly errors: FieldErrors;
  /** The row was looked for by these columns. */
  readonly by: readonly Column[];
  stored?: SourceRow;
}

export const WHOLE_ROW = '';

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

  /** A row goes by the first of the `identifiers` that it fills in. */
  constructor(
    private readonly identifiers: readonly Identifier[],
    private readonly cells: CellReader,
    private readonly find: Finder,
  ) {}

  /** A later row may find the new row under a spelling of its key that the database takes for the same. */
  noteCreated(id: string, { number }: FileRow): void {
    this.byId.set(compact(id), number);
  }

  async locate(rows: readonly FileRow[]): Promise<Located[]> {
    const isFilled = (row: FileRow, { columns }: Identifier): boolean =>
      columns.every((column) => !isBlank(this.cells.cellOf(row, column)));
    const all = rows.map((row) => {
      const identifier = this.identifiers.find((candidate) => isFilled(row, candidate));
      return { row, identifier, errors: {}, by: identifier?.columns ?? [], stored: undefined };
    });
    await this.cells.learnLabels(all, ({ by }, column) => by.includes(column));
    for (const [identifier, group] of groupBy(all, (one) => one.identifier)) {
      if (identifier) await this.match(identifier, group);
    }
    return all;
  }

  private async match({ columns, isCreatable }: Identifier, group: readonly Located[]): Promise<void> {
    const spellings = group.map(({ row, errors }) => this.cells.keysOf(row, columns, errors));
    const found = await rowsWith(columns, spellings.flat(), this.find);
    group.forEach((one, index) => {
      const keys = spellings[index]!;
      const matches = found.splice(0, keys.length);
      if (keys.length === 0) return;
      const [stored, another] = matches.find((rows) => rows.length > 0) ?? [];
      const earlier = this.earlierRow(one, keys.at(-1)!, stored);
      if (another) refuse(one, (fields) => coded('severalMatch', { fields, id: stored!.id, otherId: another.id }));
      else if (earlier) refuse(one, (fields) => coded('sameKey', { earlier, row: one.row.number, fields }));
      else if (!stored && !isCreatable) refuse(one, (fields) => coded('noneMatches', { fields }));
      else one.stored = stored;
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
