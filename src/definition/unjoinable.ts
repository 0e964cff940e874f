// TypeORM accepts a relation that has no key on either side, and fails only when it is joined.
import { log } from '../support/log.js';
import type { EntityRelation } from './storage.js';

export function isJoinable(relation: EntityRelation): boolean {
  const owner = relation.isOwning ? relation : relation.inverseRelation;
  return owner?.isOwning === true && owner.joinColumns.length > 0 && owner.isManyToMany === relation.isManyToMany;
}

function fixFor({ isOneToOne, isManyToMany, isOneToMany, inverseEntityMetadata: { name } }: EntityRelation): string {
  if (isOneToMany) return `Name a @ManyToOne property of ${name} as its inverse side.`;
  if (!isOneToOne && !isManyToMany) return `Give ${name} a primary column.`;
  return `Add @${isOneToOne ? 'JoinColumn' : 'JoinTable'}() to it, or name the side of ${name} that has one as its inverse.`;
}

const warned = new WeakSet<EntityRelation>();

/** Warns once of each relation that cannot be joined. */
export function checkJoinable(hops: readonly EntityRelation[]): boolean {
  const broken = hops.find((hop) => !isJoinable(hop));
  if (broken && !warned.has(broken)) {
    warned.add(broken);
    const name = `${broken.entityMetadata.name}.${broken.propertyPath}`;
    log.warn(`The relation ${name} cannot be joined, so its columns are empty and read-only. ${fixFor(broken)}`);
  }
  return !broken;
}
