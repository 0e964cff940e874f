// Writes what has changed in some entities, and in those that their cascades reach.
import type { EntityMetadata } from 'typeorm';
import { isOwnProperty, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { chunks, groupBy } from '../../../support/objects.js';
import { classOf, keepsTree, refreshRelationIds } from '../../../support/typeorm-internals.js';
import { Events } from './events.js';
import { insertLines, insertRows } from './insert.js';
import { asColumnsOf, clearedColumns, isComplete, referenceTo, type Values } from './keys.js';
import { keyOfLink, linksThatAre } from './links.js';
import { noteAgreement } from './own-keys.js';
import { refresh } from './refresh.js';
import { Removal } from './remove.js';
import { type Difference, type Outcome, SaveEvents } from './save-events.js';
import { removeDroppedLines, writeNamingLines } from './save-lines.js';
import { pointAt, type RowWrite, SavePlan } from './save-plan.js';
import { columnsOf, type StoredKey, type TrackedRow } from './tracked-row.js';
import type { Tracker } from './tracker.js';
import { insertIntoTree, moveInTree } from './trees.js';
import { dependOnOrder } from './update-order.js';

/** Describes what one statement sets in one row. */
interface Change {
  readonly write: RowWrite;
  readonly values: Values;
  readonly targets: Map<EntityRelation, unknown>;
  /** These relations point to rows that have yet to be inserted. */
  readonly waiting: EntityRelation[];
}

/** Lines are part of their parent, so a change to them is an update of it. */
function isEmpty({ values, waiting, write }: Change): boolean {
  return values.size + waiting.length === 0 && !write.row.editedLines;
}

function differenceOf({ write, values, targets, waiting }: Change): Difference {
  const { metadata } = write.row;
  return {
    columns: columnsOf(metadata).filter((column) => values.has(column)),
    relations: metadata.relations.filter((relation) => targets.has(relation) || waiting.includes(relation)),
  };
}

export class Save {
  private plan: SavePlan;
  private readonly outcome: Outcome = { inserted: new Set(), updated: new Map(), linked: [], unlinked: [] };

  constructor(
    private readonly tracker: Tracker,
    private readonly events: Events,
  ) {}

  async run(roots: readonly TrackedRow[]): Promise<void> {
    const { tracker } = this;
    const events = new SaveEvents(tracker, this.events);
    const differences = (write: RowWrite): Difference | undefined => {
      const change = this.changeOf(write);
      return isEmpty(change) ? undefined : differenceOf(change);
    };
    await tracker.assignments.recheck();
    const edited = roots.flatMap((row) => (row.editedLines ? { row, lines: [...row.editedLines] } : []));
    // Dropped lines go first, to free their unique values. One that its parent refers to has to go last.
    const removeDropped = async (isReferredTo: boolean): Promise<void> => {
      for (const { row, lines } of edited)
        await removeDroppedLines(
          tracker,
          this.events,
          row,
          lines.filter(([{ isOwning }]) => isOwning === isReferredTo),
        );
    };
    await removeDropped(false);
    this.plan = await SavePlan.of(tracker, roots, true);
    // Listeners may change any row, so the plan is made again until all that is in it has been announced.
    while (await events.sendBefore(this.plan, differences)) this.plan = await SavePlan.of(tracker, roots, false);

    const { orphans, lists } = this.plan;
    const all = this.plan.orderedWrites();
    const stored = all.filter(({ row }) => row.baseline);
    // A one-to-one relation must be free before another row can take it, and so must a line's unique value.
    const leaving = ({ row, parents }: RowWrite): boolean =>
      row.line !== undefined || [...parents.values()].includes(null);
    const first = new Set(stored.filter((write) => leaving(write) && this.changeOf(write).waiting.length === 0));
    await this.update([...first]);
    const incomplete = await this.insert(all.filter(({ row }) => !row.baseline));
    await this.update(incomplete, false);
    await this.update(stored.filter((write) => !first.has(write)));
    await this.changeLinks();
    for (const { row } of edited) row.editedLines = undefined;
    await removeDropped(true);
    for (const [row, relation, members] of lists) row.noteStored(new Map(), [[relation, members]]);
    for (const { row } of all) {
      refreshRelationIds(row.metadata, row.entity);
      row.updateOriginal();
      row.line = undefined;
      tracker.noteSaved(row);
    }
    // The orphans' events are sent with those of the save.
    const unheard = new Events(tracker.statements.manager, false);
    await new Removal(tracker, unheard, 'Remove').runAlone(orphans.delete);
    await new Removal(tracker, unheard, 'SoftRemove').runAlone(orphans['soft-delete']);
    tracker.assignments.clear();
    await events.sendAfter(this.plan, this.outcome);
  }

  private changeOf(write: RowWrite): Change {
    const { row, whole, parents } = write;
    const values = whole ? row.changedColumns() : new Map<EntityColumn, unknown>();
    const change: Change = { write, values, targets: new Map(), waiting: [] };
    const targets = whole ? row.changedTargets() : new Map<EntityRelation, unknown>();
    for (const [relation, parent] of parents) targets.set(relation, parent);
    for (const [relation, target] of targets) {
      const tracked = this.tracker.rowOf(target);
      if (tracked && !tracked.baseline && this.plan.writes.has(tracked)) {
        change.waiting.push(relation);
        for (const column of relation.joinColumns) if (column.isNullable) values.delete(column);
        continue;
      }
      // A foreign key that is its own property has followed the relation already, unless a list has dropped the row.
      const isCleared = (column: EntityColumn): boolean => parents.has(relation) || !isOwnProperty(column, relation);
      const reference = referenceTo(
        target,
        target === null ? clearedColumns(relation).filter(isCleared) : relation.joinColumns,
      );
      if ([...reference.values()].includes(undefined)) continue;
      change.targets.set(relation, target);
      for (const [column, value] of reference) {
        if (!row.baseline || (column.isUpdate && !column.isPrimary)) values.set(column, value);
      }
    }
    return change;
  }

  /** Inserts rows after those that they refer to. Gives the rows of a ring, whose foreign keys are set later. */
  private async insert(writes: readonly RowWrite[]): Promise<RowWrite[]> {
    const incomplete: RowWrite[] = [];
    for (let left = writes; left.length > 0; left = left.filter(({ row }) => !row.baseline)) {
      const changes = left.map((write) => this.changeOf(write));
      let ready = changes.filter(({ waiting }) => waiting.length === 0);
      if (ready.length === 0) {
        ready = [changes.find(({ waiting }) => waiting.every(({ isNullable }) => isNullable)) ?? changes[0]!];
        incomplete.push(ready[0]!.write);
      }
      for (const [metadata, group] of groupBy(ready, ({ write: { row } }) => classOf(row.metadata, row.entity)))
        await this.insertAll(metadata, group);
    }
    return incomplete;
  }

  private async insertAll(metadata: EntityMetadata, changes: readonly Change[]): Promise<void> {
    const { statements } = this.tracker;
    // A hook may have chosen a subclass, which has objects of its own for embedded columns.
    const all = changes.map(({ write, values }) =>
      write.row.metadata === metadata ? values : asColumnsOf(metadata, values),
    );
    const insert = keepsTree(metadata) ? insertIntoTree : changes[0]!.write.row.line ? insertLines : insertRows;
    const generated: StoredKey[] = [];
    const items = changes.map(({ write: { row } }, index) => ({ row, values: all[index]! }));
    await writeNamingLines(statements, items, async (some) => {
      for (const key of await insert(
        statements,
        metadata,
        some.map(({ values }) => values),
      ))
        generated.push(key);
    });
    changes.forEach((change, index) => {
      const { row } = change.write;
      const { key } = generated[index]!;
      if (!isComplete(key)) throw new Error(`The database did not say which key it gave to the new ${metadata.name}.`);
      for (const [column, value] of key) {
        change.values.set(column, value);
        if (columnsOf(metadata).includes(column)) setProperty(row.entity, column, value);
      }
      this.noteStored(change, generated[index]);
      this.outcome.inserted.add(row);
    });
    await refresh(
      statements,
      changes.map(({ write, values }) => ({ row: write.row, values })),
      true,
    );
  }

  private async update(writes: readonly RowWrite[], announced = true): Promise<void> {
    const { statements } = this.tracker;
    const changes = writes.map((write) => this.changeOf(write)).filter((change) => !isEmpty(change));
    for (const [metadata, group] of groupBy(changes, ({ write }) => write.row.metadata)) {
      if (announced && this.events.areHeard(metadata))
        for (const change of group) this.outcome.updated.set(change.write.row, differenceOf(change));
      const addressed = group.map(({ write: { row }, values }) => ({ row, address: row.baseline!, values }));
      // Each move in a tree starts from where the one before has left it.
      for (const batch of keepsTree(metadata) ? addressed.map((one) => [one]) : [addressed]) {
        if (keepsTree(metadata)) await moveInTree(statements, metadata, batch[0]!.address, batch[0]!.values);
        const due = batch.filter(
          ({ values }) => values.size > 0 || metadata.versionColumn || metadata.updateDateColumn,
        );
        await writeNamingLines(statements, due, async (some) => {
          const takeTurns = statements.mergesUpdates && dependOnOrder(metadata, some);
          for (const part of takeTurns ? chunks(some, 1) : [some]) await statements.update(metadata, part);
        });
      }
      for (const change of group) this.noteStored(change);
      await refresh(statements, addressed);
    }
  }

  private noteStored({ write: { row, parents }, values, targets }: Change, at?: StoredKey): void {
    for (const [relation, target] of targets) {
      if (target !== null || parents.has(relation)) pointAt(row.entity, relation, target);
      parents.delete(relation);
    }
    const held = [...targets].map(([relation]) => [relation, propertyOf(row.entity, relation)] as const);
    row.noteStored(values, held, at);
    noteAgreement(row, targets.keys());
  }

  private async changeLinks(): Promise<void> {
    const { plan, outcome } = this;
    const { statements } = this.tracker;
    outcome.unlinked = await linksThatAre('stored', statements, plan.unlinked);
    for (const [junction, links] of groupBy(outcome.unlinked, (link) => link.junction)) {
      const addresses = links.map((link) => ({ key: keyOfLink(link) }));
      await statements.delete(junction, addresses);
    }
    outcome.linked = await linksThatAre('missing', statements, plan.linked);
    for (const [junction, links] of groupBy(outcome.linked, (link) => link.junction))
      await statements.insertLinks(junction, links.map(keyOfLink));
  }
}
