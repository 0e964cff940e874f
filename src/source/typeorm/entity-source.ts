import type { DataTableContext } from '../../declare/context.js';
import type { DataTableHooks } from '../../declare/hooks.js';
import type { TableDefinition } from '../../definition/definition.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { EntityReader, Source, Visit } from '../source.js';
import type { Database } from './database.js';
import { adviseIndexes } from './indexes/advise-indexes.js';
import type { IndexAdvice } from './indexes/index-needs.js';
import { columnsMentioned, columnsOfProperties } from './indexes/scope-columns.js';
import { liveRows } from './sql/joins.js';
import { compileLabelScopes } from './sql/label-scopes.js';
import { compileNarrowing, fixedColumns } from './sql/narrowing.js';
import { RowKey } from './sql/row-key.js';
import { allOf, ROOT, Sql, TRUE } from './sql/sql.js';
import { WritableReader } from './writing/writable-reader.js';

export class EntitySource implements Source {
  /** Remembers the columns that the latest request's scope has fixed, for the index advice. */
  private scopeColumns?: readonly string[];

  constructor(
    private readonly table: TableDefinition,
    private readonly schema: EntitySchema,
    private readonly database: Database,
  ) {}

  open(hooks: DataTableHooks, context: DataTableContext, visit: Visit): Promise<EntityReader> {
    return this.openOn(this.database, hooks, context, visit);
  }

  /** Gives the same rows as one request reaches them. */
  through(database: Database): Source {
    return { open: (...given) => this.openOn(database, ...given) };
  }

  /** Runs the scope once. Nothing reads or writes a row but through the reader that this returns. */
  private async openOn(
    database: Database,
    hooks: DataTableHooks,
    context: DataTableContext,
    { timings, signal, trashed }: Visit,
  ): Promise<EntityReader> {
    const { table, schema } = this;
    await database.catalog.learnServer();
    const sql = new Sql(database, timings);
    await compileLabelScopes(sql, table, context);
    const key = new RowKey(sql, schema.key);
    const { metadata } = schema;
    const compileScope = async (inTrash?: boolean): Promise<string> => {
      const admitted = hooks.scope
        ? await compileNarrowing(sql, metadata, key.columns(ROOT), (builder) => hooks.scope!(builder, context), inTrash)
        : liveRows(sql, metadata, ROOT, inTrash);
      return inTrash
        ? allOf([admitted, `${sql.column(ROOT, metadata.deleteDateColumn!.databaseName)} IS NOT NULL`])
        : admitted;
    };
    const scope = await compileScope(trashed);
    let trashScope: Promise<string> | undefined;
    const { queueTimeoutMs, statementTimeoutMs: timeoutMs } = table;
    const access = {
      table,
      schema,
      context,
      sql,
      key,
      scope,
      trashScope: () => (trashScope ??= compileScope(true)),
      database,
      scopeColumns: scope === TRUE ? [] : fixedColumns(scope),
      session: database.session({ lane: 'list', queueTimeoutMs, timeoutMs, signal }),
    };
    if (access.scopeColumns.length > 0) this.scopeColumns = access.scopeColumns;
    return new WritableReader(access, hooks.scope !== undefined);
  }

  /** The scope's columns are the `named` ones, or else the latest request's, or else those in its source code. */
  adviseIndexes(scope: unknown, named?: readonly string[]): Promise<IndexAdvice[]> {
    const { table, schema, database } = this;
    const columns = named ? columnsOfProperties(schema, named) : (this.scopeColumns ?? columnsMentioned(schema, scope));
    return adviseIndexes(table, schema, database, columns);
  }

  forgetCounts(): void {
    this.database.counts.forget();
  }
}
