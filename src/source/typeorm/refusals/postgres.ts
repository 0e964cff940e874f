import { type EntityColumn, storageOf } from '../../../definition/storage.js';
import { type Dictionary, isScalar } from '../../../support/objects.js';
import { bracketed, columnsIn, columnsNamed, type FailedStatement } from './failed-statement.js';

const TABLE = 'CAST($1 AS regclass)';

async function ofConstraint(failed: FailedStatement, name: string): Promise<EntityColumn[]> {
  const { query, sql, metadata, failure } = failed;
  const given = [sql.tablePath(metadata), name];
  // A unique index need not be a constraint, and may hold expressions.
  const definitions = await query(
    failure === 'unique'
      ? `SELECT pg_get_indexdef(indexrelid) AS text FROM pg_index JOIN pg_class ON pg_class.oid = indexrelid WHERE indrelid = ${TABLE} AND relname = $2`
      : `SELECT pg_get_constraintdef(oid) AS text FROM pg_constraint WHERE conrelid = ${TABLE} AND conname = $2`,
    given,
  );
  return definitions.flatMap(({ text }) => columnsIn(failed, bracketed(String(text))));
}

function overflows(stored: unknown, { length, digits, scale, radix }: Dictionary): boolean {
  if (!isScalar(stored) && typeof stored !== 'bigint') return false;
  if (length !== null) return [...String(stored).trimEnd()].length > Number(length);
  if (digits === null || scale === null) return false;
  return Math.abs(Number(stored)) >= (radix === 2 ? 2 ** (Number(digits) - 1) : 10 ** (Number(digits) - Number(scale)));
}

/** The server does not say which value was too long or too large, so each is held against its column. */
async function overflowing(failed: FailedStatement): Promise<EntityColumn[]> {
  const { query, metadata, storedIn, cause } = failed;
  const limits = await query(
    `SELECT column_name AS name, character_maximum_length AS length, numeric_precision AS digits, numeric_scale AS scale,
      numeric_precision_radix AS radix FROM information_schema.columns
      WHERE table_name = $1 AND table_schema = COALESCE($2, current_schema())`,
    [metadata.tableName, metadata.schema ?? null],
  );
  return limits
    .filter(({ length }) => (length !== null) === (cause.code === '22001'))
    .flatMap((limit) => columnsNamed(failed, [limit.name]).filter((column) => overflows(storedIn(column), limit)));
}

/** A value that its type cannot read is named by its place among the parameters. */
function holdingParameter({ cause, parameters, metadata, storedIn }: FailedStatement): EntityColumn[] {
  const value = parameters[Number(/\$(\d+) = '/.exec(cause.where ?? '')?.[1]) - 1];
  const holders = isScalar(value) ? metadata.columns.filter((column) => storedIn(column) === value) : [];
  // Any text suits a text column.
  const suspects = holders.length > 1 ? holders.filter((column) => storageOf(column) !== 'text') : holders;
  return suspects.length === 1 ? suspects : [];
}

export async function refusedByPostgres(failed: FailedStatement): Promise<EntityColumn[]> {
  const { table, column, constraint, code } = failed.cause;
  if (table !== undefined && table !== failed.metadata.tableName) return [];
  if (failed.failure === 'not-null') return columnsNamed(failed, [column]);
  if (table !== undefined && typeof constraint === 'string') return ofConstraint(failed, constraint);
  const tooLarge = code === '22001' || code === '22003' ? await overflowing(failed) : [];
  return tooLarge.length > 0 ? tooLarge : holdingParameter(failed);
}
