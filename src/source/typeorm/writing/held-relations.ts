// An entity may name a related row by no more than its key. Rules and hooks need the row itself.
import type { EntityMetadata } from 'typeorm';
import { isToMany } from '../../../definition/entity-path.js';
import { EntitySchema } from '../../../definition/entity-schema.js';
import { isEntity, isOwnProperty, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { remembering } from '../../../support/objects.js';
import { toStored } from '../../../support/typeorm-internals.js';
import type { Access } from '../access.js';
import { eagerPaths, hookPaths, loadEntitiesWhere } from '../reading/load-entities.js';
import { RowKey } from '../sql/row-key.js';
import { allOf, ROOT } from '../sql/sql.js';
import { isComplete, type Values } from './keys.js';

type Load = (relation: EntityRelation, key: Values) => Promise<object | undefined>;

const schemaOf = remembering((metadata: EntityMetadata) => new EntitySchema(metadata));

/** Gives the key of the row that a holder names by its foreign key, or by a related object that may have only a key. */
export function heldKey(holder: object, relation: EntityRelation): Values | undefined {
  const held = propertyOf(holder, relation);
  const valueOf = (part: EntityColumn): unknown => {
    if (isEntity(held)) return propertyOf(held, part.referencedColumn!);
    return held ?? (isOwnProperty(part, relation) ? propertyOf(holder, part) : undefined);
  };
  const key = new Map(relation.joinColumns.map((part) => [part.referencedColumn!, valueOf(part)]));
  return key.size > 0 && isComplete(key) ? key : undefined;
}

/** Loads the related row with all that a hook's entity has behind this relation. The result has one entry at most. */
export function loadByKey(access: Access, relation: EntityRelation, key: Values): Promise<Map<string, object>> {
  const { sql, session } = access;
  const schema = schemaOf(relation.inverseEntityMetadata);
  const same = [...key].map(([column, value]) => {
    const bound = sql.dialect.storable(() => sql.bind(toStored(column, value)), column, false);
    return `${sql.column(ROOT, column.databaseName)} = ${bound}`;
  });
  const beyond = hookPaths(access).flatMap(([first, ...rest]) => (first === relation ? [rest] : []));
  const related = { sql, session, schema, key: new RowKey(sql, schema.key) };
  return loadEntitiesWhere(related, allOf(same), [...beyond, ...eagerPaths(schema.metadata)]);
}

/** Loads what the entity lacks of the table's `relations`. A blank entity gets every row that it names. */
export async function loadHeld({ table, schema }: Access, entity: object, isBlank: boolean, load: Load): Promise<void> {
  const lacking = table.relations.flatMap(([first, next]) => {
    const held = propertyOf(entity, first!);
    if (isBlank && held === undefined && isToMany(first!)) setProperty(entity, first!, []);
    return held === undefined || (next && isEntity(held) && propertyOf(held, next) === undefined) ? first! : [];
  });
  for (const relation of schema.metadata.relationsWithJoinColumns) {
    const key = isBlank || lacking.includes(relation) ? heldKey(entity, relation) : undefined;
    const found = key && (await load(relation, key));
    if (!found) continue;
    setProperty(entity, relation, found);
    for (const part of relation.joinColumns.filter((column) => isOwnProperty(column, relation)))
      setProperty(entity, part, propertyOf(found, part.referencedColumn!));
  }
}
