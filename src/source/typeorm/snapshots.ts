import type { EntityMetadata } from 'typeorm';
import type { EntityRelation } from '../../definition/storage.js';
import { exactJson } from '../../support/objects.js';
import { identityOf, isOwnProperty, membersOf, propertyOf } from './properties.js';

interface Snapshot {
  readonly metadata: EntityMetadata;
  readonly columns: string;
  readonly relations: Map<EntityRelation, Related>;
}

interface Related {
  readonly members: readonly string[];
  readonly foreignKey: string;
}

export function cascadesSave({ isCascadeInsert, isCascadeUpdate }: EntityRelation): boolean {
  return isCascadeInsert || isCascadeUpdate;
}

function columnsOf(entity: object, { columns }: EntityMetadata): string {
  return exactJson(
    columns.filter(({ isVirtual }) => !isVirtual).map((column): unknown => column.getEntityValue(entity, true)),
  );
}

function foreignKeyOf(holder: object, relation: EntityRelation): string {
  const own = relation.isWithJoinColumn ? relation.joinColumns : [];
  return exactJson(own.filter((column) => isOwnProperty(column, relation)).map((column) => propertyOf(holder, column)));
}

/** What the entities of one transaction held when they were loaded, or last saved. */
export class Snapshots {
  private readonly byEntity = new WeakMap<object, Snapshot>();

  /** Takes in the related entities too. */
  note(entity: object, metadata: EntityMetadata): void {
    if (this.byEntity.has(entity)) return;
    this.take(entity, metadata);
    for (const relation of metadata.relations) {
      for (const member of membersOf(entity, relation)) this.note(member, relation.inverseEntityMetadata);
    }
  }

  take(entity: object, metadata: EntityMetadata): void {
    this.byEntity.set(entity, { metadata, columns: columnsOf(entity, metadata), relations: new Map() });
    for (const relation of metadata.relations) {
      if (propertyOf(entity, relation) !== undefined) this.takeRelation(entity, relation, membersOf(entity, relation));
    }
  }

  takeRelation(holder: object, relation: EntityRelation, members: readonly object[]): void {
    this.byEntity.get(holder)!.relations.set(relation, {
      members: members.map((member) => identityOf(member, relation.inverseEntityMetadata)),
      foreignKey: foreignKeyOf(holder, relation),
    });
  }

  metadataOf(entity: object): EntityMetadata | undefined {
    return this.byEntity.get(entity)?.metadata;
  }

  /** The identities of the related rows; `undefined` if the relation was not loaded. */
  membersBefore(holder: object, relation: EntityRelation): readonly string[] | undefined {
    return this.byEntity.get(holder)!.relations.get(relation)?.members;
  }

  hasSameMembers(holder: object, relation: EntityRelation): boolean {
    const now = membersOf(holder, relation).map((member) => identityOf(member, relation.inverseEntityMetadata));
    return exactJson(now) === exactJson(this.membersBefore(holder, relation));
  }

  hasNewForeignKey(holder: object, relation: EntityRelation): boolean {
    return this.byEntity.get(holder)!.relations.get(relation)!.foreignKey !== foreignKeyOf(holder, relation);
  }

  /** Whether saving the holder has nothing to write for this relation, cascades included. */
  isUntouched(holder: object, relation: EntityRelation, seen = new Set([holder])): boolean {
    const reached = cascadesSave(relation) ? membersOf(holder, relation) : [];
    return this.hasSameMembers(holder, relation) && reached.every((member) => this.isUnchanged(member, seen));
  }

  isUnchanged(entity: object, seen = new Set<object>()): boolean {
    if (seen.has(entity)) return true;
    seen.add(entity);
    const snapshot = this.byEntity.get(entity);
    return (
      snapshot !== undefined &&
      snapshot.columns === columnsOf(entity, snapshot.metadata) &&
      snapshot.metadata.relations.every(
        (relation) =>
          propertyOf(entity, relation) === undefined ||
          (this.isUntouched(entity, relation, seen) && !this.hasNewForeignKey(entity, relation)),
      )
    );
  }
}
