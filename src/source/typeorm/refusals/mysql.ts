import type { EntityColumn } from '../../../definition/storage.js';
import { columnsIn, columnsNamed, type FailedStatement } from './failed-statement.js';

const SCHEMA = 'COALESCE(?, DATABASE())';

async function ofIndex(failed: FailedStatement, key: string): Promise<EntityColumn[]> {
  const { database = null, tableName } = failed.metadata;
  // MySQL puts the table before the name, and MariaDB does not.
  const parts = await failed.query(
    `SELECT column_name AS name FROM information_schema.statistics
      WHERE table_schema = ${SCHEMA} AND table_name = ? AND ? IN (index_name, CONCAT(table_name, '.', index_name))`,
    [database, tableName, key],
  );
  return columnsNamed(
    failed,
    parts.map(({ name }) => name),
  );
}

async function ofCheck(failed: FailedStatement, name: string): Promise<EntityColumn[]> {
  const { database = null, tableName } = failed.metadata;
  // MariaDB names a column's own check after the column.
  if (name.startsWith(`${tableName}.`)) return columnsNamed(failed, [name.slice(tableName.length + 1)]);
  const checks = await failed.query(
    `SELECT * FROM information_schema.check_constraints WHERE constraint_schema = ${SCHEMA} AND constraint_name = ?`,
    [database, name],
  );
  // Only MariaDB lets two tables use one name, and only it lists the table.
  return checks
    .filter(({ TABLE_NAME = tableName }) => TABLE_NAME === tableName)
    .flatMap(({ CHECK_CLAUSE }) => columnsIn(failed, String(CHECK_CLAUSE)));
}

/** A message may quote the value first, so each name is taken from its end. */
export async function refusedByMysql(failed: FailedStatement): Promise<EntityColumn[]> {
  const { failure, cause, metadata } = failed;
  const found = (pattern: RegExp): string | undefined => pattern.exec(cause.message)?.slice(1).find(Boolean);
  if (failure === 'unique') return ofIndex(failed, found(/ '([^']*)'$/) ?? '');
  if (failure === 'check') return ofCheck(failed, found(/`([^`]*)`|'([^']*)'/) ?? '');
  if (failure === 'foreign-key') {
    const isOwnKey = cause.errno === 1452 && found(/`\.`([^`]*)`, CONSTRAINT/) === metadata.tableName;
    return isOwnKey ? columnsIn(failed, found(/FOREIGN KEY \(([^)]*)\)/) ?? '') : [];
  }
  return columnsNamed(failed, [found(/['`]([^'`]*)['`](?:[^'`]|n't)*$/)]);
}
