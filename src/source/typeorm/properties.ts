// An entity's properties, by their metadata: through embedded objects, and without waking lazy relations.
import type { EntityMetadata } from 'typeorm';
import type { EntityColumn, EntityRelation } from '../../definition/storage.js';
import { type Dictionary, exactJson } from '../../support/objects.js';

export type Member = EntityColumn | EntityRelation;

export function propertyOf(entity: object, member: Member): unknown {
  if ('relationType' in member) return member.getEntityValue(entity);
  return member.propertyPath
    .split('.')
    .reduce<unknown>((value, step) => (value as Dictionary | undefined)?.[step], entity);
}

/** Whether a join column is a property beside its relation, as `ownerId` is beside `owner`. */
export function isOwnProperty(column: EntityColumn, relation: EntityRelation): boolean {
  return !column.isVirtual && column.propertyPath !== relation.propertyPath;
}

/** The related entities, be they many, one or none. */
export function membersOf(entity: object, relation: EntityRelation): object[] {
  return [propertyOf(entity, relation) ?? []].flat();
}

/** The same for two copies of one row, and for its keys alone, which a driver may give as numbers or as text. */
export function identityOf(entity: object, { tablePath, primaryColumns }: EntityMetadata): string {
  const key = primaryColumns.map((column): unknown => column.getEntityValue(entity));
  return exactJson([tablePath, ...key.map((part) => (typeof part === 'number' ? String(part) : part))]);
}

/** Makes embedded objects that are missing. TypeORM's own setter would merge a new related row into the old one. */
export function setProperty(entity: object, member: Member, value: unknown): void {
  const holder = (member.embeddedMetadata?.embeddedMetadataTree ?? []).reduce(
    (parent, embedded) => (parent[embedded.propertyName] ??= embedded.create() as Dictionary) as Dictionary,
    entity as Dictionary,
  );
  holder[member.propertyName] = value;
}

/** Changes to relations that last only while TypeORM writes. */
export class Overrides {
  private readonly undoing: (() => void)[] = [];

  set(entity: object, relation: EntityRelation, value: unknown): void {
    const before = propertyOf(entity, relation);
    if (value === before) return;
    setProperty(entity, relation, value);
    this.undoing.push(() => setProperty(entity, relation, before));
  }

  undo(): void {
    for (const step of this.undoing.splice(0).reverse()) step();
  }
}
