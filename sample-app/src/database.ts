import { DataSource, type DataSourceOptions, Table, TableForeignKey } from 'typeorm';
import { Agent, AuditEntry, Customer, Reply, Ticket } from './help-desk/entities.js';
import { seedHelpDesk } from './help-desk/seed.js';
import { Product, Tag } from './shop/entities.js';
import { Address, Country, Order, OrderLine, Province, ShopCustomer } from './shop/sales.entities.js';
import { seedShop } from './shop/seed.js';
import { seedSales } from './shop/seed-sales.js';
import { Department, Region, Town } from './towns/entities.js';
import { seedTowns } from './towns/seed.js';

const entities = [
  ...[Region, Department, Town],
  ...[Tag, Product, Country, Province, ShopCustomer, Address, Order, OrderLine],
  ...[Agent, Customer, Ticket, Reply, AuditEntry],
];

// The prefix keeps the sample clear of whatever else is in the database.
const common = { entities, entityPrefix: 'sample_' };

export function connectionTo(url: string | undefined): DataSourceOptions {
  if (!url) return { ...common, type: 'sqljs' };
  if (/^postgres(ql)?:/.test(url)) return { ...common, type: 'postgres', url };
  if (url.startsWith('mysql:')) return { ...common, type: 'mysql', url, charset: 'utf8mb4' };
  if (url.startsWith('mariadb:')) return { ...common, type: 'mariadb', url, charset: 'utf8mb4' };
  throw new Error('DATABASE_URL must start with mysql://, mariadb:// or postgres://.');
}

/** `synchronize` can drop columns. This only adds the tables that are missing. */
async function createTables(dataSource: DataSource): Promise<void> {
  const { driver, entityMetadatas, options } = dataSource;
  if (options.type === 'sqljs') return dataSource.synchronize();
  const runner = dataSource.createQueryRunner();
  try {
    const missing = [];
    for (const metadata of entityMetadatas) if (!(await runner.hasTable(metadata.tablePath))) missing.push(metadata);
    for (const metadata of missing) await runner.createTable(Table.create(metadata, driver), false, false);
    for (const { tablePath, foreignKeys } of missing) {
      for (const key of foreignKeys) await runner.createForeignKey(tablePath, TableForeignKey.create(key, driver));
    }
  } finally {
    await runner.release();
  }
}

export async function openDatabase(options: DataSourceOptions): Promise<DataSource> {
  const dataSource = await new DataSource(options).initialize();
  await createTables(dataSource);
  for (const seed of [seedTowns, seedShop, seedSales, seedHelpDesk]) await dataSource.transaction(seed);
  return dataSource;
}
