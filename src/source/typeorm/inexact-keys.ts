// Writes to a row whose key the driver cannot read exactly. TypeORM's own would miss it, or hit its neighbour.
import type { EntityManager, EntityMetadata } from 'typeorm';
import { isToMany } from '../../definition/entity-path.js';
import { RequestError } from '../../support/errors.js';
import { exactJson } from '../../support/objects.js';
import { decodeRowId } from '../row-id.js';
import type { Access } from './access.js';
import type { Draft } from './draft.js';
import { hookPaths, loadEntities } from './load-entities.js';
import { type Member, propertyOf, setProperty } from './properties.js';

/** `save` and `remove` find the row again by the key as the driver reads it, which can lose digits. */
export function roundTrips(access: Access, id: string): boolean {
  const { schema, sql } = access;
  return decodeRowId(id, schema.key.length)!.every((part, index) => {
    const { storage } = schema.key[index]!;
    if (storage === 'bigint') return !sql.dialect.roundsBigints || Number.isSafeInteger(Number(part));
    return storage !== 'instant' || !/\.\d{3}0*[1-9]/.test(part);
  });
}

export async function updateDirectly(
  access: Access,
  manager: EntityManager,
  { entity, kind }: Draft,
  id: string,
): Promise<string> {
  const { schema, key, sql } = access;
  const stored = (await loadEntities(access, [id], hookPaths(access))).get(id)!;
  const differs = (member: Member): boolean =>
    propertyOf(entity, member) !== undefined &&
    exactJson(propertyOf(entity, member)) !== exactJson(propertyOf(stored, member));
  if (schema.metadata.relations.some((relation) => isToMany(relation) && differs(relation))) {
    throw new RequestError(
      409,
      'The database driver cannot read the key of this row exactly, so its lists cannot be changed.',
    );
  }
  const changes = {};
  const members = [
    ...schema.metadata.columns.filter((column) => !column.isVirtual),
    ...schema.metadata.relationsWithJoinColumns,
  ];
  for (const member of members.filter(differs)) setProperty(changes, member, propertyOf(entity, member));
  const builder = manager.createQueryBuilder().update(kind.target).set(changes);
  await builder.where(key.among('', [id]), sql.parameters).execute();
  return id;
}

export async function removeDirectly(
  { key, sql }: Access,
  manager: EntityManager,
  kind: EntityMetadata,
  id: string,
): Promise<void> {
  const builder = manager.createQueryBuilder();
  await (kind.deleteDateColumn ? builder.softDelete() : builder.delete())
    .from(kind.target)
    .where(key.among('', [id]), sql.parameters)
    .execute();
}
