// Sends the events of one save in TypeORM's order: inserts, then updates, then removals.
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { type EventDetails, inStatementOrder } from '../../../support/typeorm-internals.js';
import { loadDatabaseEntities } from './database-entities.js';
import { aboutKey, aboutRow, type Events } from './events.js';
import { identityOf, referenceTo } from './keys.js';
import { aboutLink, keyOfLink, type Link, linksThatAre } from './links.js';
import type { RowWrite, SavePlan } from './save-plan.js';
import type { TrackedRow } from './tracked-row.js';
import type { Tracker } from './tracker.js';

export interface Difference {
  readonly columns: readonly EntityColumn[];
  readonly relations: readonly EntityRelation[];
}

/** Records what a save has written. The orphans that it has removed are in its plan. */
export interface Outcome {
  readonly inserted: Set<TrackedRow>;
  readonly updated: Map<TrackedRow, Difference>;
  linked: readonly Link[];
  unlinked: readonly Link[];
}

const aboutLinks = (links: readonly Link[]): EventDetails[] =>
  links.map((link) => aboutLink(link.junction, keyOfLink(link)));

function union<Item>(first: readonly Item[] = [], second: readonly Item[]): Item[] {
  return [...new Set([...first, ...second])];
}

export class SaveEvents {
  /** Keeps each row's "before" event, which its "after" event repeats. */
  private readonly announced = new Map<TrackedRow, EventDetails>();
  private readonly announcedLinks = new Set<string>();
  /** Numbers the rows that have no key yet. */
  private readonly serials = new Map<TrackedRow, number>();

  constructor(
    private readonly tracker: Tracker,
    private readonly events: Events,
  ) {}

  /** Announces what is new in this plan, and says whether there was anything. An unchanged row has no difference. */
  async sendBefore(plan: SavePlan, differenceOf: (write: RowWrite) => Difference | undefined): Promise<boolean> {
    const isDue = (row: TrackedRow): boolean => this.events.areHeard(row.metadata) && !this.announced.has(row);
    const writes = plan.orderedWrites().filter(({ row }) => isDue(row));
    const created = writes.filter(({ row }) => !row.baseline);
    const changed = writes.flatMap((write) => {
      const difference = write.row.baseline && differenceOf(write);
      return difference ? { ...write, difference } : [];
    });
    const whole = changed.flatMap(({ row, whole }) => (whole ? row : []));
    const stored = await loadDatabaseEntities(this.tracker.statements, whole, 'Update');
    const note = (row: TrackedRow, details: EventDetails): EventDetails => this.announced.set(row, details).get(row)!;

    const inserts = [
      ...created.map(({ row }) => note(row, aboutRow(row))),
      ...(await this.unannounced(plan.linked, 'missing')).map(({ junction }) => ({ metadata: junction })),
    ];
    const updates = changed.map(({ row, whole, difference }) =>
      note(row, whole ? { ...aboutRow(row, stored.get(row)), ...difference } : aboutKey(row)),
    );
    const removals = [
      ...plan.orphans.delete.filter(isDue).map((row) => note(row, aboutKey(row))),
      ...aboutLinks(await this.unannounced(plan.unlinked, 'stored')),
    ];
    const softRemovals = plan.orphans['soft-delete'].filter(isDue).map((row) => note(row, aboutKey(row)));

    await this.events.send('BeforeInsert', inserts);
    await this.events.send('BeforeUpdate', updates);
    await this.events.send('BeforeRemove', removals);
    await this.events.send('BeforeSoftRemove', softRemovals);
    return inserts.length + updates.length + removals.length + softRemovals.length > 0;
  }

  async sendAfter(plan: SavePlan, { inserted, updated, linked, unlinked }: Outcome): Promise<void> {
    const { events, announced } = this;
    const rows = plan.orderedWrites().flatMap(({ row }) => (announced.has(row) ? row : []));
    const heard = (links: readonly Link[]): Link[] => links.filter(({ junction }) => events.areHeard(junction));
    const orphans = (all: readonly TrackedRow[]): EventDetails[] => all.flatMap((row) => announced.get(row) ?? []);

    const inserts = rows.filter((row) => inserted.has(row)).map((row) => aboutRow(row));
    const updates = rows.flatMap((row) => {
      const [before, written] = [announced.get(row)!, updated.get(row)];
      if (!written || !before.entity) return written ? before : [];
      // What listeners have changed comes after what they were told of.
      const [columns, relations] = [union(before.columns, written.columns), union(before.relations, written.relations)];
      return { ...before, columns, relations };
    });
    const removals = [...orphans(plan.orphans.delete), ...aboutLinks(heard(unlinked))];

    await events.send('AfterInsert', await inStatementOrder('insert', [...inserts, ...aboutLinks(heard(linked))]));
    await events.send('AfterUpdate', updates);
    await events.send('AfterRemove', removals);
    await events.send('AfterSoftRemove', orphans(plan.orphans['soft-delete']));
  }

  private async unannounced(all: readonly Link[], state: 'stored' | 'missing'): Promise<Link[]> {
    const links = all.filter((link) => {
      if (!this.events.areHeard(link.junction)) return false;
      const name = state + this.nameOf(link);
      return !this.announcedLinks.has(name) && this.announcedLinks.add(name);
    });
    const hasNewRow = ({ owner, inverse }: Link): boolean => [owner, inverse].some((entity) => this.newRow(entity));
    const ofStoredRows = links.filter((link) => !hasNewRow(link));
    const due = new Set(await linksThatAre(state, this.tracker.statements, ofStoredRows));
    return links.filter((link) => due.has(link) || (state === 'missing' && hasNewRow(link)));
  }

  private newRow(entity: object): TrackedRow | undefined {
    const row = this.tracker.rowOf(entity);
    return row?.baseline ? undefined : row;
  }

  /** Gives a name that stays the same when a listener gives a new row its key. */
  private nameOf({ junction, owner, inverse }: Link): string {
    const side = (entity: object, columns: readonly EntityColumn[]): string => {
      const row = this.newRow(entity);
      if (row && !this.serials.has(row)) this.serials.set(row, this.serials.size);
      return row ? `#${this.serials.get(row)}` : identityOf(referenceTo(entity, columns));
    };
    return junction.tablePath + side(owner, junction.ownerColumns) + side(inverse, junction.inverseColumns);
  }
}
