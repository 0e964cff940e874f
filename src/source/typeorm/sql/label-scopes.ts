import type { DataTableContext } from '../../../declare/context.js';
import type { TableDefinition } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { compileNarrowing } from './narrowing.js';
import { ROOT, type Sql } from './sql.js';

/** Runs each column's `labelScope` once for the request. */
export async function compileLabelScopes(
  sql: Sql,
  { columns }: TableDefinition,
  context: DataTableContext,
): Promise<void> {
  for (const { field, options } of columns.concat(...columns.map(({ lines }) => lines?.columns ?? []))) {
    const { labelScope } = options;
    const entity = (field as EntityField | undefined)?.labelledBy;
    if (!labelScope || !entity) continue;
    const key = entity.primaryColumns.map(({ databaseName }) => sql.column(ROOT, databaseName));
    const condition = await compileNarrowing(sql, entity, key, (builder) => labelScope(builder, context));
    sql.labelScopes.set(field!.id, {
      entity,
      keys: `SELECT ${key.join(', ')} FROM ${sql.table(entity, ROOT)} WHERE ${condition}`,
    });
  }
}
