// Inserts new rows and gives their keys as stored. It never updates a row that has the key already.
import { randomUUID } from 'node:crypto';
import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import type { EntityColumn } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import {
  countsKeysAlone,
  fromStored,
  insertRules,
  memberValue,
  returnsInsertedKeys,
} from '../../../support/typeorm-internals.js';
import { selectList } from '../sql/sql.js';
import { entityLike, mayBeInexact, type Values } from './keys.js';
import { inStatements, isRawText, notWritten, type Statements, valueSql } from './statements.js';
import type { StoredKey } from './tracked-row.js';

const ROWS_PER_INSERT = 1000;
// This is SQLite's limit, which is the lowest of the engines'.
const MOST_PARAMETERS = 32_000;

/** The SQL is written by hand, since TypeORM's builder takes longer over many rows than the database does. */
async function insertTogether(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
): Promise<StoredKey[]> {
  const { sql, key } = statements.accessTo(metadata);
  const { columns, makesUuids, placeholder } = insertRules(metadata);
  const parameters: unknown[] = [];
  const bind = (value: unknown): string => placeholder(parameters.push(value) - 1);
  const valueOf = (column: EntityColumn, value: unknown): string => {
    if (column.isDiscriminator) return bind(metadata.discriminatorValue);
    const given = valueSql(sql, column, value, bind);
    if (given !== undefined) return given;
    if (column.isVersion) return '1';
    return column.generationStrategy === 'uuid' && !makesUuids ? bind(randomUUID()) : 'DEFAULT';
  };
  // A table of nothing but a generated key still needs a column to name.
  const named = columns.length > 0 ? columns : metadata.primaryColumns;
  const tuples = rows.map((values) =>
    named.map((column) => (columns.length > 0 ? valueOf(column, values.get(column)) : 'DEFAULT')).join(', '),
  );
  const own = metadata.primaryColumns.map((column, at) => `${sql.name(column.databaseName)} AS k${at}`);
  const inserted = (await statements.manager.queryRunner!.query(
    `INSERT INTO ${sql.tablePath(metadata)} (${named.map((column) => sql.name(column.databaseName)).join(', ')})` +
      ` VALUES (${tuples.join('), (')}) RETURNING ${selectList(key.selected(''))}, ${own.join(', ')}`,
    parameters,
  )) as Dictionary[];
  if (inserted.length < rows.length) throw notWritten();
  const isInexact = mayBeInexact(metadata);
  return inserted.map((raw) => {
    const [parts, insertedId] = [new Map() as Values, key.idOf(raw)];
    metadata.primaryColumns.forEach((column, at) => parts.set(column, fromStored(column, raw[`k${at}`])));
    return { key: parts, insertedId, id: isInexact ? insertedId : undefined };
  });
}

/** Without `RETURNING`, only the driver knows a generated key, and only that of one row. */
async function insertByTypeorm(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
  asksForKey: boolean,
): Promise<StoredKey[]> {
  const { sql } = statements.accessTo(metadata);
  const withRawText = ([column, value]: [EntityColumn, unknown]): [EntityColumn, unknown] => {
    const expression = isRawText(column, value) && !column.isPrimary && statements.value(sql, column, value);
    return [column, expression ? () => expression : value];
  };
  const { generatedMaps } = await statements.manager
    .createQueryBuilder()
    .insert()
    .into<ObjectLiteral>(metadata.target)
    .values(rows.map((values) => entityLike(new Map([...values].map(withRawText)))))
    .setParameters(sql.parameters)
    .callListeners(false)
    .updateEntity(asksForKey)
    .execute();
  // If a trigger has skipped the insert, the driver gives the key of an earlier row.
  if (asksForKey && (await sql.dialect.wasInsertSkipped((text) => statements.manager.query(text)))) throw notWritten();
  return rows.map((values, index) => {
    const parts = metadata.primaryColumns.map((column): [EntityColumn, unknown] => {
      const made =
        asksForKey && isGenerated(column, values) ? memberValue(column, generatedMaps[index] ?? {}) : undefined;
      return [column, made === undefined || made === null ? values.get(column) : fromStored(column, made)];
    });
    return { key: new Map(parts) };
  });
}

function isGenerated(column: EntityColumn, values: Values): boolean {
  return column.isGenerated || !values.has(column);
}

function rowsPerInsert({ columns }: EntityMetadata): number {
  return Math.min(ROWS_PER_INSERT, Math.floor(MOST_PARAMETERS / columns.length));
}

export async function insertRows(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
): Promise<StoredKey[]> {
  const returns = returnsInsertedKeys(statements.database.dataSource);
  const asks = !returns && rows.some((values) => metadata.primaryColumns.some((column) => isGenerated(column, values)));
  const size = asks ? 1 : rowsPerInsert(metadata);
  const places: StoredKey[] = [];
  for (const chunk of inStatements(rows, size, (values) => values))
    places.push(
      ...(await (returns
        ? insertTogether(statements, metadata, chunk)
        : insertByTypeorm(statements, metadata, chunk, asks))),
    );
  return places;
}

/** The rows above the greatest earlier key are the new ones, in their order. */
async function insertCounted(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
): Promise<StoredKey[]> {
  const { sql, session } = statements.accessTo(metadata);
  const column = metadata.primaryColumns[0]!;
  const [name, table] = [sql.name(column.databaseName), sql.tablePath(metadata)];
  const [greatest] = await sql.run(
    session,
    `SELECT ${sql.dialect.asText(`COALESCE(MAX(${name}), 0)`)} AS c0 FROM ${table}`,
  );
  await insertByTypeorm(statements, metadata, rows, false);
  const added = await sql.run(
    session,
    `SELECT ${name} AS c0 FROM ${table} WHERE ${name} > ${BigInt(greatest!.c0 as string)} ORDER BY 1`,
  );
  if (added.length !== rows.length) throw notWritten();
  return added.map(({ c0 }) => ({ key: new Map([[column, fromStored(column, c0)]]) }));
}

/** Lines share their statements without `RETURNING` too, wherever their keys can be known in another way. */
export async function insertLines(
  statements: Statements,
  metadata: EntityMetadata,
  rows: readonly Values[],
): Promise<StoredKey[]> {
  const generated = metadata.primaryColumns.filter((column) => rows.some((values) => isGenerated(column, values)));
  const areUuids = generated.every(
    ({ generationStrategy, transformer }) => generationStrategy === 'uuid' && !transformer,
  );
  const areCounted = countsKeysAlone(metadata) && rows.every((values) => !values.has(generated[0]!));
  if (returnsInsertedKeys(statements.database.dataSource) || rows.length === 1 || !(areUuids || areCounted))
    return insertRows(statements, metadata, rows);
  const keyed = areUuids
    ? rows.map((values): Values => new Map([...generated.map((column) => [column, randomUUID()] as const), ...values]))
    : rows;
  const places: StoredKey[] = [];
  for (const chunk of inStatements(keyed, rowsPerInsert(metadata), (values) => values))
    places.push(
      ...(await (areUuids
        ? insertByTypeorm(statements, metadata, chunk, false)
        : insertCounted(statements, metadata, chunk))),
    );
  return places;
}
