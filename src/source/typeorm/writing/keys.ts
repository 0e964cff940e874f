// Reads and compares primary and foreign keys, in the form in which entities hold them.
import type { EntityMetadata } from 'typeorm';
import { clearedBy } from '../../../definition/entity-path.js';
import { isEntity, isOwnProperty } from '../../../definition/properties.js';
import { type EntityColumn, type EntityRelation, storageOf } from '../../../definition/storage.js';
import { type Dictionary, exactJson, groupBy } from '../../../support/objects.js';
import { fromStored, memberValue, putRelated, putValue, toStored } from '../../../support/typeorm-internals.js';
import { isValueObject } from './remembered.js';

export type Values = Map<EntityColumn, unknown>;

export function keyOf(entity: object, { primaryColumns }: EntityMetadata): Values {
  const key: Values = new Map();
  for (const column of primaryColumns) key.set(column, memberValue(column, entity));
  return key;
}

export function isComplete(key: Values): boolean {
  for (const part of key.values()) if (part === undefined || part === null) return false;
  return key.size > 0;
}

/** Gives a text that is the same for equal keys, whether the driver gave them as numbers or as text. */
export function identityOf(key: Values): string {
  let identity = '';
  for (const [column, part] of key)
    identity += `,${typeof part === 'number' ? `"${part}"` : exactJson(isValueObject(part) ? toStored(column, part) : part)}`;
  return identity;
}

export function asColumnsOf({ columns }: EntityMetadata, values: Values): Values {
  const own = (column: EntityColumn): EntityColumn =>
    columns.find(({ databaseName }) => databaseName === column.databaseName) ?? column;
  return new Map([...values].map(([column, value]) => [own(column), value]));
}

/** Gives the values that these join columns hold when they point to `target`. */
export function referenceTo(target: unknown, joinColumns: readonly EntityColumn[]): Values {
  return new Map(
    joinColumns.map((column) => {
      const referenced = column.referencedColumn!;
      const value = isEntity(target) ? memberValue(referenced, target) : target;
      // A join column does not inherit the transformer of the key that it refers to.
      const converts = referenced.transformer && !column.transformer && isEntity(target) && (value ?? null) !== null;
      return [column, converts ? toStored(referenced, value) : value];
    }),
  );
}

/** Gives the key of the row that these join columns point to. */
export function referencedKey(reference: Values): Values {
  return new Map(
    [...reference].map(([column, value]) => {
      const referenced = column.referencedColumn!;
      const converts = referenced.transformer && !column.transformer && value !== null;
      return [referenced, converts ? fromStored(referenced, value) : value];
    }),
  );
}

/** Gives a text that tells one member of a relation from another. */
export function memberIdentity(relation: EntityRelation, member: unknown): string {
  const byReference = relation.isWithJoinColumn;
  return identityOf(
    byReference ? referenceTo(member, relation.joinColumns) : keyOf(member as object, relation.inverseEntityMetadata),
  );
}

/** Gives the columns that are set to null to clear a to-one relation. */
export function clearedColumns(relation: EntityRelation): EntityColumn[] {
  const cleared = clearedBy(relation);
  if (cleared !== relation) return [cleared as EntityColumn];
  const hidden = relation.joinColumns.filter((column) => !isOwnProperty(column, relation));
  return hidden.length > 0 ? hidden : relation.joinColumns;
}

/** Puts values into the shape of an entity, in which a related row is only its key. */
export function entityLike(values: Values): Dictionary {
  const like: Dictionary = {};
  for (const [relation, parts] of groupBy(values, ([column]) => column.relationMetadata)) {
    const own = parts.filter(([column]) => !relation || isOwnProperty(column, relation));
    for (const [column, value] of own) putValue(like, column, value);
    if (own.length === parts.length) continue;
    const key: Dictionary = {};
    for (const [column, value] of parts) putValue(key, column.referencedColumn!, value);
    putRelated(like, relation!, key);
  }
  return like;
}

/** A driver drops an instant's microseconds, and may round a bigint. */
export function mayBeInexact({ primaryColumns }: EntityMetadata): boolean {
  return primaryColumns.some((column) => !column.transformer && ['instant', 'bigint'].includes(storageOf(column)));
}
