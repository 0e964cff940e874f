import type { EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityColumn } from '../../../definition/storage.js';
import { isNumeric } from '../../../query/field.js';
import { type Dictionary, groupBy } from '../../../support/objects.js';
import { around } from '../../../support/typeorm-internals.js';
import type { ValueType } from '../../../wire/values.js';
import {
  type Bind,
  Dialect,
  type DriverError,
  type ExistingIndex,
  type Failure,
  type IndexKind,
  type NewIndex,
  type Query,
  type TextPattern,
} from './dialect.js';
import { jsonPathOf, NUMBER } from './patterns.js';
import { foldedOnSqlite, matchOnSqlite } from './sqlite-text.js';

const FAILURES: [Failure, RegExp][] = [
  ['unique', /UNIQUE constraint failed/],
  ['foreign-key', /FOREIGN KEY constraint failed/],
  ['not-null', /NOT NULL constraint failed/],
  ['check', /CHECK constraint failed/],
  ['busy', /database (table )?is locked/],
  [
    'bad-value',
    /datatype mismatch|cannot store \w+ value|malformed JSON|pattern too complex|too many SQL variables|tree is too large/,
  ],
];

export class SqliteDialect extends Dialect {
  override readonly singleConnection = true;
  override readonly roundsBigints = true;
  override readonly sortsEnums = false;
  override readonly floatsDecimals = true;
  override readonly keepsInstantsAsText = true;
  override readonly orderedJoin = 'CROSS JOIN';
  override readonly lockClause = '';
  override readonly withoutWaiting = '';

  matchText(text: string, pattern: TextPattern, bind: Bind): string {
    return matchOnSqlite(text, pattern, bind);
  }

  alphabetical(text: string, bind: Bind): string {
    return foldedOnSqlite(text, bind);
  }

  insideJson(document: string, path: readonly string[], type: ValueType, bind: Bind): string {
    const place = `${document}, ${bind(jsonPathOf(path))}`;
    const text = `CASE WHEN json_type(${place}) IN ('true', 'false') THEN json_type(${place}) ELSE CAST(json_extract(${place}) AS TEXT) END`;
    if (type === 'boolean')
      return `CASE WHEN ${text} IN ('true', '1') THEN TRUE WHEN ${text} IN ('false', '0') THEN FALSE END`;
    if (!isNumeric(type)) return text;
    const isNumber = `${text} GLOB '[-0-9]*' AND ${text} NOT GLOB '?*[^0-9.eE+-]*' AND ${text} NOT GLOB '*[0-9]-*'`;
    return `CASE WHEN ${isNumber} THEN CAST(json_extract(${place}) AS NUMERIC) END`;
  }

  quoteJson(text: string): string {
    return `json_quote(${text} || '')`;
  }

  unquoteJson(quoted: string): string {
    return `json_extract(${quoted}, '$')`;
  }

  override withSpaces(texts: readonly string[]): string {
    return `substr(${texts.map((text) => `COALESCE(' ' || ${text}, '')`).join(' || ')}, 2)`;
  }

  classify({ message }: DriverError): Failure | undefined {
    return FAILURES.find(([, pattern]) => pattern.test(message))?.[0];
  }

  /** sql.js gives only the trigger's own words. */
  override async isRaisedByTrigger({ code, message }: DriverError, query: Query): Promise<boolean> {
    if (code !== undefined) return code === 'SQLITE_CONSTRAINT_TRIGGER';
    const words = message.replace(/^Error: /, '').replaceAll("'", "''");
    const triggers = "SELECT sql FROM sqlite_master WHERE type = 'trigger'";
    return (await query(triggers)).some(({ sql }) =>
      [`'${words}'`, `"${words}"`].some((text) => String(sql).includes(text)),
    );
  }

  /**
   * `RAISE(ROLLBACK)` and `ON CONFLICT ROLLBACK` end it. `BEGIN` works only then, and our rollback ends that new one.
   */
  endsTransaction(_error: DriverError, query: Query): Promise<boolean> {
    return query('BEGIN').then(
      () => true,
      () => false,
    );
  }

