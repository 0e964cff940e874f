// Decides which of a row's values a copy of it can have.
import type { EntityColumn, EntityRelation } from '../definition/storage.js';
import type { EntityInput } from './inputs.js';

function uniqueSets({ entityMetadata: { primaryColumns, uniques, indices } }: EntityInput['member']): EntityColumn[][] {
  return [primaryColumns, ...[...uniques, ...indices.filter(({ isUnique }) => isUnique)].map(({ columns }) => columns)];
}

/** For an input of a line, `parent` is the relation that holds the line. */
export function isCopied(
  { column, member, relation, lines, creatable }: EntityInput,
  parent?: EntityRelation,
): boolean {
  if (!creatable || column.options.writeOnly) return false;
  if (lines) return true;
  // The copy would take these rows away from the original.
  if (relation?.isOneToMany || relation?.isOneToOne) return false;
  const own = relation ? (relation.isWithJoinColumn ? relation.joinColumns : []) : [member];
  const toParent = parent?.inverseRelation?.joinColumns ?? [];
  return uniqueSets(member).every((columns) => {
    if (columns.some((part) => toParent.includes(part) || part.isGenerated)) return true;
    // Of a number that is unique for each customer, the customer can stay.
    const plain = columns.filter(({ relationMetadata }) => !relationMetadata);
    return !(plain.length > 0 ? plain : columns).some((part) => own.includes(part));
  });
}
