import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { thorough } from './thorough.js';

export interface TestDatabase {
  options: DataSourceOptions;
  /** Absent for sql.js. */
  url?: string;
  drop(): Promise<void>;
}

export interface Engine {
  name: 'sqlite' | 'mariadb' | 'postgres';
  /** Makes an empty database that belongs to the caller. */
  create(): Promise<TestDatabase>;
}

function server(name: 'mariadb' | 'postgres', address: string | undefined): Engine[] {
  if (!address) return [];
  const administer = async (sql: string) => {
    const admin = await new DataSource({ type: name, url: address }).initialize();
    await admin.query(sql).finally(() => admin.destroy());
  };
  const create = async () => {
    const database = `datatables_test_${randomBytes(6).toString('hex')}`;
    await administer(`CREATE DATABASE ${database}${name === 'mariadb' ? ' CHARACTER SET utf8mb4' : ''}`);
    const url = new URL(`/${database}`, address).href;
    const options = { type: name, url, ...(name === 'mariadb' && { charset: 'utf8mb4' }) } as DataSourceOptions;
    return {
      url,
      options,
      drop: () => administer(`DROP DATABASE ${database}${name === 'postgres' ? ' WITH (FORCE)' : ''}`),
    };
  };
  return [{ name, create }];
}

export const sqljs: Engine = {
  name: 'sqlite',
  create: async () => ({ options: { type: 'sqljs' }, drop: async () => {} }),
};

const { TEST_BETTER_SQLITE, TEST_ENGINES, TEST_MARIADB_URL, TEST_POSTGRES_URL } = process.env;

/** SQLite on a file, through better-sqlite3, where that is installed. */
export const sqliteFile: Engine | undefined = !TEST_BETTER_SQLITE
  ? undefined
  : {
      name: 'sqlite',
      async create() {
        const folder = mkdtempSync(join(tmpdir(), 'datatables-sqlite-'));
        const driver = createRequire(import.meta.url)(TEST_BETTER_SQLITE);
        return {
          options: { type: 'better-sqlite3', driver, database: join(folder, 'app.db'), enableWAL: true },
          drop: async () => rmSync(folder, { recursive: true, force: true }),
        };
      },
    };

const AVAILABLE: Record<string, Engine[]> = {
  sqljs: [sqljs],
  'better-sqlite3': sqliteFile ? [sqliteFile] : [],
  mariadb: server('mariadb', TEST_MARIADB_URL),
  postgres: server('postgres', TEST_POSTGRES_URL),
};

/** The engines on which each behaviour is run. */
export const engines: Engine[] = (TEST_ENGINES ?? (thorough ? 'sqljs,mariadb,postgres' : 'sqljs'))
  .split(',')
  .flatMap((name) => {
    const found = AVAILABLE[name];
    if (!found || (TEST_ENGINES && found.length === 0)) throw new Error(`TEST_ENGINES: "${name}" is not available.`);
    return found;
  });

/** For what SQLite does not have, such as locks and pools. `npm test` uses these too. */
export const servers: Engine[] = TEST_ENGINES
  ? engines.filter(({ name }) => name !== 'sqlite')
  : [...AVAILABLE.mariadb!, ...AVAILABLE.postgres!];
