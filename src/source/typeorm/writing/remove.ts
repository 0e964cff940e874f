// Deletes, soft-deletes or recovers rows, with those that belong to them.
import { junctionOf } from '../../../definition/entity-path.js';
import { propertyOf } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { groupBy } from '../../../support/objects.js';
import {
  cascadesRemovals,
  type EventDetails,
  inStatementOrder,
  keepsTree,
} from '../../../support/typeorm-internals.js';
import { inCascadeOrder } from './cascade-order.js';
import { loadDatabaseEntities } from './database-entities.js';
import { aboutRow, type Events } from './events.js';
import { identityOf, keyOf, type Values } from './keys.js';
import { aboutLink, linkedRow, loadLinks } from './links.js';
import { refresh } from './refresh.js';
import { onDeleteOfMembers, refuseIfReferredTo, restrictingRelations } from './restrictions.js';
import { changedKey } from './save-plan.js';
import { addressesOf, byRelation, type TrackedRow } from './tracked-row.js';
import type { Tracker } from './tracker.js';
import { removeFromTree } from './trees.js';

const MODES = {
  Remove: { cascades: 'isCascadeRemove', deleted: 'all' },
  SoftRemove: { cascades: 'isCascadeSoftRemove', deleted: 'none' },
  Recover: { cascades: 'isCascadeRecover', deleted: 'along' },
} as const;

export type RemovalMode = keyof typeof MODES;

type RowsOfAClass = readonly TrackedRow[];

function rowIdentity({ metadata, baseline }: TrackedRow): string {
  return metadata.tablePath + (baseline!.id ?? identityOf(baseline!.key));
}

function hasLinks(relation: EntityRelation): boolean {
  return relation.isManyToMany && relation.persistenceEnabled && junctionOf(relation) !== undefined;
}

/** Tells whether the members' foreign key was declared to keep their holder from being deleted. */
function restricts(relation: EntityRelation): boolean {
  return ['RESTRICT', 'NO ACTION'].includes(onDeleteOfMembers(relation) ?? '');
}

/** Each group goes before the tables that it refers to. Groups that refer to each other keep their order. */
function inDeletingOrder(groups: readonly RowsOfAClass[]): RowsOfAClass[] {
  const refersTo = ([from]: RowsOfAClass, [to]: RowsOfAClass): boolean =>
    from!.metadata.tablePath !== to!.metadata.tablePath &&
    from!.metadata.relationsWithJoinColumns.some(
      ({ inverseEntityMetadata }) => inverseEntityMetadata.tablePath === to!.metadata.tablePath,
    );
  const left = [...groups];
  return groups.map(() => {
    const free = left.findIndex((group) => !left.some((other) => refersTo(other, group)));
    return left.splice(Math.max(free, 0), 1)[0]!;
  });
}

export class Removal {
  private readonly seen = new Set<string>();
  /** The groups are in the order in which they were found, so a holder comes before what belongs to it. */
  private readonly groups: RowsOfAClass[] = [];
  private readonly cascadesTo = new Map<TrackedRow, TrackedRow[]>();
  /** TypeORM's own `remove` would reach these rows too, so a restriction does not protect them. */
  private readonly loadedByApp = new Set<TrackedRow>();

  constructor(
    private readonly tracker: Tracker,
    private readonly events: Events,
    private readonly mode: RemovalMode,
    /** When rows are restored or purged, so are the children that a soft delete cascades to. */
    private readonly fromTrash = false,
  ) {}

  async run(rows: readonly TrackedRow[]): Promise<void> {
    const stored = rows.filter(({ baseline }) => baseline);
    if (stored.some((row) => row.hasNewKey())) throw changedKey();
    await this.tracker.assignments.recheck();
    for (const row of stored) this.loadedByApp.add(row);
    const groups = await this.withDependents(stored);
    const details = await this.detailsOf(stored);
    await this.events.send(`Before${this.mode}`, details);
    await this.execute(groups);
    this.tracker.assignments.clear();
    await this.events.send(
      `After${this.mode}`,
      this.mode === 'Remove' ? await inStatementOrder('delete', details) : details,
    );
  }

  /** Removes a row's lines. A cascade that leads back to that row is not followed. */
  runUnder(parent: TrackedRow, lines: readonly TrackedRow[]): Promise<void> {
    this.seen.add(rowIdentity(parent));
    return this.run(lines);
  }

  /** Removes rows that a list has dropped. It sends no event and, as in TypeORM, follows no cascade. */
  runAlone(rows: readonly TrackedRow[]): Promise<void> {
    this.groups.push(...groupBy(rows, (row) => row.metadata).values());
    return this.execute(this.groups);
  }

