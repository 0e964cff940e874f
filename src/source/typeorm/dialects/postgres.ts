import type { EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import { type EntityField, isBit } from '../../../definition/entity-schema.js';
import { type EntityColumn, typeName } from '../../../definition/storage.js';
import { isNumeric } from '../../../query/field.js';
import type { Direction } from '../../../query/query.js';
import type { Dictionary } from '../../../support/objects.js';
import { aroundDriverQuery, connectionOf, depthOf } from '../../../support/typeorm-internals.js';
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
  type Select,
  type TextPattern,
  type Unanswered,
} from './dialect.js';
import { hasBlockedOnPostgres, isBlockedOnPostgres } from './lock-waits.js';
import { lockOnPostgres } from './named-locks.js';
import { JSON_NUMBER } from './patterns.js';
import { settingsFor, withSettings } from './postgres-settings.js';
import { charactersOf, folded, matchOnPostgres, type Repertoire, throughIndex } from './postgres-text.js';
import { type Charset, type ColumnListing, postgresColumns } from './real-columns.js';
import { postgresProblem } from './server-versions.js';
import { cancelOnPostgres, type PostgresClient } from './stop-statement.js';

const FAILURES: Record<string, Failure> = {
  '23505': 'unique',
  '23P01': 'unique',
  '23503': 'foreign-key',
  '23001': 'foreign-key',
  '23502': 'not-null',
  // This is a division by zero, in a check or a generated column.
  '22012': 'check',
  '23514': 'check',
  '40001': 'conflict',
  '40P01': 'conflict',
  '55P03': 'busy',
  '57014': 'busy',
  '44000': 'check',
  '54000': 'bad-value',
  '42501': 'denied',
};

/** Matches the server's source files that parse a type's text. */
const TYPE_PARSERS = /^(hstore_io|tsvector_parser|tsquery|ltree_io|ltxtquery_io)\.c$/;

const POSTGIS = /^(geometry|geography)$/;
const UNORDERED = /^(xml|point|line|lseg|box|path|polygon|circle)$/;

function isReal({ column }: EntityField): boolean {
  return column !== undefined && /^(real|float4)$/.test(typeName(column));
}

const SEASONS = ['2020-01-15T12:00:00', '2020-07-15T12:00:00'];

/** Finds the fixed offset at which the driver has read the `SEASONS`, unless it used the zone of the process. */
function foreignOffset(read: readonly unknown[]): number | undefined {
  const instants = read.map((date) => (date instanceof Date ? date.getTime() : NaN));
  if (SEASONS.every((wall, index) => Date.parse(wall) === instants[index])) return undefined;
  const [winter, summer] = SEASONS.map((wall, index) => Date.parse(`${wall}Z`) - instants[index]!);
  return winter === summer ? winter : undefined;
}

const TRIGRAM_KINDS: Record<string, IndexKind> = { column: 'trigram', folded: 'contains', unaccented: 'unaccented' };

