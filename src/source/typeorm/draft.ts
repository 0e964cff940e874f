import type { EntityMetadata } from 'typeorm';
import type { EntityColumn, EntityRelation } from '../../definition/storage.js';
import type { Dictionary } from '../../support/objects.js';

type Member = EntityColumn | EntityRelation;

/** The object that holds the member's property: the entity, or an embedded object, made if it is missing. */
function holderOf(entity: object, member: Member): Dictionary {
  const embeddeds = member.embeddedMetadata?.embeddedMetadataTree ?? [];
  return embeddeds.reduce(
    (holder, embedded) => (holder[embedded.propertyName] ??= embedded.create() as Dictionary) as Dictionary,
    entity as Dictionary,
  );
}

export function propertyOf(entity: object, member: Member): unknown {
  if ('relationType' in member) return member.getEntityValue(entity);
  return member.propertyPath
    .split('.')
    .reduce<unknown>((value, step) => (value as Dictionary | undefined)?.[step], entity);
}

/** An entity that is being changed. */
export class Draft {
  /** Each foreign key that is a property of its own, with its relation, as they were when last aligned. */
  private readonly foreignKeys = new Map<EntityColumn, { key: unknown; related: unknown }>();

  constructor(
    readonly entity: object,
    private readonly metadata: EntityMetadata,
    /** Absent for a new row. */
    readonly id?: string,
  ) {
    this.align();
  }

  /** TypeORM's own setter for relations would merge the new row into the old one. */
  set(member: Member, value: unknown): void {
    holderOf(this.entity, member)[member.propertyName] = value;
  }

  /** With both `ownerId` and `owner`, TypeORM saves the relation and ignores the key. Here the one that changed wins. */
  align(): void {
    const { entity } = this;
    for (const column of this.metadata.columns) {
      const relation = column.relationMetadata;
      if (!relation || column.isVirtual || column.propertyPath === relation.propertyPath) continue;
      const before = this.foreignKeys.get(column);
      const related = propertyOf(entity, relation);
      if (before && related !== before.related && related !== undefined) {
        this.set(column, related && column.referencedColumn!.getEntityValue(related));
      } else if (before && propertyOf(entity, column) !== before.key) {
        this.set(relation, undefined);
      }
    }
    for (const column of this.metadata.columns.filter(({ relationMetadata }) => relationMetadata)) {
      if (column.isVirtual) continue;
      this.foreignKeys.set(column, {
        key: propertyOf(entity, column),
        related: propertyOf(entity, column.relationMetadata!),
      });
    }
  }
}