  /** A cascade to a parent or a shared list is there for saving, and is not followed. */
  private follows(relation: EntityRelation): boolean {
    const able = this.mode === 'Remove' || relation.inverseEntityMetadata.deleteDateColumn !== undefined;
    const wasTrashedAlong =
      this.fromTrash && relation.isCascadeSoftRemove && relation.inverseEntityMetadata.deleteDateColumn !== undefined;
    const owns = (relation.isOneToMany || relation.isOneToOne) && (relation.isOwning || !!relation.inverseRelation);
    return (relation[MODES[this.mode].cascades] || wasTrashedAlong) && owns && able;
  }

  /** Adds the rows that cascades reach. Rows that refer to others come first. */
  private async withDependents(given: readonly TrackedRow[]): Promise<RowsOfAClass[]> {
    const rows = given.filter((row) => !this.seen.has(rowIdentity(row)) && this.seen.add(rowIdentity(row)));
    const undated = rows.find(({ metadata }) => this.mode !== 'Remove' && !metadata.deleteDateColumn);
    if (undated)
      throw new Error(`${undated.metadata.name} has no @DeleteDateColumn, so it cannot be soft-deleted or recovered.`);

    const own = [...groupBy(rows, (row) => row.metadata).values()];
    this.groups.push(...own);
    const [before, after]: [RowsOfAClass[], RowsOfAClass[]] = [[], []];
    for (const [relation, holders] of byRelation(rows, (_, candidate) => this.follows(candidate))) {
      const dependents = await this.dependentsOf(holders, relation);
      (relation.isOwning ? after : before).push(...(await this.withDependents(dependents)));
    }
    return [...before, ...own, ...after];
  }

  private async dependentsOf(holders: RowsOfAClass, relation: EntityRelation): Promise<TrackedRow[]> {
    const { cascades, deleted } = MODES[this.mode];
    const lists = await this.tracker.related(holders, relation, { deleted, lock: true });
    // A cascade that is only for soft deletes must not delete a live row for good.
    const isDue = ({ entity, metadata }: TrackedRow): boolean =>
      relation[cascades] || Boolean(propertyOf(entity, metadata.deleteDateColumn!));
    const isRestricted = this.mode === 'Remove' && restricts(relation);
    return holders.flatMap((holder, index) => {
      const loaded = this.loadedKeys(holder, relation);
      const found = this.asHeld(holder, relation, lists[index]!.filter(isDue));
      for (const row of found) if (loaded.has(identityOf(row.baseline!.key))) this.loadedByApp.add(row);
      const dependents = isRestricted ? found.filter((row) => this.loadedByApp.has(row)) : found;
      this.cascadesTo.set(holder, [...(this.cascadesTo.get(holder) ?? []), ...dependents]);
      return dependents;
    });
  }

  /** Gives the members that TypeORM's own `remove` would take along. Being eager does not lift a `RESTRICT`. */
  private loadedKeys(holder: TrackedRow, relation: EntityRelation): Set<string> {
    if (relation.isEager && onDeleteOfMembers(relation) === 'RESTRICT') return new Set();
    const cascades = this.loadedByApp.has(holder) && relation.isCascadeRemove && cascadesRemovals(holder.metadata);
    const members = cascades && this.tracker.isLoadedByApp(holder, relation) ? holder.members(relation) : [];
    return new Set(members.map((member) => identityOf(keyOf(member, relation.inverseEntityMetadata))));
  }

  /** Listeners run on the very objects that the holder has, and a holder that lacks them gets them. */
  private asHeld(holder: TrackedRow, relation: EntityRelation, found: TrackedRow[]): TrackedRow[] {
    if (propertyOf(holder.entity, relation) === undefined && this.mode !== 'Recover')
      this.tracker.attach(holder, relation, found);
    else if (this.fromTrash || this.mode === 'Recover') this.tracker.attachDeleted(holder, relation, found);
    const held = new Map<string, TrackedRow>();
    for (const member of holder.members(relation)) {
      const row = this.tracker.rowOf(member);
      if (row?.baseline && !row.hasNewKey()) held.set(identityOf(row.baseline.key), row);
    }
    // Events follow the holder's own order.
    const places = new Map([...held.keys()].map((identity, place) => [identity, place]));
    const place = ({ baseline }: TrackedRow): number => places.get(identityOf(baseline!.key)) ?? places.size;
    return found
      .toSorted((a, b) => place(a) - place(b))
      .map((row) => {
        const same = held.get(identityOf(row.baseline!.key));
        same?.replaceBaseline({ ...same.baseline!, id: row.baseline!.id });
        return same ?? row;
      });
  }

