import type { EntityManager, EntityMetadata } from 'typeorm';
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { entityValue } from '../../../definition/entity-value.js';
import { setProperty } from '../../../definition/properties.js';
import type { Condition } from '../../../query/query.js';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { chunks } from '../../../support/objects.js';
import { instantiate } from '../../../support/typeorm-internals.js';
import type { CellValue } from '../../../wire/values.js';
import { cellValue } from '../../cell-value.js';
import {
  type Draft,
  type LineEditor,
  type Selection,
  type SourceRow,
  type Turns,
  type WritePlan,
  type Writer,
} from '../../source.js';
import type { Access } from '../access.js';
import { duplicate, explainDuplicate, explainWrite, failureOf } from '../failures.js';
import { learnColumns } from '../planning/learn-columns.js';
import { lineAccess, selectLineIds } from '../reading/line-access.js';
import { hookPaths } from '../reading/load-entities.js';
import { loadRows, selectIds } from '../reading/load-rows.js';
import { allOf, ROOT, TRUE } from '../sql/sql.js';
import { WhereCompiler } from '../sql/where.js';
import { CountedSession } from './counted-session.js';
import { Events } from './events.js';
import { routeWrites } from './hook-manager.js';
import { evaluateKey, hasKeyExpression } from './key-expressions.js';
import { isComplete, keyOf } from './keys.js';
import { LineWriter } from './line-writer.js';
import { noteAgreement } from './own-keys.js';
import { readRows } from './read-rows.js';
import { RelationWriter } from './relation-writer.js';
import { Removal } from './remove.js';
import { RowDraft } from './row-draft.js';
import { Save } from './save.js';
import { changedKey } from './save-plan.js';
import { Staleness } from './staleness.js';
import { Statements } from './statements.js';
import { addressesOf, type TrackedRow } from './tracked-row.js';
import { Tracker } from './tracker.js';
import type { Transaction } from './transaction.js';
import { TurnWatch } from './turn-watch.js';
import { UniqueCheck } from './unique-check.js';

const IDS_PER_STATEMENT = 1000;
// The timings of a long write would pile up.
const MOST_TIMED = 1000;

/** These are compiled before the transaction begins, because the app's code in them may need a connection. */
export interface WriteConditions {
  readonly offers: ReadonlyMap<Column, string>;
  /** A locked row must meet this condition, which joins the scope and the plan's `matching`. */
  readonly wanted: string;
  readonly plan: WritePlan;
}

/** Carries out the steps of a write, and lives for one transaction. */
export class EntityWriter implements Writer {
  readonly relations: RelationWriter;
  readonly savesOneByOne: boolean;
  private readonly access: Access;
  private readonly session: CountedSession;
  private readonly staleness: Staleness;
  private readonly tracker: Tracker;
  private readonly events: Events;
  private isWriting = false;
  private forks = 0;
  private uniques?: UniqueCheck;

  constructor(
    access: Access,
    private readonly transaction: Transaction,
    private readonly conditions: WriteConditions,
  ) {
    const { manager } = transaction;
    this.session = new CountedSession(manager);
    this.access = { ...access, session: this.session };
    const shown = new Set(hookPaths(access).flat());
    const { isLong = false, sharesStatements = isLong, lines } = conditions.plan;
    this.tracker = new Tracker(
      new Statements(access.database, manager, this.access.session, sharesStatements || Boolean(lines?.size)),
      shown,
      (relation) => this.staleness.include(relation),
    );
    const offers = [...conditions.offers].flatMap(([{ options }, sql]) =>
      typeof options.offer === 'function' ? sql : [],
    );
    this.staleness = new Staleness(access.schema.metadata, shown, offers.join(' '));
    this.events = new Events(manager);
    this.savesOneByOne = this.staleness.savesOneByOne;
    this.relations = new RelationWriter(
      () => this.forkedAccess(),
      this.tracker,
      transaction,
      conditions.offers,
      this.staleness,
    );
    routeWrites(manager, this.tracker);
    if (manager.connection.subscribers.length > 0) this.tracker.shareWithApp();
    transaction.onWrite = (statement): void => this.beforeWrite(statement);
  }

  /** Only the app's code asks for this manager, so asking for it starts the watch on what that code writes. */
  get manager(): EntityManager {
    this.tracker.shareWithApp();
    return this.transaction.manager;
  }

  /** Takes our marks off the entities, which the app may keep. */
  end(): void {
    this.tracker.marks.end();
  }

  async lock(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]> {
    const { scope } = this.access;
    const lock = async (access: Access, asked: readonly string[]): Promise<SourceRow[]> => {
      // Nobody may learn, by waiting for it, of a row that is out of their scope.
      const own = this.transaction.isRetry ? await this.admitted(access, asked, scope) : asked;
      // Rows are locked by key alone. The other conditions are checked once the lock is won, on the row as it then is.
      const locked = await this.transaction.lock(access, access.key.among(ROOT, own));
      const admitted = await this.admitted(access, locked, this.conditions.wanted);
      for (const id of admitted) await this.lockLines(access, id);
      return loadRows(access, admitted, selection);
    };
    return this.load(ids, lock);
  }

