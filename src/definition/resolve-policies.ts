// Resolves the table's options `relations`, `initialValues` and `exportable`.
import type { DataTableOptions } from '../declare/options.js';
import { DeclarationError, within } from '../support/errors.js';
import { walkPath } from './entity-path.js';
import { EntitySchema } from './entity-schema.js';
import type { Schema } from './schema.js';
import type { EntityRelation } from './storage.js';
import { isJoinable } from './unjoinable.js';

function relationPath(path: string, schema: EntitySchema): readonly EntityRelation[] {
  const { hops, column } = walkPath(schema.metadata, path);
  if (column) throw new DeclarationError(`"${path}" is not a relation. Name only the relations that lead to it.`);
  if (!hops.every(isJoinable)) throw new DeclarationError(`"${path}" cannot be joined, as neither side has a key.`);
  // The schema then knows that a write to those rows may change the table's.
  schema.field(`${path}.${hops.at(-1)!.inverseEntityMetadata.primaryColumns[0]!.propertyPath}`);
  return hops;
}

/** Checks all three, and gives the paths of `relations`. */
export function resolvePolicies(options: DataTableOptions, schema: Schema): (readonly EntityRelation[])[] {
  const { exportable = true, initialValues, relations = [] } = options;
  if (typeof exportable !== 'boolean' && typeof exportable !== 'function')
    throw new DeclarationError('exportable must be false, or a function of the context.');
  if (initialValues !== undefined && typeof initialValues !== 'function')
    throw new DeclarationError('initialValues must be a function of the context, which is called for each new row.');
  if (!Array.isArray(options.relations ?? []) || relations.some((path) => typeof path !== 'string'))
    throw new DeclarationError("relations must be a list of paths, such as ['project.owner'].");
  if (schema instanceof EntitySchema)
    return within('relations', () => relations.map((path) => relationPath(path, schema)));
  const idle = (['initialValues', 'relations'] as const).find((name) => options[name]);
  if (idle) throw new DeclarationError(`${idle} needs an entity and would have no effect. Remove it.`);
  return [];
}
