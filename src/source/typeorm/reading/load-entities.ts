import type { EntityMetadata } from 'typeorm';
import type { Column } from '../../../definition/definition.js';
import { isToMany } from '../../../definition/entity-path.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import { decodeRowId } from '../../row-id.js';
import type { Access, KeyedAccess } from '../access.js';
import { ROOT } from '../sql/sql.js';

export type RelationPath = readonly EntityRelation[];

/** Each relation is followed once along a path. */
export function eagerPaths(entity: EntityMetadata, path: RelationPath = []): RelationPath[] {
  return entity.relations
    .filter((relation) => relation.isEager && !path.includes(relation) && path.at(-1)?.inverseRelation !== relation)
    .flatMap((relation) => [[...path, relation], ...eagerPaths(relation.inverseEntityMetadata, [...path, relation])]);
}

/** A hook's entity comes with its relation columns, the to-one relations that columns go through, the table's `relations` and eager ones. So do its lines. */
export function hookPaths({ schema, table }: Access): RelationPath[] {
  const inLines = table.columns.flatMap(({ lines }) =>
    lines ? pathsFor(lines.schema.metadata, lines.columns).map((path) => [lines.relation, ...path]) : [],
  );
  return [...pathsFor(schema.metadata, table.columns, table.relations), ...inLines];
}

function pathsFor(
  metadata: EntityMetadata,
  declared: readonly Column[],
  named: readonly RelationPath[] = [],
): RelationPath[] {
  const columns = declared.flatMap((column) => [column, column.currency ?? []].flat());
  const shown = columns.flatMap(({ field, relatedKey, stored }) => {
    const hops = ((relatedKey?.[0] ?? stored ?? field) as EntityField | undefined)?.hops ?? [];
    const firstMany = hops.findIndex(isToMany);
    return [firstMany < 0 || (relatedKey && hops.length === 1) ? hops : hops.slice(0, firstMany)];
  });
  const beyond = [...shown, ...named].flatMap((path) =>
    path.flatMap((hop, index) => eagerPaths(hop.inverseEntityMetadata, path.slice(0, index + 1))),
  );
  return [...eagerPaths(metadata), ...shown, ...named, ...beyond];
}

/** Gives back the digits of a key that the driver rounded. */
function restoreKey(entity: object, id: string, key: readonly EntityField[]): void {
  decodeRowId(id, key.length)?.forEach((part, index) => {
    const { column, storage } = key[index]!;
    const rounded = storage === 'bigint' && !column!.transformer && !Number.isSafeInteger(Number(part));
    if (rounded) setProperty(entity, column!, part);
  });
}

async function loadJoined(
  access: KeyedAccess,
  where: string,
  paths: readonly RelationPath[],
): Promise<Map<string, object>> {
  const { sql, key, schema, session } = access;
  const { raw, entities } = await session.use((manager) => {
    const builder = manager.createQueryBuilder<Dictionary>(schema.metadata.target, ROOT);
    const aliases = new Map<string, string>();
    for (const path of paths) {
      path.reduce((near, { propertyPath }) => {
        const property = `${near}.${propertyPath}`;
        if (!aliases.has(property))
          builder.leftJoinAndSelect(property, aliases.set(property, sql.alias()).get(property)!);
        return aliases.get(property)!;
      }, ROOT);
    }
    key.selectIn(builder);
    // Set after the joins, this admits only a deleted row itself, which a scope may ask for.
    return builder.withDeleted().cache(false).where(where, sql.parameters).getRawAndEntities<Dictionary>();
  });

  const found = [...new Set(raw.map((row) => key.idOf(row)))];
  if (found.length > entities.length && found.length > 1) {
    // Keys that the driver rounds to the same value were merged into one entity.
    const singles = await Promise.all(found.map((id) => loadJoined(access, key.among(ROOT, [id]), paths)));
    return new Map(singles.flatMap((single) => [...single]));
  }
  found.forEach((id, index) => restoreKey(entities[index]!, id, schema.key));
  return new Map(found.map((id, index) => [id, entities[index]!]));
}

/** Loads entities by row id. It checks no scope, because the ids come from a statement that did. */
export function loadEntities(
  access: KeyedAccess,
  ids: readonly string[],
  paths: readonly RelationPath[],
): Promise<Map<string, object>> {
  return loadEntitiesWhere(access, access.key.among(ROOT, ids), paths);
}

export async function loadEntitiesWhere(
  access: KeyedAccess,
  where: string,
  paths: readonly RelationPath[],
): Promise<Map<string, object>> {
  // Joined together, lists would multiply each other's rows. Eager ones are in each, since `@AfterLoad` may read them.
  const lists = new Set(paths.flatMap(([first]) => (first && isToMany(first) && !first.isEager ? first : [])));
  const common = paths.filter(([first]) => !lists.has(first!));
  const entities = await loadJoined(access, where, common);
  for (const relation of lists) {
    const own = paths.filter(([first]) => first === relation);
    for (const [id, holder] of await loadJoined(access, where, [...common, ...own])) {
      if (entities.has(id)) setProperty(entities.get(id)!, relation, propertyOf(holder, relation));
    }
  }
  return entities;
}
