// An event's `databaseEntity` is the row as it is stored just before the write, with related rows as their keys.
import { isToMany } from '../../../definition/entity-path.js';
import { isEntity, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { groupBy } from '../../../support/objects.js';
import { hasSubscriber, memberValue, type WriteKind } from '../../../support/typeorm-internals.js';
import { eagerPaths } from '../reading/load-entities.js';
import { entityLike } from './keys.js';
import { loadAt } from './load-related.js';
import type { Statements } from './statements.js';
import { addressesOf, type TrackedRow } from './tracked-row.js';

/** Gives a row's members in a relation, or `undefined` to leave the relation out. */
type Members = (row: TrackedRow, relation: EntityRelation) => readonly unknown[] | undefined;

/** Only loaded relations count. As in TypeORM, a one-to-many list is without its soft-deleted members. */
const knownMembers: Members = ({ entity, baseline }, relation) => {
  const members = baseline!.relations.get(relation);
  if (!members || propertyOf(entity, relation) === undefined) return undefined;
  const date = relation.isOneToMany ? relation.inverseEntityMetadata.deleteDateColumn : undefined;
  return [...members.values()].filter((member) => !(date && isEntity(member) && propertyOf(member, date)));
};

function asKeys(relation: EntityRelation, members: readonly unknown[]): unknown {
  const columns = relation.isWithJoinColumn
    ? relation.joinColumns.map(({ referencedColumn }) => referencedColumn!)
    : relation.inverseEntityMetadata.primaryColumns;
  const keyOf = (member: unknown): object =>
    entityLike(new Map(columns.map((column) => [column, isEntity(member) ? memberValue(column, member) : member])));
  if (isToMany(relation)) return members.map(keyOf);
  // TypeORM shows an empty foreign key as `{ id: null }`.
  return members.length > 0 || relation.isWithJoinColumn ? keyOf(members[0] ?? null) : undefined;
}

/** Reads only the rows whose write a subscriber hears of. */
export async function loadDatabaseEntities(
  statements: Statements,
  rows: readonly TrackedRow[],
  kind: WriteKind,
  membersOf = knownMembers,
): Promise<Map<TrackedRow, object>> {
  const found = new Map<TrackedRow, object>();
  for (const [metadata, group] of groupBy(rows, (row) => row.metadata)) {
    if (!hasSubscriber(metadata, [kind])) continue;
    // `@AfterLoad` may read the eager relations.
    const loaded = await loadAt(statements, metadata, addressesOf(group), eagerPaths(metadata));
    group.forEach((row, index) => {
      const entity = loaded[index]?.entity ?? row.databaseEntity();
      for (const relation of metadata.relations) {
        const members = membersOf(row, relation);
        if (members || relation.isEager) setProperty(entity, relation, members && asKeys(relation, members));
      }
      found.set(row, entity);
    });
  }
  return found;
}
