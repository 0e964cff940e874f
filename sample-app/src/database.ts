import { DataSource, type DataSourceOptions } from 'typeorm';
import { Product, Tag } from './shop/entities.js';
import { seedShop } from './shop/seed.js';
import { Department, Region, Town } from './towns/entities.js';
import { seedTowns } from './towns/seed.js';
import { Note, User } from './users/entities.js';
import { seedUsers } from './users/seed.js';

// The prefix keeps the sample clear of whatever else is in the database.
const common = { entities: [Region, Department, Town, Tag, Product, User, Note], entityPrefix: 'sample_' };

export function connectionTo(url: string | undefined): DataSourceOptions {
  if (!url) return { ...common, type: 'sqljs' };
  if (/^postgres(ql)?:/.test(url)) return { ...common, type: 'postgres', url };
  if (url.startsWith('mysql:')) return { ...common, type: 'mysql', url, charset: 'utf8mb4' };
  if (url.startsWith('mariadb:')) return { ...common, type: 'mariadb', url, charset: 'utf8mb4' };
  throw new Error('DATABASE_URL must start with mysql://, mariadb:// or postgres://.');
}

/** `synchronize` can drop columns, so it runs only while none of the sample's tables exists. */
async function createTables(dataSource: DataSource): Promise<void> {
  const runner = dataSource.createQueryRunner();
  const existing = await runner.getTables(dataSource.entityMetadatas.map(({ tablePath }) => tablePath));
  await runner.release();
  if (existing.length === 0) await dataSource.synchronize();
}

export async function openDatabase(options: DataSourceOptions): Promise<DataSource> {
  const dataSource = await new DataSource(options).initialize();
  await createTables(dataSource);
  for (const seed of [seedTowns, seedShop, seedUsers]) await dataSource.transaction(seed);
  return dataSource;
}
