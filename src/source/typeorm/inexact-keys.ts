// Writes to a row whose key the driver cannot read exactly. TypeORM's own would miss it, or hit its neighbour.
import type { EntityManager, EntityTarget, ObjectLiteral } from 'typeorm';
import { isToMany } from '../../definition/entity-path.js';
import { RequestError } from '../../support/errors.js';
import { decodeRowId } from '../row-id.js';
import type { Access } from './access.js';
import { Draft, propertyOf } from './draft.js';
import { hookPaths, loadEntities } from './load-entities.js';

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
  target: EntityTarget<ObjectLiteral>,
  { entity }: Draft,
  id: string,
): Promise<string> {
  const { schema, key, sql } = access;
  const stored = (await loadEntities(access, [id], { paths: hookPaths(access), withDeleted: true })).get(id)!;
  const written = (value: unknown): string | undefined =>
    JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? `${item}` : item));
  const differs = (member: Parameters<typeof propertyOf>[1]): boolean =>
    propertyOf(entity, member) !== undefined &&
    written(propertyOf(entity, member)) !== written(propertyOf(stored, member));
  if (schema.metadata.relations.some((relation) => isToMany(relation) && differs(relation))) {
    throw new RequestError(
      409,
      'The database driver cannot read the key of this row exactly, so its lists cannot be changed.',
    );
  }
  const changes = new Draft({}, schema.metadata);
  const members = [
    ...schema.metadata.columns.filter((column) => !column.isVirtual),
    ...schema.metadata.relationsWithJoinColumns,
  ];
  for (const member of members.filter(differs)) changes.set(member, propertyOf(entity, member));
  const builder = manager.createQueryBuilder().update(target).set(changes.entity);
  await builder.where(key.among('', [id]), sql.parameters).execute();
  return id;
}
