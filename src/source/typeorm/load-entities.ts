import type { EntityMetadata } from 'typeorm';
import { isToMany } from '../../definition/entity-path.js';
import type { EntityField } from '../../definition/entity-schema.js';
import type { EntityRelation } from '../../definition/storage.js';
import type { Dictionary } from '../../support/objects.js';
import { decodeRowId } from '../row-id.js';
import type { Access, KeyedAccess } from './access.js';
import { ROOT } from './sql/sql.js';

export type RelationPath = readonly EntityRelation[];

export interface EntityQuery {
  readonly paths: readonly RelationPath[];
  /** Loads soft-deleted related rows too. */
  readonly withDeleted?: boolean;
}

/** Follows the chosen relations from entity to entity, each once along a path. */
export function pathsWhere(
  entity: EntityMetadata,
  chosen: (relation: EntityRelation) => boolean,
  path: RelationPath = [],
): RelationPath[] {
  return entity.relations
    .filter((relation) => chosen(relation) && !path.includes(relation) && path.at(-1)?.inverseRelation !== relation)
    .flatMap((relation) => [
      [...path, relation],
      ...pathsWhere(relation.inverseEntityMetadata, chosen, [...path, relation]),
    ]);
}

/** What a hook finds on its entity: eager relations, the to-one relations that columns go through, and relation columns. */
export function hookPaths({ schema, table }: Access): RelationPath[] {
  const shown = table.columns.flatMap(({ field, relatedKey }) => {
    const hops = ((relatedKey?.[0] ?? field) as EntityField | undefined)?.hops ?? [];
    const firstMany = hops.findIndex(isToMany);
    return [firstMany < 0 || (relatedKey && hops.length === 1) ? hops : hops.slice(0, firstMany)];
  });
  return [...pathsWhere(schema.metadata, (relation) => relation.isEager), ...shown];
}

/** Gives back the digits of a key that the driver rounded. */
function restoreKey(entity: object, id: string, key: readonly EntityField[]): void {
  decodeRowId(id, key.length)?.forEach((part, index) => {
    const { column, storage } = key[index]!;
    const rounded = storage === 'bigint' && !column!.transformer && !Number.isSafeInteger(Number(part));
    if (rounded) column!.setEntityValue(entity, part);
  });
}

/** Real entities by row id. It checks no scope: the ids come from a statement that did. */
export async function loadEntities(
  access: KeyedAccess,
  ids: readonly string[],
  query: EntityQuery,
): Promise<Map<string, object>> {
  const { sql, key, schema, session } = access;
  const where = key.among(ROOT, ids);
  const { raw, entities } = await session.use((manager) => {
    const builder = manager.createQueryBuilder<Dictionary>(schema.metadata.target, ROOT);
    // TypeORM decides about a join's deleted rows when the join is added.
    if (query.withDeleted) builder.withDeleted();
    const aliases = new Map<string, string>();
    for (const path of query.paths) {
      path.reduce((near, { propertyPath }) => {
        const property = `${near}.${propertyPath}`;
        if (!aliases.has(property))
          builder.leftJoinAndSelect(property, aliases.set(property, sql.alias()).get(property)!);
        return aliases.get(property)!;
      }, ROOT);
    }
    key.selected(ROOT).forEach((selected, index) => builder.addSelect(`(${selected})`, `c${index}`));
    return builder.withDeleted().where(where, sql.parameters).getRawAndEntities<Dictionary>();
  });

  const found = [...new Set(raw.map((row) => key.idOf(row)))];
  if (found.length > entities.length && ids.length > 1) {
    // Keys that the driver rounds to the same value were merged into one entity.
    const singles = await Promise.all(found.map((id) => loadEntities(access, [id], query)));
    return new Map(singles.flatMap((single) => [...single]));
  }
  found.forEach((id, index) => restoreKey(entities[index]!, id, schema.key));
  return new Map(found.map((id, index) => [id, entities[index]!]));
}
