// All rows of the office's tables, read and put back in plain SQL, so that no listener has a say.
import type { DataSource, EntityMetadata } from 'typeorm';
import { entities } from './office.js';

type Row = Record<string, unknown>;
export type StoredRows = Map<EntityMetadata, Row[]>;

const keyColumns = ({ primaryColumns }: EntityMetadata) => primaryColumns.map(({ databaseName }) => databaseName);

/** Each table comes after those that it refers to. */
export async function readRows(db: DataSource): Promise<StoredRows> {
  const stored: StoredRows = new Map();
  for (const table of new Set([...entities.map((entity) => db.getMetadata(entity)), ...db.entityMetadatas])) {
    const order = keyColumns(table).map((name) => db.driver.escape(name));
    stored.set(table, await db.query(`SELECT * FROM ${table.tableName} ORDER BY ${order}`));
  }
  return stored;
}

function restartKeys({ options }: DataSource, table: string, last: number) {
  if (options.type === 'postgres') return `SELECT setval('${table}_id_seq', ${last + 1}, false)`;
  if (options.type === 'mariadb') return `ALTER TABLE ${table} AUTO_INCREMENT = ${last + 1}`;
  return `UPDATE sqlite_sequence SET seq = ${last} WHERE name = '${table}'`;
}

/** Touches only the rows that differ, which is much quicker than seeding again. */
export async function putBack(db: DataSource, wanted: StoredRows, now: StoredRows) {
  const name = (column: string) => db.driver.escape(column);
  const parameter = (index: number) => db.driver.createParameter('', index);
  const where = (table: EntityMetadata, row: Row) =>
    keyColumns(table)
      .map((column) => `${name(column)} = ${row[column]}`)
      .join(' AND ');
  const sameIn = (stored: StoredRows, table: EntityMetadata, row: Row) =>
    stored.get(table)!.find((other) => where(table, other) === where(table, row));

  const grown = new Set<EntityMetadata>();
  await db.transaction(async (manager) => {
    for (const [table, rows] of wanted) {
      for (const row of rows) {
        const [current, columns] = [sameIn(now, table, row), Object.keys(row)];
        if (JSON.stringify(current) === JSON.stringify(row)) continue;
        const statement = current
          ? `UPDATE ${table.tableName} SET ${columns.map((column, at) => `${name(column)} = ${parameter(at)}`)} WHERE ${where(table, row)}`
          : `INSERT INTO ${table.tableName} (${columns.map(name)}) VALUES (${columns.map((_, at) => parameter(at))})`;
        await manager.query(statement, Object.values(row));
      }
    }
    for (const [table, rows] of [...now].reverse()) {
      for (const row of rows.filter((one) => !sameIn(wanted, table, one))) {
        await manager.query(`DELETE FROM ${table.tableName} WHERE ${where(table, row)}`);
        if ('id' in row) grown.add(table);
      }
    }
  });
  for (const table of grown) await db.query(restartKeys(db, table.tableName, wanted.get(table)!.length));
}
