// TypeORM takes each relation that an entity holds for the whole truth, and writes it back. But a loaded relation lacks
// soft-deleted rows and whatever was written since, and is null where a key dangles or is partly null. So while TypeORM
// writes, it is shown only what has changed.
import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import { hasOddJunction, isToMany } from '../../definition/entity-path.js';
import type { EntityRelation } from '../../definition/storage.js';
import { identityOf, membersOf, Overrides, propertyOf } from './properties.js';
import { cascadesSave, type Snapshots } from './snapshots.js';
import { ROOT } from './sql/sql.js';

type Write = 'save' | 'softRemove';

/** Listeners and subscribers may count on the entity's eager relations. */
function isWatched({ listeners, inheritanceTree, target, connection }: EntityMetadata): boolean {
  const classes: unknown[] = [undefined, Object, target, ...inheritanceTree];
  return listeners.length > 0 || connection.subscribers.some((subscriber) => classes.includes(subscriber.listenTo?.()));
}

/** Where the foreign key says the same and is part of the primary key, the relation keeps TypeORM from finding the row. */
function repeatsKey(holder: object, relation: EntityRelation, [member]: readonly object[]): boolean {
  const columns = member && relation.isWithJoinColumn && !cascadesSave(relation) ? relation.joinColumns : [];
  return (
    columns.some(({ isPrimary }) => isPrimary) &&
    columns.every((column) => propertyOf(holder, column) === column.referencedColumn!.getEntityValue(member!))
  );
}

/** It lasts for one write. */
class WriteShield {
  private readonly overrides = new Overrides();

  constructor(
    private readonly manager: EntityManager,
    private readonly snapshots: Snapshots,
    private readonly write: Write,
  ) {}

  async around(subjects: readonly unknown[], write: () => Promise<unknown>): Promise<unknown> {
    const { snapshots } = this;
    const holders = new Set(subjects as readonly object[]);
    let result: unknown;
    try {
      for (const holder of holders) {
        for (const relation of snapshots.metadataOf(holder)?.relations ?? []) {
          if (propertyOf(holder, relation) === undefined) continue;
          await this.shield(holder, relation);
          if (this.cascades(relation)) membersOf(holder, relation).forEach((member) => holders.add(member));
        }
      }
      result = await write();
    } finally {
      this.overrides.undo();
    }
    for (const holder of this.write === 'save' ? holders : []) {
      const metadata = snapshots.metadataOf(holder);
      if (metadata) snapshots.take(holder, metadata);
    }
    return result;
  }

  private cascades(relation: EntityRelation): boolean {
    return this.write === 'save' ? cascadesSave(relation) : relation.isCascadeSoftRemove;
  }

  private async shield(holder: object, relation: EntityRelation): Promise<void> {
    const { snapshots, overrides } = this;
    const metadata = snapshots.metadataOf(holder)!;
    if (relation.isLazy && !snapshots.membersBefore(holder, relation) && metadata.hasId(holder)) {
      // It has been read or assigned since, and only the database can tell which.
      snapshots.takeRelation(
        holder,
        relation,
        await this.manager.createQueryBuilder().relation(metadata.target, relation.propertyPath).of(holder).loadMany(),
      );
    }
    const members = membersOf(holder, relation);
    const needed =
      (this.write === 'softRemove' && relation.isCascadeSoftRemove) || (relation.isEager && isWatched(metadata));
    if (repeatsKey(holder, relation, members)) return overrides.set(holder, relation, undefined);
    if (snapshots.hasSameMembers(holder, relation)) {
      const misleading = isToMany(relation)
        ? hasOddJunction(relation)
        : members.length === 0 || snapshots.hasNewForeignKey(holder, relation);
      if (misleading || (!needed && snapshots.isUntouched(holder, relation)))
        return overrides.set(holder, relation, undefined);
    }

    const shown = (member: object): object => (needed ? member : this.reference(member, relation));
    if (!isToMany(relation)) overrides.set(holder, relation, members[0] ? shown(members[0]) : null);
    else overrides.set(holder, relation, (await this.merged(holder, relation, needed)).map(shown));
  }

  /** A cascade would write an unchanged row's old values over anyone else's new ones, so it gets only the keys. */
  private reference(member: object, relation: EntityRelation): object {
    if (!cascadesSave(relation) || hasOddJunction(relation) || !this.snapshots.isUnchanged(member)) return member;
    const referenced = relation.isWithJoinColumn && relation.getRelationIdMap(member);
    return { ...referenced, ...relation.inverseEntityMetadata.getEntityIdMap(member) };
  }

  /** The list's gains and losses, applied to what TypeORM will find. Whether that has deleted rows depends on its version. */
  private async merged(holder: object, relation: EntityRelation, whole: boolean): Promise<object[]> {
    const [members, before] = [membersOf(holder, relation), this.snapshots.membersBefore(holder, relation)];
    const [metadata, target] = [this.snapshots.metadataOf(holder)!, relation.inverseEntityMetadata];
    if (!before || !metadata.hasId(holder) || hasOddJunction(relation)) return members;
    const stored = await this.manager
      .createQueryBuilder<ObjectLiteral>(metadata.target, ROOT)
      .withDeleted()
      .callListeners(false)
      .loadAllRelationIds({ relations: [relation.propertyPath], disableMixedMap: true })
      .whereInIds(metadata.getEntityIdMap(holder))
      .getOne();
    const linked = new Map((stored ? membersOf(stored, relation) : []).map((id) => [identityOf(id, target), id]));
    const loaded = new Set(before);
    const identities = members.map((member) => identityOf(member, target));
    const kept = members.filter((_, index) => linked.has(identities[index]!) || !loaded.has(identities[index]!));
    for (const known of [...before, ...identities]) linked.delete(known);
    const unseen = [...linked.values()];
    if (!whole || unseen.length === 0) return [...kept, ...unseen];
    const builder = this.manager.createQueryBuilder<ObjectLiteral>(target.target, ROOT);
    return [...kept, ...(await builder.withDeleted().whereInIds(unseen).getMany())];
  }
}

/** Changes a manager of ours, so that hooks and handlers can save the entities that they are given. */
export function shieldWrites(manager: EntityManager, snapshots: Snapshots): EntityManager {
  for (const name of ['save', 'softRemove'] as const) {
    const write = manager[name].bind(manager) as (...given: unknown[]) => Promise<unknown>;
    const shielded = (...given: unknown[]): Promise<unknown> =>
      new WriteShield(manager, snapshots, name).around(given.flat(), () => write(...given));
    Object.assign(manager, { [name]: shielded });
  }
  return manager;
}
