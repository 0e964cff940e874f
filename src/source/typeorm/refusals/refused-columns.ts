// Which columns a refused statement has failed on. The catalog is asked, since a migration's constraints are not on the entity.
import type { EntityColumn } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import { memberValue, toStored } from '../../../support/typeorm-internals.js';
import { attemptBehind } from '../../attempted-row.js';
import type { Access } from '../access.js';
import type { DriverError, Failure } from '../dialects/dialect.js';
import { selectIds } from '../reading/load-rows.js';
import { allOf, ROOT } from '../sql/sql.js';
import { refusedByMysql } from './mysql.js';
import { refusedByPostgres } from './postgres.js';
import type { FailedStatement } from './failed-statement.js';
import { refusedBySqlite } from './sqlite.js';

function storedIn(error: object, column: EntityColumn): unknown {
  const attempted = attemptBehind(error);
  const value = attempted && memberValue(column, attempted.entity);
  return value === undefined || typeof value === 'function' ? undefined : toStored(column, value);
}

/** A hook's or a cascade's statement on another table may fail on a column of the same name. */
function writesOwnRows({ sql, schema }: Access, { query }: Dictionary): boolean {
  const rest = /^\s*(?:INSERT INTO|UPDATE) (.*)/is.exec(String(query))?.[1];
  return rest?.startsWith(sql.tablePath(schema.metadata)) === true;
}

/** Empty where it cannot be known. The failed stands without them, so a look-up that fails is no error. */
export async function refusedColumns(
  access: Access,
  error: Dictionary,
  cause: DriverError,
  failure: Failure,
): Promise<EntityColumn[]> {
  if (!writesOwnRows(access, error)) return [];
  const failed: FailedStatement = {
    failure,
    cause: { ...cause },
    parameters: Array.isArray(error.parameters) ? error.parameters : [],
    metadata: access.schema.metadata,
    sql: access.sql,
    query: (text, values) => access.session.use((manager) => manager.query(text, values)),
    storedIn: (column) => storedIn(error, column),
  };
  // Each driver's errors have a property that the others' lack.
  const read = cause.severity ? refusedByPostgres : cause.sqlState ? refusedByMysql : refusedBySqlite;
  return read(failed).catch(() => []);
}

/** Whether only a soft-deleted row has these values, and the caller may know of that row. */
export async function isHeldInTrash(access: Access, error: object, columns: readonly EntityColumn[]): Promise<boolean> {
  const { deleteDateColumn } = access.schema.metadata;
  const attempted = attemptBehind(error);
  if (!attempted || !deleteDateColumn || columns.length === 0) return false;
  const values = columns.map((column) => storedIn(error, column));
  if (values.some((value) => value === null || value === undefined)) return false;
  const own = { ...access, ...access.key.forked() };
  const { sql } = own;
  const same = columns.map(
    (column, at) =>
      `${sql.column(ROOT, column.databaseName)} = ${sql.dialect.storable(() => sql.bind(values[at]), column, false)}`,
  );
  const holders = async (deleteDate: string): Promise<string[]> => {
    const where = allOf([...same, `${sql.column(ROOT, deleteDateColumn.databaseName)} ${deleteDate}`]);
    return (await selectIds(own, where, ' LIMIT 2')).filter((id) => id !== attempted.id);
  };
  const [deleted] = await holders('IS NOT NULL');
  // An index may leave the deleted rows out, and then a live one is the cause.
  if (deleted === undefined || (await holders('IS NULL')).length > 0) return false;
  if (!attempted.isInTrashOfScope) return true;
  // Inside a transaction, running the scope again would wait for a second connection.
  return access.session.terms !== undefined && attempted.isInTrashOfScope(deleted);
}
