// Compares what a table sorts and filters on with the indexes that the database really has.
import { createHash } from 'node:crypto';
import type { EntityMetadata } from 'typeorm';
import type { TableDefinition } from '../../../definition/definition.js';
import type { EntitySchema } from '../../../definition/entity-schema.js';
import type { Database } from '../database.js';
import type { ExistingIndex, IndexKind } from '../dialects/dialect.js';
import { Sql } from '../sql/sql.js';
import { type IndexAdvice, IndexNeeds } from './index-needs.js';

/** The name fits PostgreSQL's 63 characters, and is different for each index. */
function nameOf(table: string, columns: readonly string[], kind: IndexKind): string {
  const digest = createHash('sha256').update(`${table} ${columns.join()} ${kind}`).digest('hex').slice(0, 6);
  return `ix_${[table, ...columns].join('_').toLowerCase().replace(/\W/g, '_').slice(0, 50)}_${digest}`;
}

export async function adviseIndexes(
  table: TableDefinition,
  schema: EntitySchema,
  database: Database,
  scope: readonly string[],
): Promise<IndexAdvice[]> {
  const sql = new Sql(database);
  const { dialect, catalog } = database;
  catalog.forget();
  await catalog.learnServer();
  const wanted = (await new IndexNeeds(table, schema.metadata, database, scope).all()).flatMap((need) => {
    const kind = dialect.indexKind(
      need.use === 'prefix' || need.use === 'contains' ? need.use : need.alphabetical ? 'alphabet' : 'plain',
    );
    const key = need.entity.primaryColumns
      .map(({ databaseName }) => databaseName)
      .filter((name) => !need.columns.includes(name));
    return kind ? { ...need, kind, tieBreakers: need.ordered ? key : [] } : [];
  });

  const advice: IndexAdvice[] = [];
  const planned: (ExistingIndex & { readonly entity: EntityMetadata })[] = [];
  // An index that serves an order also serves a filter on its columns, so those come first.
  for (const { entity, kind, columns, tieBreakers, use, column } of wanted.toSorted(
    (a, b) => Number(!a.ordered) - Number(!b.ordered),
  )) {
    const key = entity.primaryColumns.map(({ databaseName }) => databaseName);
    const known = [
      ...(await catalog.of(entity)).indexes,
      ...planned.filter((index) => index.entity.tablePath === entity.tablePath),
    ];
    const serves = (index: ExistingIndex): boolean => {
      const has = [...new Set([...index.columns, ...(dialect.endsIndexesWithKey ? key : [])])];
      return index.kind === kind && [...columns, ...tieBreakers].every((name, at) => has[at] === name);
    };
    if (known.some(serves)) continue;
    planned.push({ entity, kind, columns: [...columns, ...tieBreakers] });

    const name = nameOf(entity.tableName, columns, kind);
    const parts = columns.map((part) => entity.columns.find(({ databaseName }) => databaseName === part)!);
    const quoted = (names: readonly string[]): string[] => names.map((part) => sql.name(part));
    const index = {
      name,
      path: sql.tablePath(entity),
      kind,
      parts,
      columns: quoted(columns),
      tieBreakers: quoted(tieBreakers),
    };
    advice.push({ column, use, name, sql: dialect.createIndex(index) });
  }
  return advice;
}
