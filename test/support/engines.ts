import { randomBytes } from 'node:crypto';
import { DataSource, type DataSourceOptions } from 'typeorm';

export interface TestDatabase {
  options: DataSourceOptions;
  /** Absent for sql.js. */
  url?: string;
  drop(): Promise<void>;
}

export interface Engine {
  name: 'sqljs' | 'mariadb' | 'postgres';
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
  name: 'sqljs',
  create: async () => ({ options: { type: 'sqljs' }, drop: async () => {} }),
};

export const engines: Engine[] = [
  sqljs,
  ...server('mariadb', process.env.TEST_MARIADB_URL),
  ...server('postgres', process.env.TEST_POSTGRES_URL),
];
