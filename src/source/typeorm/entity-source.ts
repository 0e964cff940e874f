import type { DataTableContext } from '../../declare/context.js';
import type { DataTableHooks } from '../../declare/hooks.js';
import type { TableDefinition } from '../../definition/definition.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { Source, Timing } from '../source.js';
import { adviseIndexes, type IndexAdvice } from './advise-indexes.js';
import type { Database } from './database.js';
import { EntityReader } from './entity-reader.js';
import { liveRows } from './sql/joins.js';
import { compileNarrowing } from './sql/narrowing.js';
import { RowKey } from './sql/row-key.js';
import { ROOT, Sql } from './sql/sql.js';

export class EntitySource implements Source {
  constructor(
    private readonly table: TableDefinition,
    private readonly schema: EntitySchema,
    private readonly database: Database,
  ) {}

  /** Runs the scope once. Nothing reads or writes a row but through the reader that this returns. */
  async open(hooks: DataTableHooks, context: DataTableContext, timings: Timing[]): Promise<EntityReader> {
    const { table, schema, database } = this;
    const sql = new Sql(database, timings);
    const key = new RowKey(sql, schema.key);
    const scope = hooks.scope
      ? await compileNarrowing(sql, schema.metadata, key.columns(ROOT), (builder) => hooks.scope!(builder, context))
      : liveRows(sql, schema.metadata, ROOT);
    const access = {
      table,
      schema,
      context,
      sql,
      key,
      scope,
      session: database.session('replica', table.statementTimeoutMs),
    };
    return new EntityReader(access, hooks.scope !== undefined);
  }

  adviseIndexes(): Promise<IndexAdvice[]> {
    return adviseIndexes(this.table, this.schema, this.database);
  }

  forgetCounts(): void {
    this.database.counts.forget();
  }
}
