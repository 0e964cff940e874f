// An entity may have a foreign key as a property of its own, as `ownerId` is beside `owner`. The two are kept in step.
import type { EntityMetadata } from 'typeorm';
import { isOwnProperty, propertyOf, setProperty } from '../../../definition/properties.js';
import type { EntityRelation } from '../../../definition/storage.js';
import { remembering } from '../../../support/objects.js';
import { clearedColumns, identityOf, isComplete, memberIdentity, referenceTo, type Values } from './keys.js';
import type { TrackedRow } from './tracked-row.js';

export const withOwnKeys = remembering(({ relationsWithJoinColumns }: EntityMetadata): EntityRelation[] =>
  relationsWithJoinColumns.filter((relation) => relation.joinColumns.some((column) => isOwnProperty(column, relation))),
);

export function ownKey(entity: object, relation: EntityRelation): Values {
  const columns = relation.joinColumns.filter((column) => isOwnProperty(column, relation));
  return new Map(columns.map((column) => [column, propertyOf(entity, column)]));
}

function agreement(entity: object, relation: EntityRelation): { key: string; related: string | undefined } {
  const target = propertyOf(entity, relation);
  const related = target === undefined ? undefined : memberIdentity(relation, target);
  return { key: identityOf(ownKey(entity, relation)), related };
}

/** With both `ownerId` and `owner`, the one that was changed last wins, and the other follows. */
export async function alignOwnKeys(
  row: TrackedRow,
  targetOf: (relation: EntityRelation, key: Values) => Promise<unknown>,
): Promise<void> {
  const { entity, agreed } = row;
  for (const relation of withOwnKeys(row.metadata)) {
    const [key, target] = [ownKey(entity, relation), propertyOf(entity, relation)];
    const [before, now] = [agreed.get(relation), agreement(entity, relation)];
    const keyChanged = now.key !== before?.key;
    // A blank picker does not undo a key that was typed beside it.
    const yields = target === null && keyChanged && isComplete(key);
    if (target !== undefined && now.related !== before?.related && !yields) {
      const reference = referenceTo(target, target === null ? clearedColumns(relation) : relation.joinColumns);
      for (const [column, value] of reference)
        if (key.has(column) && value !== undefined) setProperty(entity, column, value);
    } else if (target !== undefined && keyChanged && (before || yields)) {
      setProperty(entity, relation, await targetOf(relation, key));
    }
    noteAgreement(row, [relation]);
  }
}

export function noteAgreement({ entity, metadata, agreed }: TrackedRow, relations: Iterable<EntityRelation>): void {
  const keyed = withOwnKeys(metadata);
  for (const relation of relations) if (keyed.includes(relation)) agreed.set(relation, agreement(entity, relation));
}
