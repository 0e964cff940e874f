import type { EntityMetadata } from 'typeorm';
import type { ExistingIndex } from './dialects/dialect.js';
import type { Sql } from './sql/sql.js';

const FRESH_MS = 60_000;

/** The indexes that the database really has, which entities may not declare. An outdated answer costs only time. */
export class IndexCatalog {
  private readonly known = new Map<string, { indexes: Promise<ExistingIndex[]>; since: number }>();

  of(sql: Sql, entity: EntityMetadata): Promise<ExistingIndex[]> {
    const known = this.known.get(entity.tablePath);
    if (known && performance.now() - known.since < FRESH_MS) return known.indexes;
    const { dialect, database } = sql;
    const indexes = sql
      .run(
        database.session('primary'),
        dialect.listIndexes(sql.tablePath(entity), entity.tableName, sql.bind),
        'indexes',
      )
      .then((rows) => rows.flatMap((row) => dialect.readIndex(row) ?? []));
    this.known.set(entity.tablePath, { indexes, since: performance.now() });
    indexes.catch(() => this.known.delete(entity.tablePath));
    return indexes;
  }

  forget(): void {
    this.known.clear();
  }
}
