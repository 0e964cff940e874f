// Works out what a save has to write: the rows that its cascades reach, and what their lists gain and lose.
import { junctionOf } from '../../../definition/entity-path.js';
import { isOwnProperty, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { deletesMandatoryOrphans } from '../../../support/typeorm-internals.js';
import { inCascadeOrder } from './cascade-order.js';
import { evaluateKey, hasKeyExpression } from './key-expressions.js';
import { clearedColumns, identityOf, isComplete, keyOf, memberIdentity, referenceTo } from './keys.js';
import { type Link } from './links.js';
import { withOwnKeys } from './own-keys.js';
import { inexactKey } from './statements.js';
import { addressesOf, type TrackedRow } from './tracked-row.js';
import { type GivenEntity, type Tracker } from './tracker.js';

export interface RowWrite {
  readonly row: TrackedRow;
  /** If a cascade reaches the row, its own changes are written and its listeners run. Otherwise only `parents` is. */
  whole: boolean;
  /** Holds the row's new parent for each list that takes it in, and null for each list that drops it. */
  readonly parents: Map<EntityRelation, object | null>;
}

export function changedKey(): RequestError {
  return new RequestError(409, coded('changesKey'));
}

export function cascadesSave({ isCascadeInsert, isCascadeUpdate }: EntityRelation): boolean {
  return isCascadeInsert || isCascadeUpdate;
}

function orphanAction({ inverseRelation, isOneToMany, entityMetadata }: EntityRelation): string {
  const action = isOneToMany ? (inverseRelation!.orphanedRowAction ?? 'nullify') : 'nullify';
  const mandatory = isOneToMany && clearedColumns(inverseRelation!).some(({ isNullable }) => !isNullable);
  return action === 'nullify' && mandatory && deletesMandatoryOrphans(entityMetadata) ? 'delete' : action;
}

/** Gives a child its parent's key, where that is a property of its own. */
export function pointAt(child: object, inverse: EntityRelation, parent: unknown): void {
  for (const [column, value] of referenceTo(parent, parent === null ? clearedColumns(inverse) : inverse.joinColumns)) {
    if (isOwnProperty(column, inverse) && value !== undefined) setProperty(child, column, value);
  }
  if (propertyOf(child, inverse) !== undefined) setProperty(child, inverse, parent);
}

export class SavePlan {
  readonly writes = new Map<TrackedRow, RowWrite>();
  readonly linked: Link[] = [];
  readonly unlinked: Link[] = [];
  readonly orphans = { delete: [] as TrackedRow[], 'soft-delete': [] as TrackedRow[] };
  /** Holds the present members of each list that has changed. */
  readonly lists: [TrackedRow, EntityRelation, object[]][] = [];
  private readonly losses: [EntityRelation, TrackedRow][] = [];
  private readonly moved = new Set<string>();
  /** The rows that cascades reach come first, and then those that lists take in or drop. */
  private order = new Set<TrackedRow>();

  private constructor(private readonly tracker: Tracker) {}

  /** With `allowsCopies`, a row whose key has changed is inserted as a copy. Once listeners have run, it is refused. */
  static async of(tracker: Tracker, roots: readonly TrackedRow[], allowsCopies: boolean): Promise<SavePlan> {
    const plan = new SavePlan(tracker);
    plan.order = await plan.follow(roots, allowsCopies);
    const reached = [...plan.order];
    await tracker.loadAssignedRelations(reached);
    for (const kind of ['oneToManyRelations', 'oneToOneRelations', 'manyToManyRelations'] as const) {
      for (const row of reached) {
        for (const relation of row.metadata[kind]) {
          const held =
            !relation.isWithJoinColumn && relation.persistenceEnabled && propertyOf(row.entity, relation) !== undefined;
          if (held && (row.baseline || plan.writes.get(row)?.whole)) await plan.compareList(row, relation);
        }
      }
    }
    for (const [relation, child] of plan.losses) plan.lose(relation, child);
    return plan;
  }

  /** Gives the writes in the order in which TypeORM sends their events. */
  orderedWrites(): RowWrite[] {
    return [...this.order].flatMap((row) => this.writes.get(row) ?? []);
  }

  private writeOf(row: TrackedRow): RowWrite {
    return this.writes.get(row) ?? this.writes.set(row, { row, whole: false, parents: new Map() }).get(row)!;
  }

  private async follow(roots: readonly TrackedRow[], allowsCopies: boolean): Promise<Set<TrackedRow>> {
    const cascadesTo = new Map<TrackedRow, TrackedRow[]>();
    for (let level = roots.map((row): [TrackedRow, EntityRelation?] => [row]); level.length > 0;) {
      const next: (GivenEntity & { via?: EntityRelation; holder: TrackedRow })[] = [];
      for (const [row, via] of level) {
        if (hasKeyExpression(row)) await evaluateKey(this.tracker.statements, row);
        if (row.hasNewKey() && allowsCopies && !(await this.tracker.namesStoredRow(row))) row.becomeCopy();
        if (!via || (row.baseline ? via.isCascadeUpdate : via.isCascadeInsert)) this.writeOf(row).whole = true;
        if (row.original && row.baseline && this.writes.has(row)) await this.tracker.overwritten.check(row);
        if (cascadesTo.has(row)) continue;
        cascadesTo.set(row, []);
        if (withOwnKeys(row.metadata).length > 0) await this.tracker.align(row);
        if (row.hasNewKey()) throw changedKey();
        for (const relation of row.metadata.relations) {
          const isEdited = row.editedLines?.has(relation);
          if (!isEdited && !cascadesSave(relation)) continue;
          for (const entity of this.membersOf(row, relation)) {
            this.completeKey(entity, relation, row);
            next.push({
              entity,
              metadata: relation.inverseEntityMetadata,
              via: isEdited ? undefined : relation,
              holder: row,
            });
          }
        }
      }
      level = (await this.tracker.rowsFor(next)).map((row, index) => [row, next[index]!.via]);
      level.forEach(([row], index) => cascadesTo.get(next[index]!.holder)!.push(row));
    }
    return inCascadeOrder(roots, cascadesTo);
  }

  /** A member that was deleted and merely left in its list is not saved again. One that was put back is. */
  private membersOf(row: TrackedRow, relation: EntityRelation): object[] {
    const before = row.baseline?.relations.get(relation);
    const isLeftOver = (member: object): boolean =>
      this.tracker.rowOf(member)?.removed === true && before?.has(memberIdentity(relation, member)) === true;
    return row.members(relation).filter((member) => !isLeftOver(member));
  }

  /** A child's key may be partly its parent's, and is needed to tell whether the child exists. */
  private completeKey(child: object, relation: EntityRelation, parent: TrackedRow): void {
    if (relation.isOwning || relation.isManyToMany || this.tracker.rowOf(child)) return;
    for (const [column, value] of referenceTo(parent.entity, relation.inverseRelation!.joinColumns)) {
      if (column.isPrimary && propertyOf(child, column) === undefined) setProperty(child, column, value);
    }
  }

  private async compareList(row: TrackedRow, relation: EntityRelation): Promise<void> {
    const target = relation.inverseEntityMetadata;
    const isNew = (member: object): boolean => {
      const tracked = this.tracker.rowOf(member);
      return tracked !== undefined && !tracked.baseline && this.writes.get(tracked)?.whole === true;
    };
    // As in TypeORM, a member without a key that no cascade inserts is passed over.
    const members = this.membersOf(row, relation).filter(
      (member) => isNew(member) || isComplete(keyOf(member, target)),
    );
    const before = row.baseline?.relations.get(relation) ?? new Map<string, object>();
    const kept = new Set(members.map((member) => memberIdentity(relation, member)));
    const gained = members.filter(
      (member) => isNew(member) || !(before.has(memberIdentity(relation, member)) || row.leftBehind?.has(member)),
    );
    const lost = [...before].flatMap(([identity, member]) => (kept.has(identity) ? [] : (member as object)));
    if (gained.length + lost.length > 0 || !row.baseline) this.lists.push([row, relation, members]);
    if (gained.length + lost.length === 0) return;
    if (/\.\d{3}0*[1-9]/.test(row.baseline?.id ?? '')) throw inexactKey();

    if (!relation.isManyToMany) return this.moveChildren(row, relation, gained, lost);
    const linkTo = (member: object): Link => {
      const [owner, inverse] = relation.isOwning ? [row.entity, member] : [member, row.entity];
      return { junction: junctionOf(relation)!, owner, inverse };
    };
    for (const member of gained) this.linked.push(linkTo(member));
    for (const member of lost) this.unlinked.push(linkTo(member));
  }

  /** Gains and losses apply to what the database holds now, which a hook or another writer may have changed. */
  private async moveChildren(
    parent: TrackedRow,
    relation: EntityRelation,
    gained: object[],
    lost: object[],
  ): Promise<void> {
    const { statements } = this.tracker;
    const [inverse, metadata] = [relation.inverseRelation!, relation.inverseEntityMetadata];
    const children = await this.tracker.rowsFor([...gained, ...lost].map((entity) => ({ entity, metadata })));
    // Children may refer to a column that this very save changes.
    const byKey = inverse.joinColumns.every(({ referencedColumn }) => referencedColumn!.isPrimary);
    const reference = referenceTo(
      byKey || !parent.baseline ? parent.entity : parent.databaseEntity(),
      inverse.joinColumns,
    );
    const stored = children.filter(({ baseline }) => baseline);
    const addresses = addressesOf(stored);
    const { deleteDateColumn: date } = metadata;
    const dates = await statements.read(
      metadata,
      addresses,
      date ? [date] : [],
      statements.database.dialect.lockClause,
    );
    // A soft-deleted child is in no list, so no list can drop it.
    const hidden = new Set(stored.filter((_, index) => date && dates[index]?.get(date)));
    const own = await statements.read(
      metadata,
      parent.baseline ? addresses.map(({ key, id }) => ({ id, key, also: reference })) : [],
    );
    const isOwn = new Set(stored.filter((_, index) => own[index]));

    children.forEach((child, index) => {
      this.order.add(child);
      if (index >= gained.length)
        return void (isOwn.has(child) && !hidden.has(child) && this.losses.push([relation, child]));
      if (!child.baseline && !this.writes.get(child)?.whole) {
        throw new RequestError(409, coded('missingInList'));
      }
      if (child.baseline) this.moved.add(inverse.propertyPath + metadata.tablePath + identityOf(child.baseline.key));
      if (isOwn.has(child)) return;
      pointAt(child.entity, inverse, parent.entity);
      if (child.hasNewKey()) throw changedKey();
      this.writeOf(child).parents.set(inverse, parent.entity);
    });
  }

  private lose(relation: EntityRelation, child: TrackedRow): void {
    const inverse = relation.inverseRelation!;
    const movesItself =
      this.writes.get(child)?.whole &&
      (child.changedTargets().get(inverse) ??
        inverse.joinColumns.map((column) => child.changedColumns().get(column)).find(Boolean));
    const place = inverse.propertyPath + relation.inverseEntityMetadata.tablePath + identityOf(child.baseline!.key);
    if (movesItself || this.moved.has(place)) return;
    const action = orphanAction(relation);
    if (action === 'nullify') this.writeOf(child).parents.set(inverse, null);
    else if (action === 'delete' || action === 'soft-delete') this.orphans[action].push(child);
  }
}
