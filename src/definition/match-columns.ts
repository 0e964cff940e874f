// Checks the columns by which an import finds the stored rows.
import type { ActionSettings } from '../declare/action.js';
import { DeclarationError, suggest } from '../support/errors.js';
import type { Column, TableDefinition } from './definition.js';
import type { EntityField } from './entity-schema.js';

/** Finds the columns of the primary key. It gives none unless they show every part of it. */
export function keyColumns({ schema }: TableDefinition, columns: readonly Column[]): Column[] {
  const showing = (part: EntityField): Column | undefined =>
    columns.find(({ field, kind }) => field?.id === part.id && kind !== 'template') ??
    columns.find(({ relatedKey }) => {
      const [hop, further] = (relatedKey?.[0] as EntityField | undefined)?.hops ?? [];
      return hop?.isWithJoinColumn && !further && hop.joinColumns.includes(part.column!);
    });
  const found = (schema.key as readonly EntityField[]).map(showing);
  return found.includes(undefined) ? [] : [...new Set(found as Column[])];
}

export function checkMatchOn({ matchOn = [] }: ActionSettings, table: TableDefinition, creates: boolean): void {
  for (const key of matchOn) {
    const column = table.columns.find((candidate) => candidate.key === key);
    const keys = table.columns.map((candidate) => candidate.key);
    if (!column) throw new DeclarationError(`"matchOn" names no column "${key}". ${suggest(key, keys)}`);
    if (!column.field || column.many || column.field.type === 'json' || column.options.writeOnly) {
      throw new DeclarationError(`"matchOn" needs a single value that can be read, which "${key}" is not.`);
    }
  }
  if (!creates && matchOn.length + keyColumns(table, table.columns).length === 0) {
    throw new DeclarationError('no column shows the primary key, so no row could be found. Add one, or "matchOn".');
  }
}
