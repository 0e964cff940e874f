import { DataTablesService } from 'nestjs-datatables';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { databaseOn } from '../engines.js';
import { createAdvised } from '../indexes.js';
import type { Bench } from '../measure.js';
import { startClicksApp } from './app.js';
import type { Run } from './clicks.js';
import { seedClicks } from './seed.js';

/** A database of its own, with the advised indexes. */
export async function withClicksApp(
  bench: Bench,
  use: (base: string, run: Run, database: DataSourceOptions) => Promise<void>,
): Promise<void> {
  const { engine, clickOrders, statements } = bench;
  const database = await databaseOn(engine, `clicks_${clickOrders}`);
  const app = await startClicksApp({ ...database, logger: statements });
  try {
    const dataSource = app.get(DataSource);
    await seedClicks(engine, dataSource, clickOrders);
    await createAdvised(engine, dataSource, app.get(DataTablesService), ['orders', 'tenant']);
    await use(
      `${await app.getUrl()}/datatables/`,
      (sql) => dataSource.query(sql.includes('regexp') ? sql : engine.sql(sql)),
      database,
    );
  } finally {
    await app.close();
  }
}
