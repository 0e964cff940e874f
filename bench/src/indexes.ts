import type { DataTablesService } from 'nestjs-datatables';
import type { DataSource } from 'typeorm';
import type { Engine } from './engines.js';

export async function analyze(engine: Engine, dataSource: DataSource): Promise<void> {
  const names = dataSource.entityMetadatas.map(({ tableName }) => tableName).join(', ');
  await dataSource.query(engine.name === 'mariadb' ? `ANALYZE TABLE ${names}` : 'VACUUM ANALYZE');
}

/** Creates every index that is advised for these tables, as a migration would. */
export async function createAdvised(
  engine: Engine,
  dataSource: DataSource,
  service: DataTablesService,
  tables: readonly string[],
): Promise<void> {
  let created = 0;
  for (const table of tables) {
    for (const { sql } of await service.adviseIndexes(table)) {
      process.stderr.write(`${sql}\n`);
      await dataSource.query(sql);
      created++;
    }
  }
  if (created === 0) return;
  await analyze(engine, dataSource);
  // Asking again has the new indexes noticed at once.
  await service.adviseIndexes(tables[0]!);
}