  find(ids: readonly string[], selection: Selection): Promise<(SourceRow | undefined)[]> {
    return this.load(ids, (access, asked) => readRows(access, asked, selection, access.scope));
  }

  async matching(condition: Condition, limit: number): Promise<string[]> {
    const access = this.forkedAccess();
    await learnColumns(access, condition);
    const where = new WhereCompiler(access.sql, access.schema, false).compile(condition);
    return selectIds(access, allOf([where, access.scope]), ` LIMIT ${limit}`);
  }

  async reread(id: string, selection: Selection): Promise<SourceRow | undefined> {
    return (await readRows(this.forkedAccess(), [id], selection, TRUE))[0];
  }

  watchTurns(columns: readonly Column[]): Promise<Turns | undefined> {
    return TurnWatch.open(this.forkedAccess(), this.tracker, this.session, columns);
  }

  async drafts(rows: readonly SourceRow[]): Promise<Draft[]> {
    const loaded = rows.map(({ entity, id }) => ({ entity: entity!, id }));
    const tracked = await this.tracker.track(this.access.schema.metadata, loaded);
    return tracked.map((row, index) => new RowDraft(row, this.staleness.revision, rows[index]!.id));
  }

  blankDraft(): Draft {
    return this.blankOf(this.access.schema.metadata);
  }

  linesOf(column: Column): LineEditor {
    const { tracker, transaction, conditions, staleness } = this;
    const access = (): Access => lineAccess(this.forkedAccess(), column);
    return new LineWriter(column, tracker, {
      relations: new RelationWriter(access, tracker, transaction, conditions.offers, staleness),
      blankDraft: () => this.blankOf(column.lines!.schema.metadata),
      setValue: (...given) => this.setValue(...given),
    });
  }

  isStale(draft: Draft): boolean {
    return (draft as RowDraft).revision !== this.staleness.revision;
  }

  setValue(draft: Draft, column: Column, value: CellValue): void {
    const field = (column.stored ?? column.field) as EntityField;
    const row = this.rowOf(draft);
    // A bulk edit gives one document to many rows, whose hooks and listeners may each change it.
    const own = field.type === 'json' ? cellValue(field, value) : value;
    setProperty(draft.entity, field.column!, entityValue(field, own));
    // The row showed something else, so the entity's value was not the stored one: `@AfterLoad` may have changed it.
    if (row.baseline && !row.changedColumns().has(field.column!)) row.noteStored(new Map([[field.column!, undefined]]));
  }

  async save(drafts: readonly Draft[]): Promise<string[]> {
    const rows = this.rowsWithSameKeys(drafts);
    if (rows.some(({ removed }) => removed)) throw new RequestError(409, coded('deletedMeanwhile'));
    const created = rows.filter(({ baseline }) => !baseline);
    for (const row of created.filter(hasKeyExpression)) await evaluateKey(this.tracker.statements, row);
    await this.refuseTakenKeys(created);
    await this.writing(() => new Save(this.tracker, this.events).run(rows));
    const fresh = await this.idsOf(rows.filter((_, index) => drafts[index]!.id === undefined));
    return drafts.map(({ id }) => id ?? fresh.shift()!);
  }

  release(drafts: readonly Draft[]): void {
    // Even a weak map keeps them until a full collection, which slows a long import.
    if (!this.events.areHeard(this.access.schema.metadata))
      for (const { entity } of drafts) this.tracker.forget(entity);
  }

  async foreseeDuplicates(drafts: readonly Draft[]): Promise<(Error | undefined)[]> {
    const { metadata } = this.access.schema;
    // A listener could still make a value unique.
    if (this.events.areHeard(metadata)) return [];
    this.uniques ??= new UniqueCheck(this.tracker.statements, metadata);
    const broken = await this.uniques.run(drafts.map((draft) => this.rowOf(draft)));
    const refusals: (Error | undefined)[] = [];
    for (const [index, columns] of broken.entries())
      refusals.push(
        columns && (await explainDuplicate(this.access, drafts[index], columns, this.conditions.plan.visible)),
      );
    return refusals;
  }

