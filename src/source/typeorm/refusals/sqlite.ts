import type { EntityColumn } from '../../../definition/storage.js';
import { groupBy } from '../../../support/objects.js';
import { escapeRegex } from '../../../support/regex.js';
import { bracketed, columnsIn, columnsNamed, type FailedStatement } from './failed-statement.js';

async function definitionOf({ query, metadata }: FailedStatement, name: string): Promise<string> {
  const [found] = await query('SELECT sql FROM sqlite_master WHERE name = ? AND tbl_name = ?', [
    name,
    metadata.tableName,
  ]);
  return typeof found?.sql === 'string' ? found.sql : '';
}

/** A check without a name is quoted whole. */
async function ofCheck(failed: FailedStatement, subject: string): Promise<EntityColumn[]> {
  const table = await definitionOf(failed, failed.metadata.tableName);
  const start = table.search(new RegExp(`CONSTRAINT\\s+["\`[]?${escapeRegex(subject)}["\`\\]]?\\s+CHECK`, 'i'));
  return columnsIn(failed, start < 0 ? subject : bracketed(table.slice(start)));
}

/** SQLite does not say which key has failed, so the row that each refers to is looked for. */
async function danglingKeys(failed: FailedStatement): Promise<EntityColumn[]> {
  const { query, sql, metadata, storedIn } = failed;
  const parts = await query('SELECT * FROM pragma_foreign_key_list(?) ORDER BY id, seq', [metadata.tableName]);
  for (const key of groupBy(parts, ({ id }) => id).values()) {
    const parent = String(key[0]!.table);
    const columns = key.flatMap(({ from }) => columnsNamed(failed, [from]).slice(0, 1));
    const values = columns.map(storedIn);
    if (values.length < key.length || values.some((value) => value === null || value === undefined)) continue;
    // A key that names no column refers to the primary one.
    const primary = await query('SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk', [parent]);
    const conditions = key.map(({ to }, at) => `${sql.name(String(to ?? primary[at]?.name))} = ?`);
    const found = await query(`SELECT 1 FROM ${sql.name(parent)} WHERE ${conditions.join(' AND ')}`, values);
    if (found.length === 0) return columns;
  }
  return [];
}

export async function refusedBySqlite(failed: FailedStatement): Promise<EntityColumn[]> {
  const { failure, cause, metadata } = failed;
  if (failure === 'foreign-key') return danglingKeys(failed);
  const subject = /(?:constraint failed:| column) (.*)/s.exec(cause.message)?.[1] ?? '';
  if (failure === 'check') return ofCheck(failed, subject);
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  if (index) return columnsIn(failed, bracketed(await definitionOf(failed, index)));
  const own = subject.split(', ').filter((name) => name.startsWith(`${metadata.tableName}.`));
  return columnsNamed(
    failed,
    own.map((name) => name.slice(metadata.tableName.length + 1)),
  );
}
