// Knows the entities that one transaction has loaded, and what the database holds for each.
import type { EntityMetadata } from 'typeorm';
import { isToMany } from '../../../definition/entity-path.js';
import { isEntity, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { groupBy, isObjectLiteral } from '../../../support/objects.js';
import { classOf, onLazyLoad } from '../../../support/typeorm-internals.js';
import { eagerPaths } from '../reading/load-entities.js';
import { Assignments } from './assignments.js';
import { evaluateKey, hasKeyExpression } from './key-expressions.js';
import { identityOf, isComplete, keyOf, mayBeInexact, memberIdentity, type Values } from './keys.js';
import { loadAt, type Loaded, loadRelated, type RelatedOptions } from './load-related.js';
import { OverwrittenColumns } from './overwritten-columns.js';
import { alignOwnKeys, noteAgreement, ownKey } from './own-keys.js';
import { SpreadMarks } from './spread-marks.js';
import type { Statements } from './statements.js';
import { addressesOf, byRelation, columnsOf, TrackedRow } from './tracked-row.js';

// A soft-deleted row may itself point to a soft-deleted row, and they may form a ring.
const HIDDEN_DEPTH = 3;

export interface GivenEntity {
  readonly entity: object;
  readonly metadata: EntityMetadata;
}

export class Tracker {
  private readonly rows = new WeakMap<object, TrackedRow>();
  private isShared = false;
  private undoLog?: ({ row: TrackedRow } & Pick<TrackedRow, 'baseline' | 'removed'>)[];
  private readonly keepForUndo = (row: TrackedRow): void =>
    void this.undoLog?.push({ row, baseline: row.baseline, removed: row.removed });

  readonly assignments: Assignments;
  readonly overwritten: OverwrittenColumns;
  readonly marks = new SpreadMarks();

  /** `shown` are the relations that entities are loaded with besides their eager ones. */
  constructor(
    readonly statements: Statements,
    private readonly shown: ReadonlySet<EntityRelation>,
    private readonly onLoad: (relation: EntityRelation) => void,
  ) {
    this.assignments = new Assignments(statements, (entity) => this.forget(entity as object));
    this.overwritten = new OverwrittenColumns(statements);
  }

  /** From now on the app's code has the transaction's manager, and may write through it. */
  shareWithApp(): void {
    this.isShared = true;
    this.marks.start();
  }

  /** The app's own statements may change a row that it has saved, just as one that was loaded. */
  noteSaved(row: TrackedRow): void {
    if (this.isShared) this.assignments.watchLater(row);
  }

  rowOf(entity: unknown): TrackedRow | undefined {
    return isEntity(entity) ? this.rows.get(entity) : undefined;
  }

  forget(entity: object): void {
    this.rows.delete(entity);
  }

  /** A spread copy such as `{ ...entity }` is known too, since it holds what we loaded. */
  knows(given: GivenEntity): boolean {
    return this.rows.has(given.entity) || this.originalOf(given) !== undefined;
  }

  /** A relation that we loaded only for a column or a cascade does not count, as the app's own `find` would lack it. */
  isLoadedByApp(row: TrackedRow, relation: EntityRelation): boolean {
    return relation.isEager || !(this.shown.has(relation) || row.attached?.has(relation));
  }

  private originalOf({ entity, metadata }: GivenEntity): TrackedRow | undefined {
    const originals = (isObjectLiteral(entity) ? this.marks.originalsOf(entity) : []).filter(
      (row) => row.baseline && row.metadata.tablePath === metadata.tablePath,
    );
    const hasSameKey = ({ baseline }: TrackedRow): boolean =>
      identityOf(baseline!.key) === identityOf(keyOf(entity, metadata));
    return originals.findLast(hasSameKey) ?? originals.at(-1);
  }

  private recognize(given: GivenEntity): TrackedRow | undefined {
    const { entity } = given;
    if (this.rows.has(entity)) return this.rows.get(entity);
    const original = this.originalOf(given);
    if (!original) return undefined;
    const copy = Object.assign(this.add(entity, original.metadata), { baseline: original.baseline, original });
    original.agreed.forEach((agreed, relation) => copy.agreed.set(relation, agreed));
    copy.placeholders = original.placeholders && new Map(original.placeholders);
    return copy;
  }

  /** Starts tracking an entity, as a row that is not in the database yet. */
  add(entity: object, metadata: EntityMetadata): TrackedRow {
    const row = new TrackedRow(entity, classOf(metadata, entity), this.keepForUndo);
    this.rows.set(entity, row);
    return row;
  }

  /** Takes in entities that were just loaded, with their related rows. */
  async track(metadata: EntityMetadata, loaded: readonly Loaded[], depth = HIDDEN_DEPTH): Promise<TrackedRow[]> {
    const noted: TrackedRow[] = [];
    const rows = loaded.map(({ entity, id }) => this.note(entity, metadata, noted, id));
    if (depth > 0) await this.loadHiddenTargets(noted, depth);
    return rows;
  }

  /** Entities that the app made are looked up by their keys, as TypeORM would. */
  async rowsFor(given: readonly GivenEntity[]): Promise<TrackedRow[]> {
    const unknown: TrackedRow[] = [];
    const rows: TrackedRow[] = [];
    for (const one of given) {
      const known = this.recognize(one);
      // A spread that was given the key of another row stands for that row.
      const isOther = known?.original !== undefined && known.hasNewKey() && (await this.namesStoredRow(known));
      rows.push(known && !isOther ? known : unknown[unknown.push(this.add(one.entity, one.metadata)) - 1]!);
    }
    for (const row of unknown.filter(hasKeyExpression)) await evaluateKey(this.statements, row);
    const keyed = unknown.filter(({ entity, metadata }) => isComplete(keyOf(entity, metadata)));
    for (const [metadata, group] of groupBy(keyed, (row) => row.metadata)) {
      const addresses = group.map(({ entity }) => ({ key: keyOf(entity, metadata) }));
      (await loadAt(this.statements, metadata, addresses, [])).forEach((stored, index) => {
        const row = group[index]!;
        if (!stored) return;
        row.loadedAs(stored.entity);
        // The database may spell the key otherwise, which is no change.
        row.baseline = { ...row.baseline!, ...addresses[index]! };
      });
    }
    return rows;
  }

  /** Tells whether some stored row has the key that the entity has now. */
  async namesStoredRow({ entity, metadata }: TrackedRow): Promise<boolean> {
    const key = keyOf(entity, metadata);
    return isComplete(key) && (await this.statements.read(metadata, [{ key }]))[0] !== undefined;
  }

  /** Loads the rows that each of these is related to now. The given rows are of one class. */
  async related(
    rows: readonly TrackedRow[],
    relation: EntityRelation,
    reach: RelatedOptions,
    depth?: number,
  ): Promise<TrackedRow[][]> {
    const lists = await loadRelated(this.statements, rows[0]!.metadata, addressesOf(rows), relation, reach);
    await this.track(relation.inverseEntityMetadata, lists.flat(), depth);
    return lists.map((list) => list.map(({ entity }) => this.rows.get(entity)!));
  }

  /** Loads the stored members of relations that were assigned without being loaded, so that a save can compare them. */
  async loadAssignedRelations(rows: readonly TrackedRow[]): Promise<void> {
    for (const row of rows.filter(({ baseline }) => baseline)) {
      for (const [relation, list] of row.placeholders ?? []) {
        if (propertyOf(row.entity, relation) !== list && row.placeholders!.delete(relation))
          row.noteStored(new Map(), [[relation, undefined]]);
      }
    }
    for (const [relation, group] of byRelation(rows, isAssigned)) {
      const own = relation.isWithJoinColumn;
      const lists = await this.related(group, relation, { deleted: own ? 'all' : 'none' });
      const withoutTarget = own ? group.filter((_, at) => lists[at]!.length === 0) : [];
      const dangling = await this.withForeignKey(withoutTarget, relation);
      group.forEach((row, at) => {
        if (!dangling.includes(row)) row.noteStored(new Map(), [[relation, lists[at]!.map(({ entity }) => entity)]]);
      });
    }
  }

  align(row: TrackedRow): Promise<void> {
    return alignOwnKeys(row, (relation, key) => this.targetOf(relation, key));
  }

  /** If `work` fails, the baselines are put back, just as a savepoint undoes its writes. */
  async undoingOnFailure<Result>(work: () => Promise<Result>): Promise<Result> {
    const outer = this.undoLog;
    const log = (this.undoLog = outer ?? []);
    const start = log.length;
    try {
      return await work();
    } catch (error) {
      for (const { row, ...before } of log.splice(start).reverse()) Object.assign(row, before);
      throw error;
    } finally {
      this.undoLog = outer;
    }
  }

  private async targetOf(relation: EntityRelation, key: Values): Promise<object | null | undefined> {
    if ([...key.values()].includes(null)) return null;
    if (key.size < relation.joinColumns.length || !isComplete(key)) return undefined;
    const metadata = relation.inverseEntityMetadata;
    const address = { key: new Map([...key].map(([column, value]) => [column.referencedColumn!, value])) };
    const [found] = await loadAt(this.statements, metadata, [address], eagerPaths(metadata));
    return found && (await this.track(metadata, [found]))[0]!.entity;
  }

  private note(entity: object, metadata: EntityMetadata, noted: TrackedRow[], id?: string): TrackedRow {
    const known = this.rows.get(entity);
    if (known) return known;
    const row = this.add(entity, metadata);
    for (const column of columnsOf(row.metadata)) {
      // An unselected column holds only what its property starts with, which would pass for the stored value.
      if (!column.isSelect && !column.isPrimary && propertyOf(entity, column) !== undefined)
        setProperty(entity, column, undefined);
    }
    row.loadedAs(entity, mayBeInexact(row.metadata) ? id : undefined);
    this.marks.add(row);
    this.assignments.watchLater(row);
    noted.push(row);
    for (const relation of row.metadata.relations) {
      const members = row.members(relation);
      for (const member of members) this.note(member, relation.inverseEntityMetadata, noted);
      const value = propertyOf(entity, relation);
      if (members.length > 0) this.onLoad(relation);
      if (Array.isArray(value) && !relation.isEager && !this.shown.has(relation))
        (row.placeholders ??= new Map()).set(relation, value);
      noteAgreement(row, [relation]);
      if (relation.isLazy && value === undefined)
        onLazyLoad(entity, relation, (loaded) => this.noteLazy(row, relation, loaded));
    }
    return row;
  }

  private async noteLazy(row: TrackedRow, relation: EntityRelation, loaded: unknown): Promise<void> {
    const noted: TrackedRow[] = row.baseline && loaded === null ? [row] : [];
    for (const member of [loaded].flat().filter(isEntity)) this.note(member, relation.inverseEntityMetadata, noted);
    this.onLoad(relation);
    this.noteLoaded(row, relation, loaded);
    // It may be read after the commit, when the connection has gone.
    if (this.statements.manager.queryRunner!.isTransactionActive) await this.loadHiddenTargets(noted, HIDDEN_DEPTH);
  }

  /** Records a relation that was loaded after its holder. */
  private noteLoaded(row: TrackedRow, relation: EntityRelation, value: unknown): void {
    if (row.baseline) row.noteStored(new Map(), [[relation, value]]);
    const agreed = row.agreed.get(relation);
    if (agreed)
      row.agreed.set(relation, { ...agreed, related: value === undefined ? value : memberIdentity(relation, value) });
  }

  /** Puts a relation's members on an entity that lacks them, without that being a change. */
  attach(row: TrackedRow, relation: EntityRelation, members: readonly TrackedRow[] | undefined): void {
    const entities = members?.map(({ entity }) => entity);
    const value = !entities || isToMany(relation) ? entities : (entities[0] ?? null);
    setProperty(row.entity, relation, value);
    (row.attached ??= new Set()).add(relation);
    this.noteLoaded(row, relation, value);
  }

  /** Adds to a loaded list the soft-deleted members that it was loaded without. That is no change either. */
  attachDeleted(row: TrackedRow, relation: EntityRelation, members: readonly TrackedRow[]): void {
    const [list, known] = [propertyOf(row.entity, relation), row.baseline!.relations.get(relation)];
    if (!Array.isArray(list) || !known) return;
    const held = new Set([...known.keys(), ...list.map((member) => memberIdentity(relation, member))]);
    const missing = members.map(({ entity }) => entity).filter((entity) => !held.has(memberIdentity(relation, entity)));
    for (const entity of missing) list.push(entity);
    row.noteStored(new Map(), [[relation, [...known.values(), ...missing]]]);
  }

  /** A join gives null for a soft-deleted or missing row. The first kind is loaded; the second becomes unknown. */
  private async loadHiddenTargets(rows: readonly TrackedRow[], depth: number): Promise<void> {
    const looksEmpty = ({ entity, baseline }: TrackedRow, relation: EntityRelation): boolean =>
      relation.isWithJoinColumn &&
      baseline?.relations.get(relation)?.size === 0 &&
      propertyOf(entity, relation) === null &&
      ![...ownKey(entity, relation).values()].includes(null);
    for (const [relation, group] of byRelation(rows, looksEmpty)) {
      const holders = await this.withForeignKey(group, relation);
      const lists = holders.length > 0 ? await this.related(holders, relation, { deleted: 'all' }, depth - 1) : [];
      lists.forEach((list, at) => this.attach(holders[at]!, relation, list.length > 0 ? list : undefined));
    }
  }

  /** Gives the rows whose foreign key is set, whether or not the row that it names exists. */
  private async withForeignKey(rows: readonly TrackedRow[], relation: EntityRelation): Promise<TrackedRow[]> {
    if (rows.length === 0) return [];
    const keys = await this.statements.read(rows[0]!.metadata, addressesOf(rows), relation.joinColumns);
    return rows.filter((_, index) => keys[index] && isComplete(keys[index]));
  }
}

function isAssigned({ entity, baseline }: TrackedRow, relation: EntityRelation): boolean {
  return (
    baseline?.relations.has(relation) === false &&
    relation.persistenceEnabled &&
    propertyOf(entity, relation) !== undefined
  );
}