  /** This uses a plain savepoint, because subscribers would take the end of a nested transaction for a commit. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result> {
    const { manager } = this.transaction;
    await manager.query('SAVEPOINT datatables');
    try {
      const result = await this.tracker.undoingOnFailure(work);
      await manager.query('RELEASE SAVEPOINT datatables');
      return result;
    } catch (error) {
      // If this fails, the transaction is lost, and its next statement says so.
      await manager.query('ROLLBACK TO SAVEPOINT datatables').then(
        () => manager.query('RELEASE SAVEPOINT datatables'),
        () => undefined,
      );
      throw await explainWrite(this.access, error, this.conditions.plan.visible);
    }
  }

  remove(drafts: readonly Draft[]): Promise<void> {
    const mode = this.access.schema.metadata.deleteDateColumn ? 'SoftRemove' : 'Remove';
    return this.writing(() => new Removal(this.tracker, this.events, mode).run(this.rowsWithSameKeys(drafts)));
  }

  restore(drafts: readonly Draft[]): Promise<void> {
    return this.writing(() =>
      new Removal(this.tracker, this.events, 'Recover', true).run(this.rowsWithSameKeys(drafts)),
    );
  }

  purge(drafts: readonly Draft[]): Promise<void> {
    return this.writing(() =>
      new Removal(this.tracker, this.events, 'Remove', true).run(this.rowsWithSameKeys(drafts)),
    );
  }

  private blankOf(metadata: EntityMetadata): Draft {
    const row = this.tracker.add(instantiate(metadata, this.transaction.manager.queryRunner), metadata);
    noteAgreement(row, metadata.relationsWithJoinColumns);
    return new RowDraft(row, this.staleness.revision);
  }

  /** Another table may write the lines without their parent, between the check of the version and the save. */
  private async lockLines(access: Access, id: string): Promise<void> {
    for (const column of this.conditions.plan.lines?.keys() ?? []) {
      const lines = lineAccess(access, column);
      const ids = await selectLineIds(access, column, id);
      if (ids.length > 0) await this.transaction.lock(lines, lines.key.among(ROOT, ids));
    }
  }

  private beforeWrite(statement: string): void {
    const isOurs = this.isWriting && !this.events.isSending;
    this.staleness.notice(statement, isOurs);
    if (isOurs) return;
    this.tracker.assignments.startWatching();
    this.tracker.overwritten.notice(statement);
  }

  private async writing(work: () => Promise<void>): Promise<void> {
    this.isWriting = true;
    try {
      await work();
    } finally {
      this.isWriting = false;
    }
  }

  private rowOf({ entity }: Draft): TrackedRow {
    return this.tracker.rowOf(entity)!;
  }

  /** Gives the drafts' rows, and refuses one whose key a hook has changed. */
  private rowsWithSameKeys(drafts: readonly Draft[]): TrackedRow[] {
    return drafts.map((draft) => {
      const [row, { origin }] = [this.rowOf(draft), draft as RowDraft];
      if (row.hasNewKey() || (origin && !row.removed && row.baseline?.key !== origin)) throw changedKey();
      return row;
    });
  }

  /** A new row's key is checked here, because an old table may have no primary key constraint. */
  private async refuseTakenKeys(rows: readonly TrackedRow[]): Promise<void> {
    const { metadata } = this.access.schema;
    const addresses = rows.map(({ entity }) => ({ key: keyOf(entity, metadata) })).filter(({ key }) => isComplete(key));
    if ((await this.tracker.statements.read(metadata, addresses)).some(Boolean)) throw duplicate([]);
  }

  /** Gives the ids of saved rows, as the database spells them. */
  private async idsOf(rows: readonly TrackedRow[]): Promise<string[]> {
    if (rows.every(({ baseline }) => baseline!.insertedId !== undefined))
      return rows.map(({ baseline }) => baseline!.insertedId!);
    // No row has this id, so a row that cannot be seen is answered as out of reach.
    return (await this.tracker.statements.idsAt(this.access.schema.metadata, addressesOf(rows))).map(
      (id) => id ?? '\0',
    );
  }

  private admitted(access: Access, ids: readonly string[], condition: string): Promise<string[]> {
    if (condition === TRUE || ids.length === 0) return Promise.resolve([...ids]);
    return selectIds(access, allOf([access.key.among(ROOT, ids), condition]));
  }

  private async load(
    ids: readonly string[],
    read: (access: Access, ids: readonly string[]) => Promise<SourceRow[]>,
  ): Promise<(SourceRow | undefined)[]> {
    const rows: (SourceRow | undefined)[] = [];
    for (const chunk of chunks(ids, IDS_PER_STATEMENT)) {
      const access = this.forkedAccess();
      const found = await read(access, chunk).catch((error: unknown) => {
        throw failureOf(access, error) === 'bad-value' ? new RequestError(404, coded('noRow')) : error;
      });
      const byId = new Map(found.map((row) => [row.id, row]));
      // The database may spell an id otherwise, as in another case.
      const asked = new Set(chunk);
      const respelt = found.some(({ id }) => !asked.has(id));
      for (const id of chunk) {
        const [spelt] = respelt && !byId.has(id) ? await selectIds(access, access.key.among(ROOT, [id])) : [id];
        rows.push(byId.get(spelt ?? id));
      }
    }
    return rows;
  }

  /** The result has parameters of its own, so that those of a long transaction do not pile up. */
  private forkedAccess(): Access {
    return { ...this.access, ...this.access.key.forked(this.forks++ < MOST_TIMED) };
  }
}
