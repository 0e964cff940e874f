import type { EntityManager, ObjectLiteral } from 'typeorm';
import type { Access } from './access.js';
import { type Draft, propertyOf } from './draft.js';
import { ROOT } from './sql/sql.js';

/**
 * `save` links whatever the entity has and the database lacks, and unlinks the reverse. TypeORM 1 counts links to
 * soft-deleted rows in that comparison and 0.3 does not, so the entity is given exactly the ones that it counts.
 */
export async function matchDeletedLinks(
  { schema, key, sql }: Access,
  manager: EntityManager,
  draft: Draft,
): Promise<void> {
  for (const relation of schema.metadata.manyToManyRelations) {
    const target = relation.inverseEntityMetadata;
    const members = (propertyOf(draft.entity, relation) ?? []) as ObjectLiteral[];
    const deleted = members.filter((member) => target.deleteDateColumn?.getEntityValue(member));
    if (deleted.length === 0) continue;

    const where = key.among(ROOT, [draft.id!]);
    const stored = await manager
      .createQueryBuilder<ObjectLiteral>(schema.metadata.target, ROOT)
      .withDeleted()
      .loadAllRelationIds({ relations: [relation.propertyPath], disableMixedMap: true })
      .where(where, sql.parameters)
      .getOneOrFail();
    const counted = (propertyOf(stored, relation) ?? []) as ObjectLiteral[];
    draft.set(
      relation,
      members.filter((member) => !deleted.includes(member) || counted.some((id) => target.compareEntities(id, member))),
    );
  }
}
