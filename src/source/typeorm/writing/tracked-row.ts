import type { EntityMetadata } from 'typeorm';
import { isToMany } from '../../../definition/entity-path.js';
import { membersOf, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { groupBy, remembering } from '../../../support/objects.js';
import { instantiate } from '../../../support/typeorm-internals.js';
import type { LinePlace } from '../../attempted-row.js';
import { identityOf, keyOf, memberIdentity, type Values } from './keys.js';
import { differs, remember, type Remembered } from './remembered.js';

export interface StoredKey {
  readonly key: Values;
  /** The row id is kept for a key that the driver may not read exactly. */
  readonly id?: string;
  /** The database may have given the row id when the row was inserted. */
  readonly insertedId?: string;
}

/** A baseline is what an entity held when last loaded or written. It is never changed, so a rollback can restore it. */
export interface Baseline extends StoredKey {
  readonly columns: ReadonlyMap<EntityColumn, Remembered>;
  /** Holds each loaded relation's members by their identity. */
  readonly relations: ReadonlyMap<EntityRelation, ReadonlyMap<string, unknown>>;
}

/** Gives the stored columns that are properties. The others are written through their relations, or by TypeORM. */
export const columnsOf = remembering(({ columns, relations }: EntityMetadata): EntityColumn[] =>
  columns.filter(
    ({ isVirtual, isVirtualProperty, isDiscriminator, propertyPath }) =>
      !(isVirtual || isVirtualProperty || isDiscriminator) &&
      relations.every((relation) => relation.propertyPath !== propertyPath),
  ),
);

export function membersByIdentity(relation: EntityRelation, value: unknown): Map<string, unknown> {
  const members = new Map<string, unknown>();
  for (const member of Array.isArray(value) ? value : value === null ? [] : [value])
    members.set(memberIdentity(relation, member), member);
  return members;
}

/** Pairs an entity with what the database is known to hold for it. */
export class TrackedRow {
  /** This is absent while the row is not in the database. */
  baseline?: Baseline;
  /** This transaction has deleted it for good. */
  removed = false;
  /** Remembers a foreign key property and its relation as they last agreed, to tell which of them has changed since. */
  readonly agreed = new Map<EntityRelation, { key: string; related: string | undefined }>();
  /** When this row is saved as a copy, these children stay with the original. */
  leftBehind?: Set<unknown>;
  /** The entity's own code made these lists up, as `@AfterLoad` may. They say nothing of the stored members. */
  placeholders?: Map<EntityRelation, unknown>;
  /** We put these relations on the entity after it was loaded. */
  attached?: Set<EntityRelation>;
  /** A spread copy knows the row that it was made from. */
  original?: TrackedRow;
  /** A form has changed these relations' lines. The next save follows them as it would a cascade, and deletes these rows. */
  editedLines?: Map<EntityRelation, readonly TrackedRow[]>;
  /** This row was posted as a line. */
  line?: LinePlace;

  constructor(
    readonly entity: object,
    readonly metadata: EntityMetadata,
    private readonly onRevise: (row: TrackedRow) => void,
  ) {}

  /** Makes the values of `loaded` the baseline. */
  loadedAs(loaded: object, id?: string): void {
    const { metadata } = this;
    const relations = metadata.relations.filter((relation) => propertyOf(loaded, relation) !== undefined);
    this.baseline = this.revised(
      { key: keyOf(loaded, metadata), id },
      new Map(columnsOf(metadata).map((column) => [column, propertyOf(loaded, column)])),
      loaded === this.entity ? relations.map((relation) => [relation, propertyOf(loaded, relation)]) : [],
    );
  }

  /** Records what the database now holds. An `undefined` value is no longer known. A new row gets its key from `at`. */
  noteStored(columns: Values, relations: Iterable<readonly [EntityRelation, unknown]> = [], at?: StoredKey): void {
    this.replaceBaseline(this.revised(at ?? this.baseline!, columns, relations));
  }

  replaceBaseline(baseline: Baseline | undefined, removed = false): void {
    this.onRevise(this);
    this.baseline = baseline;
    this.removed = removed;
  }

  hasNewKey(): boolean {
    return (
      this.baseline !== undefined && identityOf(keyOf(this.entity, this.metadata)) !== identityOf(this.baseline.key)
    );
  }

  /** An entity whose key was cleared or replaced is saved as a new row. The children of the old one are not moved. */
  becomeCopy(): void {
    for (const [relation, members] of this.baseline!.relations) {
      if (relation.isOneToMany || relation.isOneToOneNotOwner)
        members.forEach((member) => (this.leftBehind ??= new Set()).add(member));
    }
    this.original = undefined;
    this.replaceBaseline(undefined);
  }

  /** After a spread copy is saved, its original gets what was written, unless it has changes of its own there. */
  updateOriginal(): void {
    const { original, baseline } = this;
    if (!original?.baseline || !baseline) return;
    const [ownColumns, ownTargets] = [original.changedColumns(), original.changedTargets()];
    for (const [column, remembered] of baseline.columns) {
      if (remembered === original.baseline.columns.get(column) || ownColumns.has(column)) continue;
      setProperty(original.entity, column, propertyOf(this.entity, column));
    }
    for (const [relation, members] of baseline.relations) {
      if (members === original.baseline.relations.get(relation) || ownTargets.has(relation)) continue;
      setProperty(original.entity, relation, propertyOf(this.entity, relation));
    }
    original.replaceBaseline(baseline);
    this.agreed.forEach((agreed, relation) => original.agreed.set(relation, agreed));
  }

  changedColumns(): Values {
    const { entity, metadata, baseline } = this;
    const changed: Values = new Map();
    for (const column of columnsOf(metadata)) {
      if (baseline && (column.isPrimary || !column.isUpdate || column.asExpression)) continue;
      const value = propertyOf(entity, column);
      if (value !== undefined && differs(column, value, baseline?.columns.get(column))) changed.set(column, value);
    }
    return changed;
  }

  /** Gives the to-one relations whose foreign key is in this row, and that now point to another row. */
  changedTargets(): Map<EntityRelation, unknown> {
    const changed = new Map<EntityRelation, unknown>();
    for (const relation of this.metadata.relationsWithJoinColumns) {
      const target = propertyOf(this.entity, relation);
      if (target === undefined || !relation.persistenceEnabled) continue;
      const before = this.baseline?.relations.get(relation);
      const same = before && (target === null ? before.size === 0 : before.has(memberIdentity(relation, target)));
      if (!same) changed.set(relation, target);
    }
    return changed;
  }

  members(relation: EntityRelation): object[] {
    return membersOf(this.entity, relation);
  }

  /** Builds an entity that holds the baseline, which is the row before its changes. */
  databaseEntity(): object {
    const entity = instantiate(this.metadata);
    for (const [column, { value }] of this.baseline!.columns) setProperty(entity, column, value);
    for (const [relation, members] of this.baseline!.relations) {
      setProperty(entity, relation, isToMany(relation) ? [...members.values()] : ([...members.values()][0] ?? null));
    }
    return entity;
  }

  private revised(
    before: StoredKey & Partial<Baseline>,
    values: Values,
    related: Iterable<readonly [EntityRelation, unknown]>,
  ): Baseline {
    const [columns, relations, own] = [new Map(before.columns), new Map(before.relations), columnsOf(this.metadata)];
    for (const [column, value] of values) {
      if (value === undefined) columns.delete(column);
      else if (own.includes(column)) columns.set(column, remember(column, value));
    }
    for (const [relation, value] of related) {
      if (value === undefined) relations.delete(relation);
      else relations.set(relation, membersByIdentity(relation, value));
    }
    return { key: before.key, id: before.id, insertedId: before.insertedId, columns, relations };
  }
}

export function addressesOf(rows: readonly TrackedRow[]): Baseline[] {
  return rows.map(({ baseline }) => baseline!);
}

/** Groups the rows that `wanted` accepts by class and relation, and leaves out the empty groups. */
export function byRelation(
  rows: readonly TrackedRow[],
  wanted: (row: TrackedRow, relation: EntityRelation) => boolean,
): [EntityRelation, TrackedRow[]][] {
  return [...groupBy(rows, (row) => row.metadata)].flatMap(([{ relations }, group]) =>
    relations
      .map((relation): [EntityRelation, TrackedRow[]] => [relation, group.filter((row) => wanted(row, relation))])
      .filter(([, holders]) => holders.length > 0),
  );
}
