// Finds the columns that a statement has failed on. It asks the catalog, which also has a migration's constraints.
import type { EntityColumn } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import { memberValue, toStored } from '../../../support/typeorm-internals.js';
import { attemptBehind, type AttemptedRow } from '../../attempted-row.js';
import type { Access } from '../access.js';
import type { DriverError, Failure } from '../dialects/dialect.js';
import { selectIds } from '../reading/load-rows.js';
import { allOf, ROOT } from '../sql/sql.js';
import { refusedByMysql } from './mysql.js';
import { refusedByPostgres } from './postgres.js';
import type { FailedStatement } from './failed-statement.js';
import { refusedBySqlite } from './sqlite.js';

function storedIn(attempted: AttemptedRow | undefined, column: EntityColumn): unknown {
  const value = attempted && memberValue(column, attempted.entity);
  return value === undefined || typeof value === 'function' ? undefined : toStored(column, value);
}

/** A hook's or a cascade's statement on another table may fail on a column of the same name. */
function writesOwnRows({ sql, schema }: Access, { query }: Dictionary): boolean {
  const rest = /^\s*(?:INSERT INTO|UPDATE) (.*)/is.exec(String(query))?.[1];
  return rest?.startsWith(sql.tablePath(schema.metadata)) === true;
}

/** Gives no columns where they cannot be known. The refusal stands without them, so a failed lookup is no error. */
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
    storedIn: (column) => storedIn(attemptBehind(error), column),
  };
  // Each driver's errors have a property that the others' lack.
  const read = cause.severity ? refusedByPostgres : cause.sqlState ? refusedByMysql : refusedBySqlite;
  return read(failed).catch(() => []);
}

/** Tells whether only a soft-deleted row has these values, and the caller may know of that row. */
export async function isHeldInTrash(
  access: Access,
  attempted: AttemptedRow | undefined,
  columns: readonly EntityColumn[],
): Promise<boolean> {
  const { deleteDateColumn } = access.schema.metadata;
  if (!attempted || !deleteDateColumn || columns.length === 0) return false;
  const values = columns.map((column) => storedIn(attempted, column));
  if (values.some((value) => value === null || value === undefined)) return false;
  const trashScope = await access.trashScope();
  const own = { ...access, ...access.key.forked() };
  const { sql } = own;
  const same = columns.map(
    (column, at) =>
      `${sql.column(ROOT, column.databaseName)} = ${sql.dialect.storable(() => sql.bind(values[at]), column, false)}`,
  );
  const isHeldAmong = async (rows: string): Promise<boolean> =>
    (await selectIds(own, allOf([...same, rows]), ' LIMIT 2')).some((id) => id !== attempted.id);
  // An index may leave the deleted rows out, and then a live one is the cause.
  const live = `${sql.column(ROOT, deleteDateColumn.databaseName)} IS NULL`;
  return (await isHeldAmong(trashScope)) && !(await isHeldAmong(live));
}
