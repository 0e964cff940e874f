import type { EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import { type EntityField, isBit, isLongText } from '../../../definition/entity-schema.js';
import { type EntityColumn, storageOf, typeName } from '../../../definition/storage.js';
import { isNumeric } from '../../../query/field.js';
import type { Direction } from '../../../query/query.js';
import { type Dictionary, groupBy } from '../../../support/objects.js';
import { declaredLength, aroundDriverQuery, connectionOf } from '../../../support/typeorm-internals.js';
import type { ValueType } from '../../../wire/values.js';
import {
  type Ask,
  type Bind,
  Dialect,
  type DriverError,
  type ExistingIndex,
  type Failure,
  type IndexKind,
  type NewIndex,
  type Query,
  type Select,
  type TextPattern,
  type Unanswered,
  listOf,
} from './dialect.js';
import { isBlockedOnMysql } from './lock-waits.js';
import { lockOnMysql } from './named-locks.js';
import { asciiLikeOf, isAscii, JSON_NUMBER, jsonPathOf, NUMBER, regexOf, rewritten } from './patterns.js';
import { type Charset, type ColumnListing, mysqlColumns } from './real-columns.js';
import { mysqlProblem } from './server-versions.js';
import { withSharedLocks } from './shared-locks.js';
import { killOnMysql, killOutsidePool, type MysqlConnection } from './stop-statement.js';

// These mean a changed row, a deadlock or Galera's conflict, and Group Replication's. Each ends the transaction.
const CONFLICTS = [1020, 1213, 3101];

const FAILURES: [Failure, number[]][] = [
  ['unique', [1062, 1586]],
  ['foreign-key', [1216, 1217, 1451, 1452]],
  ['not-null', [1048, 1364]],
  ['check', [1365, 1369, 3819, 4025]],
  [
    'bad-value',
    [
      1118, 1264, 1265, 1267, 1270, 1271, 1292, 1300, 1366, 1367, 1406, 1411, 1416, 1525, 1526, 1690, 3037, 3140, 3643,
      3988,
    ],
  ],
  ['conflict', CONFLICTS],
  ['busy', [1205, 3572]],
  // A sort or a regular expression has reached its limit.
  ['too-costly', [1038, 3698, 3699]],
  ['trigger', [1643, 1644]],
  ['denied', [1142, 1143]],
];

const MOST_INDEXED_CHARACTERS = 768;
const INDEXED_START = 100;

const SPATIAL = /^(geometry(collection)?|(multi)?(point|linestring|polygon))$/;

const SORTED_CHARACTERS = 255;

/** This is the newest collation that MariaDB and MySQL share. It lacks only the Turkish i. */
const ALPHABET = 'utf8mb4_unicode_520_ci';

/** Matches a statement that may wait for a row, perhaps after the comment of a query builder. */
const MAY_WAIT = /^\s*(\/\*(?!M?!)[^]*?\*\/\s*)?(SELECT|INSERT|UPDATE|DELETE|REPLACE|WITH|CALL)\b/i;

function isFloat({ storage, column }: EntityField): boolean {
  return storage === 'float' && column?.type === 'float';
}

/** Sends text beyond ASCII as bytes, since the driver would encode it in the connection's own character set. */
function unicodeLiteral(text: string, bind: Bind): string {
  return `_utf8mb4 ${isAscii(text) ? bind(text) : `X'${Buffer.from(text).toString('hex')}'`}`;
}

/** Adds an optimizer hint. MySQL reads only one comment of hints, and MariaDB ignores it. */
function hinted(select: string, hint: string): string {
  return select.replace(
    /^SELECT(?: \/\*\+ (.*?) \*\/)?/,
    (_, others?: string) => `SELECT /*+ ${hint}${others ? ` ${others}` : ''} */`,
  );
}

/** MariaDB reads the first comment and MySQL the second, and either may be behind either driver name. */
function withSetting(statement: string, setting: string, hint: string): string {
  const [, others, select] = /^(?:\/\*M! SET STATEMENT (.*?) FOR \*\/ )?(.*)$/s.exec(statement)!;
  return `/*M! SET STATEMENT ${setting}${others ? `, ${others}` : ''} FOR */ ${hinted(select!, hint)}`;
}

function limited(select: string, ms: number): string {
  return withSetting(select, `max_statement_time = ${ms / 1000}`, `MAX_EXECUTION_TIME(${ms})`);
}

export class MysqlDialect extends Dialect {
  override readonly tryLock = lockOnMysql;
  override readonly sortsInSteps = false;
  override readonly seeksByRow = false;
  override readonly orderedJoin = 'STRAIGHT_JOIN';
  override readonly groupingWithoutIndex = ' USE INDEX FOR GROUP BY ()';

  override readonly hasCharsets = true;
  override readonly blanksBadEnums = true;
  override readonly describeSession = 'SELECT DATABASE() AS `schema`, CURRENT_USER() AS `role`';

  private isMariadb = false;
  private alphabet = ALPHABET;
  /** A new connection waits this many seconds for a lock. */
  private usualLockWait = Infinity;

  /** Asks with `SHOW`, since a proxy stops sharing a connection that has selected a variable. */
  override async learn(ask: Ask): Promise<void> {
    const rows = await ask("SHOW VARIABLES WHERE Variable_name IN ('version', 'innodb_lock_wait_timeout')");
    const variables = new Map(rows.map(({ Variable_name, Value }) => [Variable_name, String(Value)]));
    this.isMariadb = /MariaDB/i.test(variables.get('version') ?? '');
    this.usualLockWait = Number(variables.get('innodb_lock_wait_timeout') ?? Infinity);
    if (!this.isMariadb && (await ask(`SHOW COLLATION LIKE '${ALPHABET}'`)).length === 0)
      this.alphabet = 'utf8mb4_unicode_ci';
  }

  override async checkServer(ask: Ask): Promise<string | undefined> {
    return mysqlProblem(String((await ask('SELECT VERSION() AS c0'))[0]!.c0));
  }

  matchText(text: string, pattern: TextPattern, bind: Bind): string {
    const unicode = `CONVERT(${text} USING utf8mb4)`;
    const literal: Bind = (value) => unicodeLiteral(value as string, bind);
    const general = `${rewritten(`${unicode} COLLATE utf8mb4_bin`, pattern.rewrites, literal)} REGEXP ${literal(regexOf(pattern, '\\z'))}`;
    const like = asciiLikeOf(pattern);
    const ascii = like ? `${text} LIKE ${literal(like)} COLLATE utf8mb4_general_ci ESCAPE '!'` : 'FALSE';
    return `IF(LENGTH(${pattern.isUtf8 ? text : unicode}) > CHAR_LENGTH(${text}), ${general}, ${ascii})`;
  }

  alphabetical(text: string, bind: Bind): string {
    return `REPLACE(CONVERT(LEFT(${text}, ${SORTED_CHARACTERS}) USING utf8mb4), ${unicodeLiteral('ı', bind)}, 'i') COLLATE ${this.alphabet}`;
  }

  insideJson(document: string, path: readonly string[], type: ValueType, bind: Bind): string {
    const value = `JSON_EXTRACT(${document}, ${bind(jsonPathOf(path))})`;
    const text = `IF(JSON_TYPE(${value}) = 'NULL', NULL, CONVERT(JSON_UNQUOTE(${value}) USING utf8mb4) COLLATE utf8mb4_general_ci)`;
    if (type === 'boolean')
      return `CASE WHEN ${text} IN ('true', '1') THEN TRUE WHEN ${text} IN ('false', '0') THEN FALSE END`;
    if (!isNumeric(type)) return text;
    return `IF(${text} REGEXP '${JSON_NUMBER}', ${type === 'float' ? `${text} + 0e0` : `CAST(${text} AS DECIMAL(65, ${type === 'decimal' ? 10 : 0}))`}, NULL)`;
  }

  quoteJson(text: string): string {
    return `JSON_QUOTE(CONVERT(${text} USING utf8mb4))`;
  }

  unquoteJson(quoted: string): string {
    return `JSON_UNQUOTE(${quoted})`;
  }

  override listColumns(path: string): ColumnListing {
    return mysqlColumns(path);
  }

  /** A character that the column cannot hold becomes a question mark, which converting the text back reveals. */
  override textLiteral(text: string, charset: Charset | undefined, bind: Bind): string {
    if (!charset || isAscii(text)) return bind(text);
    const given = unicodeLiteral(text, bind);
    const narrowed = `CONVERT(${given} USING ${charset.name})`;
    return `IF(CONVERT(${narrowed} USING utf8mb4) COLLATE utf8mb4_bin = ${given}, ${narrowed}, NULL) COLLATE ${charset.collation}`;
  }

  /** Columns of different collations cannot be joined as they are. */
  override withSpaces(texts: readonly string[]): string {
    return super.withSpaces(texts.map((text) => `CONVERT(${text} USING utf8mb4)`));
  }

  /** MySQL needs room for fifteen whole sort keys, and MariaDB looks no further anyway. */
  override sortable(sql: string, field: EntityField): string {
    return isLongText(field) ? `LEFT(${sql}, ${SORTED_CHARACTERS})` : sql;
  }

  /** MySQL sorts each row with the JSON that its conditions read. It takes the memory only as it needs it. */
  override withRoomToSort(select: string): string {
    return hinted(select, 'SET_VAR(sort_buffer_size = 64M)');
  }

  /** A sort otherwise looks at the first 256 characters only, and so orders them differently from an index. */
  override withWholeSortKeys(select: string): string {
    const setting = `max_sort_length = ${4 * MOST_INDEXED_CHARACTERS}`;
    return withSetting(select, setting, `SET_VAR(${setting})`);
  }

  /** With `dateStrings`, the text is the wall time in the driver's `timezone`. */
  override readInstant(text: string): Date {
    return new Date(text.replace(' ', 'T') + this.offset());
  }

  /** In the driver's zone an instant may fall in the year 10000, which no comparison takes. */
  override instant(date: Date): unknown {
    const last = '9999-12-31 23:59:59.999999';
    return date >= this.readInstant(last) ? last : date;
  }

  /** A `FLOAT` is shown with six digits. */
  override isShownAs(sql: string, literal: string, field: EntityField): string | undefined {
    if (!isFloat(field)) return undefined;
    const near = `ABS(${literal}) * 1e-5`;
    return `(${sql} BETWEEN ${literal} - ${near} AND ${literal} + ${near} AND (${sql} = ${literal} OR CAST(${this.summand(sql, field)} AS FLOAT) = ${literal}))`;
  }

  override summand(sql: string, field: EntityField): string {
    return isFloat(field) && field.aggregate !== 'count' ? `(${this.asText(sql)} + 0e0)` : sql;
  }

  /** Gives the driver's offset from UTC, or an empty text if it uses the zone of this process. */
  private offset(): string {
    const { timezone, extra, url } = this.options as { timezone?: string; extra?: { timezone?: string }; url?: string };
    const named = extra?.timezone ?? timezone ?? /[?&]timezone=([^&]+)/.exec(url ?? '')?.[1] ?? 'local';
    return named === 'local' ? '' : decodeURIComponent(named).replace(' ', '+');
  }

  classify({ errno = 0, sqlState = '' }: DriverError): Failure | undefined {
    // A trigger may signal any number, in the class that is kept for it.
    return sqlState.startsWith('45') ? 'trigger' : FAILURES.find(([, numbers]) => numbers.includes(errno))?.[0];
  }

  async endsTransaction({ errno }: DriverError, query: Query): Promise<boolean> {
    if (errno !== 1205) return CONFLICTS.includes(errno ?? 0);
    return Number((await query('SELECT @@innodb_rollback_on_timeout AS c0'))[0]!.c0) === 1;
  }

  override transaction<Result>(
    { manager }: QueryRunner,
    _lockTimeoutMs: number,
    work: (manager: EntityManager) => Promise<Result>,
  ): Promise<Result> {
    return manager.transaction('READ COMMITTED', work);
  }

  override pastSnapshot(statement: string): string {
    return withSharedLocks(statement);
  }

  /**
   * The setting counts whole seconds. MariaDB takes it with each statement. MySQL takes it only for the session, where it
   * would stay on the pooled connection, and keeps a proxy from sharing that.
   */
  override async withLockTimeout<Result>(
    runner: QueryRunner,
    ms: number,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const seconds = Math.ceil(ms / 1000);
    if (this.isMariadb) {
      const bounded = (text: string): string =>
        MAY_WAIT.test(text)
          ? `/*M! SET STATEMENT innodb_lock_wait_timeout = LEAST(@@innodb_lock_wait_timeout, ${seconds}) FOR */ ${text}`
          : text;
      aroundDriverQuery(runner, (send, statement, ...rest) => {
        const given = statement as string | { sql: string };
        return send(typeof given === 'string' ? bounded(given) : { ...given, sql: bounded(given.sql) }, ...rest);
      });
      return work();
    }
    if (this.usualLockWait <= seconds) return work();
    const query: Query = runner.query.bind(runner);
    const usual = Number((await query('SELECT @@innodb_lock_wait_timeout AS c0'))[0]!.c0);
    if (usual <= seconds) return work();
    await query(`SET SESSION innodb_lock_wait_timeout = ${seconds}`);
    // If this fails the connection is gone, and the commit or the work says so.
    return work().finally(() => query(`SET SESSION innodb_lock_wait_timeout = ${usual}`).catch(() => undefined));
  }

  override now({ precision }: EntityColumn): string {
    return `CURRENT_TIMESTAMP(${precision ?? 0})`;
  }

  override coarsened(instant: string, columns: readonly EntityColumn[]): string {
    const digits = Math.min(...columns.map(({ precision }) => precision ?? 0));
    return digits < 6
      ? `(${instant} - INTERVAL MOD(MICROSECOND(${instant}), ${10 ** (6 - digits)}) MICROSECOND)`
      : instant;
  }

  /** MariaDB makes null of a text that is no geometry. The column refuses the text itself. */
  override storable(bound: () => string, column: EntityColumn): string {
    if (!SPATIAL.test(typeName(column))) return bound();
    return `COALESCE(ST_GeomFromText(${bound()}${column.srid ? `, ${column.srid}` : ''}), ${bound()})`;
  }

  override loadable(sql: string, column: EntityColumn): string {
    return SPATIAL.test(typeName(column)) ? `ST_AsText(${sql})` : sql;
  }

  override asText(sql: string): string {
    return `CAST(${sql} AS CHAR)`;
  }

  override readable(sql: string, field: EntityField): string {
    if (isBit(field)) return `(${sql} + 0)`;
    return field.column ? this.loadable(sql, field.column) : sql;
  }

  override concat(parts: readonly string[]): string {
    return `CONCAT(${parts.join(', ')})`;
  }

  override amongRows(columns: readonly string[], rows: readonly (readonly string[])[]): string {
    return `${listOf(columns)} IN ${listOf(rows.map(listOf))}`;
  }

  override number(literal: string, field: EntityField): string {
    return isFloat(field) ? `CAST(${literal} AS FLOAT)` : literal;
  }

  override orderTerm(sql: string, direction: Direction, nulls: 'first' | 'last' | undefined): string {
    const term = super.orderTerm(sql, direction, undefined);
    return nulls ? `(${sql} IS NULL) ${direction.toUpperCase()}, ${term}` : term;
  }

  override position(sql: string, { storage, column }: EntityField): string {
    if (storage === 'binary') return `HEX(${sql})`;
    // As text, a FLOAT has only six digits.
    return this.asText(column?.type === 'float' ? `${sql} + 0e0` : sql);
  }

  override positionLiteral(position: string, { storage }: EntityField, bind: Bind): string | undefined {
    if (storage === 'binary') return bind(Buffer.from(position, 'hex'));
    if (storage !== 'boolean' && !isNumeric(storage)) return bind(position);
    return NUMBER.test(position) ? position : undefined;
  }

  override select(manager: EntityManager, { text, values, timeoutMs }: Select): Promise<Dictionary[]> {
    return manager.query(timeoutMs ? limited(text, timeoutMs) : text, values);
  }

  override async scan(
    manager: EntityManager,
    { text, values, timeoutMs }: Select,
    take: (raw: Dictionary) => void,
  ): Promise<void> {
    const rows = await manager.queryRunner!.stream(timeoutMs ? limited(text, timeoutMs) : text, values);
    for await (const raw of rows) take(raw as Dictionary);
  }

  override isTimeout({ errno }: DriverError): boolean {
    return errno === 1969 || errno === 3024;
  }

  override stop(runner: QueryRunner): Promise<void> {
    return killOnMysql(connectionOf(runner) as MysqlConnection);
  }

  override stopBlocked(runner: QueryRunner): Promise<void> {
    return killOutsidePool(connectionOf(runner) as MysqlConnection);
  }

  override async isBlocked({ runner, text }: Unanswered, holder: QueryRunner, table: string): Promise<boolean> {
    const [waiting, holding] = [runner, holder].map(connectionOf) as (MysqlConnection | undefined)[];
    return waiting !== undefined && isBlockedOnMysql(waiting, holding!, { text, table, isMariadb: this.isMariadb });
  }

  /** The server skips through the index by itself. */
  override distinctValues(from: string, column: string, where: string, limit: number): string {
    return `SELECT ${column} AS c0 FROM ${from} WHERE ${where} GROUP BY ${column} LIMIT ${limit}`;
  }

  listIndexes(path: string): string {
    return `SHOW INDEX FROM ${path} WHERE Index_type = 'BTREE'`;
  }

  readIndexes(rows: Dictionary[]): ExistingIndex[] {
    const indexes = [...groupBy(rows, (row) => row.Key_name).values()];
    return indexes.map((parts) => ({ kind: 'plain', columns: parts.map((part) => part.Column_name as string) }));
  }

  listForeignKeys(_path: string, { database, tableName }: EntityMetadata, bind: Bind): string {
    const table = `TABLE_SCHEMA = ${database ? bind(database) : 'DATABASE()'} AND TABLE_NAME = ${bind(tableName)}`;
    return `SELECT COLUMN_NAME AS c0 FROM information_schema.KEY_COLUMN_USAGE WHERE ${table} AND REFERENCED_TABLE_NAME IS NOT NULL`;
  }

  override selectIfPlainTable(_path: string, { database, tableName }: EntityMetadata, bind: Bind): string {
    const [schema, name] = [database ? bind(database) : 'DATABASE()', bind(tableName)];
    const triggers = `SELECT 1 FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ${schema} AND EVENT_OBJECT_TABLE = ${name}`;
    const table = `TABLE_SCHEMA = ${schema} AND TABLE_NAME = ${name} AND TABLE_TYPE = 'BASE TABLE'`;
    return `SELECT 1 FROM information_schema.TABLES WHERE ${table} AND NOT EXISTS (${triggers})`;
  }

  /** A key holds 3,072 bytes, which is 768 characters in utf8mb4. Of a longer text, only the start is indexed. */
  createIndex({ name, path, columns, parts }: NewIndex): string {
    const lengths = parts.map((part) =>
      storageOf(part) !== 'text' ? 0 : /text$|^simple-array$/.test(typeName(part)) ? Infinity : declaredLength(part),
    );
    const fits = lengths.reduce((sum, length) => sum + (length || 4), 0) <= MOST_INDEXED_CHARACTERS;
    const cut = columns.map((column, at) =>
      !fits && lengths[at]! > INDEXED_START ? `${column}(${INDEXED_START})` : column,
    );
    return `CREATE INDEX ${name} ON ${path} (${cut.join(', ')})`;
  }

  indexKind(need: IndexKind): IndexKind | undefined {
    return need === 'contains' || need === 'alphabet' ? undefined : 'plain';
  }
}
