import type { EntityColumn } from '../../../definition/storage.js';
import { columnsIn, columnsNamed, type Refusal } from './refusal.js';

const SCHEMA = 'COALESCE(?, DATABASE())';

async function ofIndex(refusal: Refusal, key: string): Promise<EntityColumn[]> {
  const { database = null, tableName } = refusal.metadata;
  // MySQL puts the table before the name, and MariaDB does not.
  const parts = await refusal.query(
    `SELECT column_name AS name FROM information_schema.statistics
      WHERE table_schema = ${SCHEMA} AND table_name = ? AND ? IN (index_name, CONCAT(table_name, '.', index_name))`,
    [database, tableName, key],
  );
  return columnsNamed(
    refusal,
    parts.map(({ name }) => name),
  );
}

async function ofCheck(refusal: Refusal, name: string): Promise<EntityColumn[]> {
  const { database = null, tableName } = refusal.metadata;
  // MariaDB names a column's own check after the column.
  if (name.startsWith(`${tableName}.`)) return columnsNamed(refusal, [name.slice(tableName.length + 1)]);
  const checks = await refusal.query(
    `SELECT * FROM information_schema.check_constraints WHERE constraint_schema = ${SCHEMA} AND constraint_name = ?`,
    [database, name],
  );
  // Only MariaDB lets two tables use one name, and only it lists the table.
  return checks
    .filter(({ TABLE_NAME = tableName }) => TABLE_NAME === tableName)
    .flatMap(({ CHECK_CLAUSE }) => columnsIn(refusal, String(CHECK_CLAUSE)));
}

/** A message may quote the value first, so each name is taken from its end. */
export async function refusedByMysql(refusal: Refusal): Promise<EntityColumn[]> {
  const { failure, cause, metadata } = refusal;
  const found = (pattern: RegExp): string | undefined => pattern.exec(cause.message)?.slice(1).find(Boolean);
  if (failure === 'unique') return ofIndex(refusal, found(/ '([^']*)'$/) ?? '');
  if (failure === 'check') return ofCheck(refusal, found(/`([^`]*)`|'([^']*)'/) ?? '');
  if (failure === 'foreign-key') {
    const isOwnKey = cause.errno === 1452 && found(/`\.`([^`]*)`, CONSTRAINT/) === metadata.tableName;
    return isOwnKey ? columnsIn(refusal, found(/FOREIGN KEY \(([^)]*)\)/) ?? '') : [];
  }
  return columnsNamed(refusal, [found(/['`]([^'`]*)['`](?:[^'`]|n't)*$/)]);
}
