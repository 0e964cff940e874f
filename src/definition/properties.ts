// Reaches an entity's properties by their metadata, through embedded objects and without loading lazy relations.
import { types } from 'node:util';
import { type Dictionary, isDictionary } from '../support/objects.js';
import { instantiate, memberValue } from '../support/typeorm-internals.js';
import type { EntityColumn, EntityRelation } from './storage.js';

export type Member = EntityColumn | EntityRelation;

export function propertyOf(entity: object, member: Member): unknown {
  if ('relationType' in member) return memberValue(member, entity);
  if (!member.propertyPath.includes('.')) return (entity as Dictionary)[member.propertyPath];
  return member.propertyPath
    .split('.')
    .reduce<unknown>((value, step) => (value as Dictionary | undefined)?.[step], entity);
}

/** Says whether a join column is a property beside its relation, as `ownerId` is beside `owner`. */
export function isOwnProperty(column: EntityColumn, relation: EntityRelation): boolean {
  return !column.isVirtual && column.propertyPath !== relation.propertyPath;
}

/** TypeORM also takes a bare key in the place of a related row. */
export function isEntity(value: unknown): value is object {
  return isDictionary(value) && !types.isDate(value) && !types.isUint8Array(value);
}

/** Lists the related entities, be they many, one or none. */
export function membersOf(entity: object, relation: EntityRelation): object[] {
  return [propertyOf(entity, relation)].flat().filter(isEntity);
}

/** Makes embedded objects that are missing. TypeORM's own setter would merge a new related row into the old one. */
export function setProperty(entity: object, member: Member, value: unknown): void {
  const holder = member.embeddedMetadata?.embeddedMetadataTree.reduce(
    (parent, embedded) => (parent[embedded.propertyName] ??= instantiate(embedded)) as Dictionary,
    entity as Dictionary,
  );
  (holder ?? (entity as Dictionary))[member.propertyName] = value;
}
