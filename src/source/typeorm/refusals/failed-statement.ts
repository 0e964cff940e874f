import type { EntityMetadata } from 'typeorm';
import type { EntityColumn } from '../../../definition/storage.js';
import type { Dictionary } from '../../../support/objects.js';
import type { DriverError, Failure, Query } from '../dialects/dialect.js';
import type { Sql } from '../sql/sql.js';

/** Describes a statement on the table's own rows that the database has refused. */
export interface FailedStatement {
  readonly failure: Failure;
  /** The error also has whatever else its driver has put on it. */
  readonly cause: DriverError & Dictionary;
  readonly parameters: readonly unknown[];
  readonly metadata: EntityMetadata;
  readonly sql: Sql;
  readonly query: Query;
  /** Gives what the row would have stored in a column, or `undefined` if that is not known. */
  readonly storedIn: (column: EntityColumn) => unknown;
}

export function columnsNamed({ metadata }: FailedStatement, names: readonly unknown[]): EntityColumn[] {
  const wanted = names.map((name) => String(name).toLowerCase());
  return metadata.columns.filter(({ databaseName }) => wanted.includes(databaseName.toLowerCase()));
}

const TOKEN = /'(?:[^']|'')*'|::\w+|"([^"]*)"|`([^`]*)`|\[([^\]',]*)\]|([\p{L}_][\p{L}\d_$]*)(\s*\()?/gu;

/** Leaves out texts, casts and the names of functions, any of which may be spelt like a column. */
export function columnsIn(failed: FailedStatement, expression: string): EntityColumn[] {
  const names = [...expression.matchAll(TOKEN)].flatMap(
    ([, double, back, square, bare, call]) => double ?? back ?? square ?? (call ? undefined : bare) ?? [],
  );
  return columnsNamed(failed, names);
}

/** Gives the text inside the first pair of brackets. */
export function bracketed(text: string): string {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/'(?:[^']|'')*'|"[^"]*"|[()]/g)) {
    if (token === '(') depth++;
    if (token === ')' && --depth === 0) return text.slice(text.indexOf('(') + 1, index);
  }
  return '';
}
