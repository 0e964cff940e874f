// Foresees, without writing, which rows the entity's unique constraints would refuse.
import type { EntityMetadata } from 'typeorm';
import type { EntityColumn } from '../../../definition/storage.js';
import { memberValue } from '../../../support/typeorm-internals.js';
import { identityOf, isComplete, type Values } from './keys.js';
import type { Statements } from './statements.js';
import type { TrackedRow } from './tracked-row.js';

function constraintsOf({ uniques, indices, primaryColumns }: EntityMetadata): (readonly EntityColumn[])[] {
  const whole = indices.filter(({ isUnique, where }) => isUnique && !where);
  return [primaryColumns, ...[...uniques, ...whole].map(({ columns }) => columns)];
}

/** Remembers the rows that it has checked as if they were written, so that two rows of one file can conflict. */
export class UniqueCheck {
  private readonly taken = new Set<string>();
  private readonly freed = new Set<string>();

  constructor(
    private readonly statements: Statements,
    private readonly metadata: EntityMetadata,
  ) {}

  /** Gives, for each row, the columns of a constraint that it would break. */
  async run(rows: readonly TrackedRow[]): Promise<(readonly EntityColumn[] | undefined)[]> {
    const broken = new Map<TrackedRow, readonly EntityColumn[]>();
    for (const [place, columns] of constraintsOf(this.metadata).entries()) {
      const valuesIn = (entity: object): Values =>
        new Map(columns.map((column) => [column, memberValue(column, entity)]));
      const nameOf = (values: Values): string => place + identityOf(values);
      const moves = rows
        .map((row) => ({ row, key: valuesIn(row.entity), old: row.baseline && nameOf(valuesIn(row.databaseEntity())) }))
        .filter(({ key, old }) => nameOf(key) !== old);
      const claims = moves.filter(({ key }) => isComplete(key));
      const holders = await this.statements.read(this.metadata, claims, this.metadata.primaryColumns);
      const holderOf = new Map(claims.map((claim, index) => [claim, holders[index]]));
      for (const move of moves) {
        const { row, key, old } = move;
        if (old) this.freed.add(old);
        if (!isComplete(key)) continue;
        const holder = holderOf.get(move);
        // Where the collation ignores case, a row that only respells its value finds itself.
        const isHeld = holder && !(row.baseline && identityOf(holder) === identityOf(row.baseline.key));
        if (this.taken.has(nameOf(key)) || (isHeld && !this.freed.has(nameOf(key)))) broken.set(row, columns);
        this.taken.add(nameOf(key));
      }
    }
    return rows.map((row) => broken.get(row));
  }
}
