// Puts what the table's `initialValues` gives on the entity of a new row.
import type { EntityMetadata } from 'typeorm';
import type { DataTableContext } from '../declare/context.js';
import type { TableDefinition } from './definition.js';
import type { EntitySchema } from './entity-schema.js';
import { setProperty } from './properties.js';
import { DeclarationError, suggest, within } from '../support/errors.js';
import { isDictionary, isObjectLiteral } from '../support/objects.js';

/** The app may give the same document for every row, and a hook may change one row's. */
function ownCopy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(ownCopy);
  return isObjectLiteral(value)
    ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, ownCopy(part)]))
    : value;
}

function setValues(entity: object, metadata: EntityMetadata, values: unknown, prefix = ''): void {
  if (!isDictionary(values))
    throw new DeclarationError(`it must give an object${prefix && ` for "${prefix.slice(0, -1)}"`}.`);
  for (const [name, value] of Object.entries(values).filter(([, given]) => given !== undefined)) {
    const path = prefix + name;
    const relation = metadata.findRelationWithPropertyPath(path);
    const member = relation ?? metadata.findColumnWithPropertyPathStrict(path);
    if (relation && !relation.isWithJoinColumn)
      throw new DeclarationError(`"${path}" has no foreign key in ${metadata.name}. Set it in beforeSave().`);
    if (member) setProperty(entity, member, relation ? value : ownCopy(value));
    else if (metadata.findEmbeddedWithPropertyPath(path)) setValues(entity, metadata, value, `${path}.`);
    else {
      const paths = [...metadata.columns, ...metadata.relations].map(({ propertyPath }) => propertyPath);
      throw new DeclarationError(`"${path}" is not a property of ${metadata.name}. ${suggest(path, paths)}`);
    }
  }
}

export async function setInitialValues(
  { name, options, schema }: TableDefinition,
  context: DataTableContext,
  entity: object,
): Promise<void> {
  if (!options.initialValues) return;
  const values = await options.initialValues(context);
  within(`Table "${name}": initialValues`, () => setValues(entity, (schema as EntitySchema).metadata, values));
}
