import { DataSource, type DataSourceOptions } from 'typeorm';
import { Agent, AuditEntry, Customer, Reply, Ticket } from './help-desk/entities.js';
import { seedHelpDesk } from './help-desk/seed.js';
import { Product, Tag } from './shop/entities.js';
import { seedShop } from './shop/seed.js';
import { Department, Region, Town } from './towns/entities.js';
import { seedTowns } from './towns/seed.js';

const PARTS = [
  [Region, Department, Town],
  [Tag, Product],
  [Agent, Customer, Ticket, Reply, AuditEntry],
];

// The prefix keeps the sample clear of whatever else is in the database.
const common = { entities: PARTS.flat(), entityPrefix: 'sample_' };

export function connectionTo(url: string | undefined): DataSourceOptions {
  if (!url) return { ...common, type: 'sqljs' };
  if (/^postgres(ql)?:/.test(url)) return { ...common, type: 'postgres', url };
  if (url.startsWith('mysql:')) return { ...common, type: 'mysql', url, charset: 'utf8mb4' };
  if (url.startsWith('mariadb:')) return { ...common, type: 'mariadb', url, charset: 'utf8mb4' };
  throw new Error('DATABASE_URL must start with mysql://, mariadb:// or postgres://.');
}

/** `synchronize` can drop columns, so it runs only for a part of the sample that has no table yet. */
async function createTables(dataSource: DataSource): Promise<void> {
  if (dataSource.options.type === 'sqljs') return dataSource.synchronize();
  for (const entities of PARTS) {
    const runner = dataSource.createQueryRunner();
    let hasTables = false;
    for (const entity of entities) hasTables ||= await runner.hasTable(dataSource.getMetadata(entity).tablePath);
    await runner.release();
    if (hasTables) continue;
    const part = await new DataSource({ ...dataSource.options, entities, synchronize: true }).initialize();
    await part.destroy();
  }
}

export async function openDatabase(options: DataSourceOptions): Promise<DataSource> {
  const dataSource = await new DataSource(options).initialize();
  await createTables(dataSource);
  for (const seed of [seedTowns, seedShop, seedHelpDesk]) await dataSource.transaction(seed);
  return dataSource;
}
