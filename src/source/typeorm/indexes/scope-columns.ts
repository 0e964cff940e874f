// Finds the columns that a table's scope sets to one value, without a request to run it for.
import type { EntitySchema } from '../../../definition/entity-schema.js';
import { DeclarationError, suggest } from '../../../support/errors.js';
import { escapeRegex } from '../../../support/regex.js';

function namesOf({ metadata }: EntitySchema, path: string): string[] {
  return metadata.columns
    .filter((column) => column.propertyPath === path || column.relationMetadata?.propertyPath === path)
    .map(({ databaseName }) => databaseName);
}

function pathsOf({ metadata }: EntitySchema): string[] {
  const own = metadata.columns.filter(({ isVirtual, isVirtualProperty }) => !isVirtual && !isVirtualProperty);
  return [...own, ...metadata.relationsWithJoinColumns].map(({ propertyPath }) => propertyPath);
}

export function columnsOfProperties(schema: EntitySchema, paths: readonly string[]): string[] {
  const unknown = paths.find((path) => namesOf(schema, path).length === 0);
  if (unknown === undefined) return paths.flatMap((path) => namesOf(schema, path));
  throw new DeclarationError(
    `"${unknown}" is not a property of ${schema.metadata.name}. ${suggest(unknown, pathsOf(schema))}`,
  );
}

/** Reads the scope's source code, since running it takes a caller: `{ tenantId: …`, `{ tenantId }` or `root.tenantId = …`. */
export function columnsMentioned(schema: EntitySchema, scope: unknown): string[] {
  const code = typeof scope === 'function' ? String(scope).replace(/^[^)]*\)/, '') : '';
  const isMentioned = (name: string): boolean => {
    const word = escapeRegex(name);
    return new RegExp(
      String.raw`[wW]here\W+(\w+\s*(:[^;]*?)?,\s*)*?${word}\s*[:,}]|(root|alias\})\W{1,3}${word}(\.id)?\W?\s*=\s`,
    ).test(code);
  };
  const onlyKey = schema.key.length === 1 ? schema.key[0]!.column!.databaseName : undefined;
  const names = pathsOf(schema).flatMap((path) =>
    [path, ...namesOf(schema, path)].some(isMentioned) ? namesOf(schema, path) : [],
  );
  return [...new Set(names)].filter((name) => name !== onlyKey);
}