  /**
   * A transaction that has read cannot wait for another process's write, so this one takes the lock as it begins. It
   * fails at once if it cannot, because the driver would stop the whole process while it waits.
   */
  override async transaction<Result>(
    runner: QueryRunner,
    lockTimeoutMs: number,
    work: (manager: EntityManager) => Promise<Result>,
  ): Promise<Result> {
    if (this.options.type === 'sqljs') return super.transaction(runner, lockTimeoutMs, work);
    const query: Query = runner.query.bind(runner);
    const waitFor = (ms: number): Promise<unknown> => query(`PRAGMA busy_timeout = ${Math.ceil(ms)}`);
    const usual = Number((await query('PRAGMA busy_timeout'))[0]!.timeout);
    around(runner, 'query', async (plain, text, ...rest) => {
      if (text !== 'BEGIN TRANSACTION') return plain(text, ...rest);
      await waitFor(0);
      // Without a write-ahead log, the commit waits for other processes' reads.
      return plain('BEGIN IMMEDIATE').finally(() => waitFor(lockTimeoutMs));
    });
    return super.transaction(runner, lockTimeoutMs, work).finally(() => waitFor(usual));
  }

  override now(): string {
    return "strftime('%Y-%m-%d %H:%M:%f', 'now')";
  }

  override async wasInsertSkipped(query: Query): Promise<boolean> {
    return Number((await query('SELECT changes() AS c0'))[0]!.c0) === 0;
  }

  override storable(bound: () => string, column: EntityColumn): string {
    return column.type === 'jsonb' ? `jsonb(${bound()})` : bound();
  }

  override loadable(sql: string, column: EntityColumn): string {
    return column.type === 'jsonb' ? `json(${sql})` : sql;
  }

  /** Instants are text, with or without milliseconds. A bound without `.000` sorts before both spellings. */
  override instant(date: Date): string {
    return date
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  }

  /** A column may hold any type, and `quote` keeps both the type and every digit. */
  override position(sql: string): string {
    return `NULLIF(quote(${sql}), 'NULL')`;
  }

  override positionLiteral(position: string, _field: EntityField, bind: Bind): string | undefined {
    if (NUMBER.test(position) || /^X'([\dA-F]{2})*'$/.test(position)) return position;
    return position.startsWith("'") ? bind(this.positionText(position)) : undefined;
  }

  override positionText(position: string): string {
    return position.slice(1, -1).replaceAll("''", "'");
  }

  listIndexes(_path: string, table: string, bind: Bind): string {
    const from = `pragma_index_list(${bind(table)}) list, pragma_index_xinfo(list.name) part`;
    return `SELECT list.name AS owner, part.name, part.coll FROM ${from} WHERE part.key AND NOT list.partial ORDER BY 1, part.seqno`;
  }

  readIndexes(rows: Dictionary[]): ExistingIndex[] {
    return [...groupBy(rows, ({ owner }) => owner).values()].map((parts) => {
      const columns = parts.map(({ name }) => name as string);
      const folded = parts.findIndex(({ coll }) => coll === 'NOCASE');
      return folded < 0 ? { kind: 'plain', columns } : { kind: 'prefix', columns: columns.slice(0, folded + 1) };
    });
  }

  listForeignKeys(_path: string, { tableName }: EntityMetadata, bind: Bind): string {
    return `SELECT "from" AS c0 FROM pragma_foreign_key_list(${bind(tableName)})`;
  }

  createIndex({ name, path, kind, columns }: NewIndex): string {
    return `CREATE INDEX ${name} ON ${path} (${columns.join(', ')}${kind === 'prefix' ? ' COLLATE NOCASE' : ''})`;
  }

  indexKind(need: IndexKind): IndexKind | undefined {
    return need === 'contains' || need === 'alphabet' ? undefined : need;
  }
}
