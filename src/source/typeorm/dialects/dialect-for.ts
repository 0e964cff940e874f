import type { DataSourceOptions } from 'typeorm';
import { DeclarationError } from '../../../support/errors.js';
import type { Dialect } from './dialect.js';
import { MysqlDialect } from './mysql.js';
import { PostgresDialect } from './postgres.js';
import { SqliteDialect } from './sqlite.js';

const DIALECTS: Record<string, new (options: DataSourceOptions) => Dialect> = {
  mysql: MysqlDialect,
  mariadb: MysqlDialect,
  postgres: PostgresDialect,
  sqljs: SqliteDialect,
  sqlite: SqliteDialect,
  'better-sqlite3': SqliteDialect,
};

/** Chooses the dialect. No other code reads a driver's name. */
export function dialectFor(options: DataSourceOptions): Dialect {
  const driver = options.type;
  const Known = DIALECTS[driver];
  if (Known) return new Known(options);
  const supported = Object.keys(DIALECTS).join(', ');
  throw new DeclarationError(`the "${driver}" driver is not supported (${supported} are). Use a handle() table.`);
}
