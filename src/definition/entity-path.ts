import type { EntityMetadata } from 'typeorm';
import { DeclarationError, suggest } from '../support/errors.js';
import { type EntityColumn, type EntityRelation, typeName } from './storage.js';

/** A property path leads through relations, to a column or to the last relation itself. */
export interface EntityPath {
  readonly hops: readonly EntityRelation[];
  readonly column?: EntityColumn;
  /** These keys lead on inside a JSON column. */
  readonly inside?: readonly string[];
}

export function isToMany(relation: EntityRelation): boolean {
  return relation.isOneToMany || relation.isManyToMany;
}

/** Leaves out the foreign keys that TypeORM adds for relations, which are not properties. */
function propertyColumns(entity: EntityMetadata): EntityColumn[] {
  return entity.columns.filter((column) => !(column.isVirtual && column.relationMetadata));
}

function namesUnder(entity: EntityMetadata, prefix: string): string[] {
  const paths = [...propertyColumns(entity), ...entity.relations].map((member) => member.propertyPath);
  const names = paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length).split('.')[0]!);
  return [...new Set(names)];
}

export function walkPath(root: EntityMetadata, path: string): EntityPath {
  const hops: EntityRelation[] = [];
  const steps = path.split('.');
  let entity = root;
  let prefix = '';
  for (const [index, step] of steps.entries()) {
    const names = namesUnder(entity, prefix);
    if (!names.includes(step)) {
      const place = steps.length > 1 ? ` in "${path}"` : '';
      throw new DeclarationError(`"${step}"${place} is not a property of ${entity.name}. ${suggest(step, names)}`);
    }
    const relation = entity.findRelationWithPropertyPath(prefix + step);
    const column = propertyColumns(entity).find(({ propertyPath }) => propertyPath === prefix + step);
    if (relation) {
      hops.push(relation);
      entity = relation.inverseEntityMetadata;
      prefix = '';
    } else if (!column) {
      prefix += `${step}.`;
    } else if (index === steps.length - 1) {
      return { hops, column };
    } else if (
      /^(simple-json|jsonb?)$/.test(typeName(column)) &&
      !column.transformer &&
      !column.isArray &&
      !steps.includes('')
    ) {
      return { hops, column, inside: steps.slice(index + 1) };
    } else {
      throw new DeclarationError(`"${path}" goes on past the column "${step}". Use an expression to look inside it.`);
    }
  }
  if (prefix === '') return { hops };
  const parts = namesUnder(entity, prefix).map((name) => `${path}.${name}`);
  throw new DeclarationError(`"${path}" is an embedded object. Name one of its properties: ${parts.join(', ')}.`);
}

/** Finds what to set to null to clear a to-one relation. Other columns of its key may have more uses, such as a tenant. */
export function clearedBy(relation: EntityRelation): EntityColumn | EntityRelation {
  const { joinColumns } = relation;
  const last = joinColumns.length > 1 ? joinColumns.findLast(({ isNullable }) => isNullable) : undefined;
  return last && !last.isVirtual ? last : relation;
}

/** TypeORM tells the other side of a relation about the junction only if the owner names that side. */
export function junctionOf(relation: EntityRelation): EntityMetadata | undefined {
  return relation.junctionEntityMetadata ?? relation.inverseRelation?.junctionEntityMetadata;
}

/** TypeORM compares a junction's rows by primary key, so it cannot change one that refers to another column. */
export function hasOddJunction(relation: EntityRelation): boolean {
  return junctionOf(relation)?.columns.some(({ referencedColumn }) => !referencedColumn?.isPrimary) ?? false;
}
