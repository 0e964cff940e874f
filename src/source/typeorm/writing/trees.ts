// TypeORM keeps a tree's paths, bounds or closure table. It is shown only keys, so that it can act on nothing else.
import type { EntityMetadata } from 'typeorm';
import type { EntityColumn } from '../../../definition/storage.js';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { humanize } from '../../../support/names.js';
import { maintainTree, memberValue, putRelated, putValue } from '../../../support/typeorm-internals.js';
import { insertRows } from './insert.js';
import { entityLike, identityOf, isComplete, referencedKey, type Values } from './keys.js';
import type { Address, Statements } from './statements.js';
import type { StoredKey } from './tracked-row.js';

function parentKeyOf({ treeParentRelation: relation }: EntityMetadata, foreignKey: Values): Values {
  return referencedKey(new Map(relation!.joinColumns.map((column) => [column, foreignKey.get(column) ?? null])));
}

function nodeOf(metadata: EntityMetadata, key: Values, foreignKey: Values): object {
  const [node, parentKey, relation] = [entityLike(key), parentKeyOf(metadata, foreignKey), metadata.treeParentRelation];
  if (isComplete(parentKey)) putRelated(node, relation!, entityLike(parentKey));
  else putValue(node, relation!, null);
  return node;
}

export async function insertIntoTree(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
): Promise<StoredKey[]> {
  const runner = statements.manager.queryRunner!;
  const keys: StoredKey[] = [];
  for (const values of rows) {
    const bounds = {};
    await maintainTree(runner, 'beforeInsert', {
      metadata,
      entity: nodeOf(metadata, new Map(), values),
      insertedValueSet: bounds,
    });
    const bounding = [metadata.nestedSetLeftColumn ?? [], metadata.nestedSetRightColumn ?? []].flat();
    const bounded = new Map([...values, ...bounding.map((column) => [column, memberValue(column, bounds)] as const)]);
    const [generated] = await insertRows(statements, metadata, [bounded]);
    const all = new Map([...values, ...generated!.key]);
    const { key } = generated!;
    const node = { metadata, entity: nodeOf(metadata, key, values), identifier: entityLike(key) };
    await maintainTree(runner, 'afterInsert', { ...node, insertedValueSet: entityLike(all) });
    keys.push(generated!);
  }
  return keys;
}

/** Follows the parents upwards from a foreign key. It says whether they lead back to the row, or into another ring. */
export async function findLoop(
  statements: Statements,
  metadata: EntityMetadata,
  moved: Address,
  foreignKey: Values,
  lock = '',
): Promise<'own' | 'other' | undefined> {
  const { primaryColumns, treeParentRelation } = metadata;
  const identityIn = (row: Values): string =>
    identityOf(new Map(primaryColumns.map((column) => [column, row.get(column)])));
  const columns = [...primaryColumns, ...treeParentRelation!.joinColumns];
  const passed = new Set<string>();
  for (let key = parentKeyOf(metadata, foreignKey); isComplete(key);) {
    const [parent] = await statements.read(metadata, [{ key }], columns, lock);
    if (!parent) break;
    if (identityIn(parent) === identityIn(moved.key)) return 'own';
    if (passed.has(identityIn(parent))) return 'other';
    passed.add(identityIn(parent));
    key = parentKeyOf(metadata, parent);
  }
  return undefined;
}

/** Moves the row in its tree if the values change its parent. Call it before they are written. */
export async function moveInTree(
  statements: Statements,
  metadata: EntityMetadata,
  address: Address,
  values: Values,
): Promise<void> {
  const { joinColumns, propertyName } = metadata.treeParentRelation!;
  if (!joinColumns.some((column) => values.has(column))) return;
  const [stored = new Map<EntityColumn, unknown>()] = await statements.read(metadata, [address], joinColumns);
  const foreignKey = new Map([...stored, ...values]);
  // The ancestors are locked, because two moves that are each harmless could close a loop together.
  if (await findLoop(statements, metadata, address, foreignKey, statements.database.dialect.lockClause))
    throw new RequestError(422, coded('ownAncestor', { field: humanize(propertyName) }), {});
  await maintainTree(statements.manager.queryRunner!, 'move', {
    metadata,
    entity: nodeOf(metadata, address.key, foreignKey),
    databaseEntity: nodeOf(metadata, address.key, stored),
    identifier: entityLike(address.key),
  });
}

export function removeFromTree({ manager }: Statements, metadata: EntityMetadata, { key }: Address): Promise<void> {
  return maintainTree(manager.queryRunner!, 'remove', {
    metadata,
    entity: entityLike(key),
    identifier: entityLike(key),
  });
}