/** Reads one column of an index, as the server writes it back. */
function readIndexPart(part: string): { form: string; column: string } {
  const form = part.includes('translate(')
    ? 'folded'
    : part.includes('regexp_replace(')
      ? 'unaccented'
      : part.includes('lower(')
        ? 'lower'
        : 'column';
  const [, column = ''] =
    /^(?:[\s(]|lower\(|translate\(|replace\(|regexp_replace\(|normalize\(|CASE\s+WHEN octet_length\()*"?([^",:)]*?)(?:[",:)]|$| COLLATE)/i.exec(
      part,
    ) ?? [];
  return { form, column };
}

export class PostgresDialect extends Dialect {
  override readonly tryLock = lockOnPostgres;
  override readonly prefersExists = true;
  override readonly searchesByIndex = true;
  override readonly sharesIndexScans = true;
  override readonly endsIndexesWithKey = false;
  /** `FOR UPDATE` would also hold up every insert that refers to the row. */
  override readonly lockClause = ' FOR NO KEY UPDATE';

  override readonly readsNeedSavepoints = true;
  override readonly describeSession =
    'SELECT current_schema() AS schema, current_user AS role, EXISTS (SELECT 1 FROM pg_policy) AS "hasPolicies"';

  override readonly hasBooleans = true;
  private repertoire: Repertoire = { knowsLetters: true };

  /** If the app's parser reads a `timestamp` in another zone than the process's, that is this many ms ahead of UTC. */
  private timestampOffset?: number;

  override async learn(ask: Ask): Promise<void> {
    const letters = "current_setting('server_encoding') = 'UTF8' AND lower(chr(201)) = chr(233)";
    const walls = SEASONS.map((wall, index) => `CAST('${wall}' AS timestamp) AS c${index + 2}`).join(', ');
    const [row] = await ask(`SELECT current_setting('server_encoding') AS c0, ${letters} AS c1, ${walls}`);
    this.repertoire = { holds: charactersOf(row!.c0 as string), knowsLetters: row!.c1 === true };
    this.timestampOffset = foreignOffset([row!.c2, row!.c3]);
  }

  override async checkServer(ask: Ask): Promise<string | undefined> {
    return postgresProblem(String((await ask('SELECT version() AS c0'))[0]!.c0));
  }

  /** TypeORM, hooks and subscribers send several statements at once, and `pg` is giving up its own queue for them. */
  override prepare(runner: QueryRunner): void {
    let last: Promise<unknown> = Promise.resolve();
    aroundDriverQuery(runner, (send, ...given) => {
      // A stream, or a call with a callback, gives no promise to wait for.
      if (typeof given[0] !== 'string' || typeof given.at(-1) === 'function') return send(...given);
      const result = last.then(() => {
        if (runner.isReleased) throw new Error('The connection has gone back to the pool.');
        return send(...given);
      });
      last = result.catch(() => undefined);
      return result;
    });
  }

  /** The driver sends a date in the zone of the process, and a `timestamp` takes only its wall time. */
  override instant(date: Date): unknown {
    const offset = this.timestampOffset;
    if (offset === undefined) return date;
    const wall = new Date(date.getTime() + offset).toISOString().replace(/^\+0*|Z$/g, '');
    return `${wall}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  }

  matchText(text: string, pattern: TextPattern, bind: Bind): string | undefined {
    const exact = matchOnPostgres(text, pattern, this.repertoire, bind);
    const indexed = exact && throughIndex(text, pattern, this.repertoire, bind);
    return indexed ? `(${exact} AND ${indexed})` : exact;
  }

  alphabetical(text: string): string {
    return folded(text, this.repertoire);
  }

  insideJson(document: string, path: readonly string[], type: ValueType, bind: Bind): string {
    const text = `(CAST(${document} AS jsonb) #>> CAST(${bind(path)} AS text[]))`;
    if (type === 'boolean')
      return `CASE WHEN ${text} IN ('true', '1') THEN TRUE WHEN ${text} IN ('false', '0') THEN FALSE END`;
    if (!isNumeric(type)) return text;
    return `CASE WHEN ${text} ~ '${JSON_NUMBER}' THEN CAST(${text} AS ${type === 'float' ? 'double precision' : 'numeric'}) END`;
  }

  quoteJson(text: string): string {
    return `CAST(to_json(${text}) AS text)`;
  }

  unquoteJson(quoted: string): string {
    return `(CAST(${quoted} AS json) #>> '{}')`;
  }

  override listColumns(path: string, bind: Bind): ColumnListing {
    return postgresColumns(bind(path));
  }

  override textLiteral(text: string, _charset: Charset | undefined, bind: Bind): string | undefined {
    return this.repertoire.holds?.(text) === false ? undefined : bind(text);
  }

  /** Columns of different collations would leave the whole without one. */
  override withSpaces(texts: readonly string[]): string {
    return super.withSpaces(texts.map((text) => `${text} COLLATE "default"`));
  }

  classify({ code = '', file = '', routine = '', where = '' }: DriverError): Failure | undefined {
    if (/^exec_stmt_(raise|assert)$/.test(routine) && FAILURES[code] === undefined) return 'trigger';
    // Some types refuse their text with a syntax error or an internal one, which then names the parameter.
    if (/\$\d+ = '/.test(where) && !where.includes('PL/') && code !== '57014') return 'bad-value';
    // PostgreSQL 13 does not name the parameter.
    if (where === '' && TYPE_PARSERS.test(file)) return 'bad-value';
    // Class 22 is "data exception"; a division by zero in it is the declaration's doing.
    return FAILURES[code] ?? (code.startsWith('22') && code !== '22012' ? 'bad-value' : undefined);
  }

  /** Any error from the server ends the transaction, until a savepoint is rolled back. */
  endsTransaction({ severity }: DriverError): boolean {
    return severity !== undefined;
  }

  /** Avoids `set_config`, after which RDS Proxy stops sharing the connection. */
  override async withLockTimeout<Result>(
    runner: QueryRunner,
    ms: number,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const longer = `CAST(current_setting('lock_timeout') AS interval) NOT BETWEEN '1 ms' AND '${ms} ms'`;
    const [row] = (await runner.query(`SELECT ${longer} AS c0`)) as Dictionary[];
    if (!row!.c0) return work();
    if (depthOf(runner) > 1) return withSettings(runner, { lock_timeout: ms }, work);
    await runner.query(`SET LOCAL lock_timeout = '${ms}'`);
    return work();
  }

  override coarsened(instant: string, columns: readonly EntityColumn[]): string {
    const digits = Math.min(...columns.map(({ precision }) => precision ?? 6));
    return digits < 6 ? `CAST(${instant} AS timestamptz(${digits}))` : instant;
  }

  override storable(bound: () => string, column: EntityColumn, asText: boolean): string {
    if (asText || !POSTGIS.test(typeName(column))) return bound();
    const shape = `ST_GeomFromGeoJSON(${bound()})`;
    return `CAST(${column.srid ? `ST_SetSRID(${shape}, ${column.srid})` : shape} AS ${typeName(column)})`;
  }

  override loadable(sql: string, column: EntityColumn): string {
    return POSTGIS.test(typeName(column)) ? `CAST(ST_AsGeoJSON(${sql}) AS json)` : sql;
  }

  override readable(sql: string, field: EntityField): string {
    const type = field.column && !field.list ? typeName(field.column) : '';
    if (isBit(field)) return `CAST(${sql} AS integer)`;
    return type === 'money' ? `CAST(${sql} AS numeric)` : UNORDERED.test(type) ? this.asText(sql) : sql;
  }

  /** A cast would add `/32` to an address, and write an `hstore` with arrows. */
  override shownText(sql: string, { column }: EntityField): string {
    if (column?.type === 'inet') return `abbrev(${sql})`;
    return this.asText(column?.type === 'hstore' && column.hstoreType === 'object' ? `CAST(${sql} AS json)` : sql);
  }

  /** The entity may call a `uuid` or an enum a string, and neither can be compared with `''`. */
  override isFilled(text: string): string {
    return super.isFilled(this.asText(text));
  }

  override listText(sql: string, field: EntityField): string {
    return field.column?.isArray ? `array_to_string(${sql}, ',')` : sql;
  }

  override listHas(sql: string, field: EntityField, element: string, bind: Bind): string {
    return `${bind(element)} = ANY(${field.column?.isArray ? `CAST(${sql} AS text[])` : `string_to_array(${sql}, ',')`})`;
  }

  /** A list of rows would become a chain of `OR`. In `VALUES`, parameters are text unless one row has the columns' types. */
  override amongRows(
    columns: readonly string[],
    rows: readonly (readonly string[])[],
    typed: readonly string[],
  ): string {
    const first = rows[0]!.map((value, index) => `COALESCE(${typed[index]}, ${value})`);
    return super.amongRows(columns, rows.with(0, first), typed);
  }

  override number(literal: string, field: EntityField): string {
    return isReal(field) ? `CAST(${literal} AS real)` : literal;
  }

  /** A sum of reals is itself a real, with seven digits. Through its text, each is the number that the rows show. */
  override summand(sql: string, field: EntityField): string {
    return isReal(field) && field.aggregate !== 'count' ? `CAST(${this.asText(sql)} AS double precision)` : sql;
  }

  override usualNulls(direction: Direction): 'first' | 'last' {
    return direction === 'asc' ? 'last' : 'first';
  }

  override select(manager: EntityManager, select: Select): Promise<Dictionary[]> {
    const runner = manager.queryRunner!;
    const settings = settingsFor(runner, select);
    const query = (): Promise<Dictionary[]> => manager.query(select.text, select.values);
    return Object.keys(settings).length > 0 ? withSettings(runner, settings, query) : query();
  }

  /** A cursor in SQL needs no streaming package. The setting has it planned for all rows, not the first few. */
  override scan(manager: EntityManager, select: Select, take: (raw: Dictionary) => void): Promise<void> {
    const { text, values } = select;
    const settings = { cursor_tuple_fraction: 1, ...settingsFor(manager.queryRunner!, select) };
    return withSettings(manager.queryRunner!, settings, async () => {
      await manager.query(`DECLARE keys NO SCROLL CURSOR FOR ${text}`, values);
      for (let rows: Dictionary[]; (rows = await manager.query('FETCH 1000 FROM keys')).length > 0;) {
        // The array is emptied for the same reason as in `Sql.run`.
        rows.splice(0).forEach(take);
      }
      if (manager.queryRunner!.isTransactionActive) await manager.query('CLOSE keys');
    });
  }

  override isTimeout({ code }: DriverError): boolean {
    return code === '57014';
  }

  override matchPrefix(column: string, like: string, isPlain: boolean): string {
    const text = this.asText(column);
    // The column's collation may fold letters that the database's does not.
    const lowered = `lower(${text}) COLLATE "C" LIKE lower(${like}) ESCAPE '!'`;
    return isPlain || this.repertoire.knowsLetters
      ? lowered
      : `(${lowered} OR ${text} COLLATE "C" LIKE ${like} ESCAPE '!')`;
  }

  override stop(runner: QueryRunner): Promise<void> {
    return cancelOnPostgres(connectionOf(runner) as PostgresClient);
  }

  override async isBlocked({ runner, text }: Unanswered, holder: QueryRunner): Promise<boolean> {
    const [waiting, holding] = [runner, holder].map(connectionOf) as (PostgresClient | undefined)[];
    return waiting !== undefined && isBlockedOnPostgres(waiting, holding!, text);
  }

  override hasBlockedFor(holder: QueryRunner, ms: number): Promise<boolean> {
    return hasBlockedOnPostgres(connectionOf(holder) as PostgresClient, ms);
  }

  /** The statement may have been stopped inside the transaction of a time-out or a cursor. */
  override afterStop(runner: QueryRunner): Promise<unknown> {
    return runner.query('ROLLBACK');
  }

  listIndexes(path: string, _table: string, bind: Bind): string {
    const parts = 'ARRAY(SELECT pg_get_indexdef(indexrelid, n, true) FROM generate_series(1, indnkeyatts) n) AS parts';
    const selected = `pg_get_indexdef(indexrelid) AS definition, ${parts}`;
    return `SELECT ${selected} FROM pg_index WHERE indrelid = CAST(${bind(path)} AS regclass) AND indisvalid AND indpred IS NULL`;
  }

  readIndexes(rows: Dictionary[]): ExistingIndex[] {
    return rows.flatMap((row) => {
      const { definition, parts } = row as { definition: string; parts: string[] };
      const read = parts.map(readIndexPart);
      if (definition.includes('_trgm_ops'))
        return read.flatMap(({ form, column }): ExistingIndex | [] =>
          TRIGRAM_KINDS[form] ? { kind: TRIGRAM_KINDS[form], columns: [column] } : [],
        );
      const columns = read.map(({ column }) => column);
      const last = read.findIndex(({ form }) => form !== 'column');
      const byPattern = definition.includes('_pattern_ops');
      if (!definition.includes('USING btree') || (last < 0 && byPattern)) return [];
      const kind = last < 0 ? 'plain' : byPattern ? 'prefix' : read[last]!.form === 'folded' ? 'alphabet' : undefined;
      return kind ? { kind, columns } : { kind: 'plain', columns: columns.slice(0, last) };
    });
  }

  listForeignKeys(path: string, _entity: EntityMetadata, bind: Bind): string {
    const from = 'pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY(conkey)';
    // Row-level security may hide the row that a key names.
    const holds = 'convalidated AND NOT (SELECT relrowsecurity FROM pg_class WHERE oid = confrelid)';
    return `SELECT attname AS c0 FROM ${from} WHERE conrelid = CAST(${bind(path)} AS regclass) AND contype = 'f' AND ${holds}`;
  }

  override selectIfPlainTable(path: string, _entity: EntityMetadata, bind: Bind): string {
    const triggers = 'SELECT 1 FROM pg_trigger WHERE tgrelid = pg_class.oid AND NOT tgisinternal';
    const plain = "relkind = 'r' AND NOT (relhasrules OR relhassubclass OR relrowsecurity)";
    return `SELECT 1 FROM pg_class WHERE oid = CAST(${bind(path)} AS regclass) AND ${plain} AND NOT EXISTS (${triggers})`;
  }

  override indexServes(pattern: TextPattern): boolean {
    return throughIndex('', pattern, this.repertoire, () => '') !== undefined;
  }

  createIndex({ name, path, kind, columns, tieBreakers }: NewIndex): string {
    const start = `CREATE INDEX ${name} ON ${path}`;
    if (kind === 'contains')
      return `CREATE EXTENSION IF NOT EXISTS pg_trgm; ${start} USING gin (${folded(columns[0]!, this.repertoire)} gin_trgm_ops)`;
    const last = columns.at(-1)!;
    if (kind === 'prefix')
      return `${start} (${columns.with(-1, `lower(${last}) COLLATE "C" text_pattern_ops`).join(', ')})`;
    return `${start} (${[...columns.with(-1, kind === 'alphabet' ? folded(last, this.repertoire) : last), ...tieBreakers].join(', ')})`;
  }

  indexKind(need: IndexKind): IndexKind {
    return need;
  }
}