  /** Gives the details of the events: first those of the rows, then those of their links. */
  private async detailsOf(roots: readonly TrackedRow[]): Promise<EventDetails[]> {
    const { statements } = this.tracker;
    const going = new Set(this.groups.flat());
    const rows = [...inCascadeOrder(roots, this.cascadesTo)].filter(
      (row) => going.has(row) && this.events.areHeard(row.metadata),
    );
    if (this.mode !== 'Remove') {
      const stored = await loadDatabaseEntities(statements, rows, this.mode);
      return rows.map((row) => aboutRow(row, stored.get(row)));
    }

    const links = new Map(rows.map((row) => [row, new Map<EntityRelation, Values[]>()]));
    const isHeard = (relation: EntityRelation): boolean =>
      hasLinks(relation) && this.events.areHeard(junctionOf(relation)!);
    for (const [relation, holders] of byRelation(rows, (_, candidate) => isHeard(candidate))) {
      (await this.linksOf(holders, relation)).forEach((keys, at) => links.get(holders[at]!)!.set(relation, keys));
    }
    // Of a row that is removed, TypeORM loads only the many-to-many relations.
    const stored = await loadDatabaseEntities(statements, rows, this.mode, (row, relation) =>
      links
        .get(row)!
        .get(relation)
        ?.map((key) => linkedRow(relation, key)),
    );
    // Two rows that go may share a link.
    const aboutLinks = new Map<string, EventDetails>();
    for (const [relation, keys] of [...links.values()].flatMap((byRelation) => [...byRelation])) {
      const junction = junctionOf(relation)!;
      for (const key of keys) aboutLinks.set(junction.tablePath + identityOf(key), aboutLink(junction, key));
    }
    return [...rows.map((row) => aboutRow(row, stored.get(row))), ...aboutLinks.values()];
  }

  private linksOf(rows: RowsOfAClass, relation: EntityRelation): Promise<Values[][]> {
    return loadLinks(this.tracker.statements, rows[0]!.metadata, addressesOf(rows), relation);
  }

  private async execute(groups: readonly RowsOfAClass[]): Promise<void> {
    // A listener may have deleted some itself.
    const left = (group: RowsOfAClass): RowsOfAClass => group.filter(({ baseline }) => baseline);
    const due = (all: readonly RowsOfAClass[]): RowsOfAClass[] => all.map(left).filter((group) => group.length > 0);
    if (this.mode === 'Remove') for (const group of inDeletingOrder(due(groups))) await this.delete(group);
    // Holders go first, so a child's date is never before its parent's. A recovery finds the children by that.
    else for (const group of due(this.groups)) await this.setDeleteDate(group);
  }

  private async delete(rows: RowsOfAClass): Promise<void> {
    const { statements } = this.tracker;
    const { metadata } = rows[0]!;
    await this.refuseIfRestricted(rows);
    // Links are deleted here, because a junction table may have no foreign key that cascades.
    for (const relation of metadata.relations.filter(hasLinks)) {
      const addresses = (await this.linksOf(rows, relation)).flat().map((key) => ({ key }));
      await statements.delete(junctionOf(relation)!, addresses);
    }
    for (const batch of keepsTree(metadata) ? rows.map((row) => [row]) : [rows]) {
      if (keepsTree(metadata)) await removeFromTree(statements, metadata, batch[0]!.baseline!);
      await statements.delete(metadata, addressesOf(batch));
    }
    for (const row of rows) row.replaceBaseline(undefined, true);
  }

  /** `NO ACTION` is checked only where it has stopped a cascade, whose spared rows would lose their holder. */
  private async refuseIfRestricted(rows: RowsOfAClass): Promise<void> {
    const { metadata } = rows[0]!;
    const stopped = metadata.relations.filter((relation) => restricts(relation) && this.follows(relation));
    for (const relation of new Set([...restrictingRelations(metadata), ...stopped.map((one) => one.inverseRelation!)]))
      await refuseIfReferredTo(this.tracker.statements, metadata, addressesOf(rows), relation);
  }

  /** A row that is deleted already keeps its date. */
  private async setDeleteDate(rows: RowsOfAClass): Promise<void> {
    const { statements } = this.tracker;
    const { dialect } = statements.database;
    const { metadata } = rows[0]!;
    const [column, deleting] = [metadata.deleteDateColumn!, this.mode === 'SoftRemove'];
    const addresses = addressesOf(rows);
    const dates = await statements.read(metadata, addresses, [column], dialect.lockClause);
    const values: Values = new Map([[column, () => (deleting ? dialect.now(column) : 'NULL')]]);
    const due = addresses.filter((_, index) => dates[index] && !dates[index].get(column) === deleting);
    await statements.assign(metadata, due, values);
    await refresh(
      statements,
      rows.map((row) => ({ row, values })),
    );
  }
}
