import type { DataSourceOptions, EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityColumn } from '../../../definition/storage.js';
import type { Spelling } from '../../../query/folding.js';
import type { Direction } from '../../../query/query.js';
import type { Dictionary } from '../../../support/objects.js';
import type { ValueType } from '../../../wire/values.js';
import type { TryLock } from './named-locks.js';
import type { Charset, ColumnListing } from './real-columns.js';

/** Describes the text that a search looks for. */
export interface TextPattern extends Spelling {
  readonly atStart: boolean;
  readonly atEnd: boolean;
  /** Lists the indexes on the searched text, if it is a plain column and the dialect `searchesByIndex`. */
  readonly indexes?: readonly IndexKind[];
  /** The text is known to be stored as UTF-8, which spares a scan converting each row. */
  readonly isUtf8?: boolean;
}

/** Adds a parameter to the statement and returns its placeholder. */
export type Bind = (value: unknown) => string;

/** A database refuses a statement in these ways when the request is at fault. */
export type Failure =
  | 'unique'
  | 'foreign-key'
  | 'not-null'
  | 'check'
  | 'bad-value'
  | 'conflict'
  | 'busy'
  | 'too-costly'
  | 'trigger'
  | 'denied';

/** Runs a statement on a transaction's connection. */
export type Query = (text: string, values?: unknown[]) => Promise<Dictionary[]>;

export interface DriverError {
  readonly code?: string;
  readonly errno?: number;
  readonly message: string;
  readonly sqlState?: string;
  /** PostgreSQL also says how grave the error is, which file and function raised it, and what it was doing. */
  readonly severity?: string;
  readonly file?: string;
  readonly routine?: string;
  readonly where?: string;
}

/** `contains` is the best index for a search inside text. `unaccented` and `trigram` serve only some terms. */
export type IndexKind = 'plain' | 'alphabet' | 'prefix' | 'contains' | 'unaccented' | 'trigram';

/** Runs a statement outside any request. */
export type Ask = (statement: string) => Promise<Dictionary[]>;

export interface ExistingIndex {
  readonly kind: IndexKind;
  readonly columns: readonly string[];
}

/** Describes an index to create. Its table and columns are quoted already. */
export interface NewIndex {
  readonly name: string;
  readonly path: string;
  readonly kind: IndexKind;
  readonly columns: readonly string[];
  /** These are the index's columns as the entity declares them. */
  readonly parts: readonly EntityColumn[];
  /** An index that serves a sort ends with these key columns. */
  readonly tieBreakers: readonly string[];
}

/** Describes a statement that has been sent and not answered. */
export interface Unanswered {
  readonly runner: QueryRunner;
  readonly text: string;
}

export interface Select {
  readonly text: string;
  readonly values: unknown[];
  readonly timeoutMs?: number;
}

export function listOf(values: readonly string[]): string {
  return `(${values.join(', ')})`;
}

/** A dialect holds what differs between engines. The defaults here are what most of them do. */
export abstract class Dialect {
  /** Every query shares one connection, so transactions must take turns. */
  readonly singleConnection: boolean = false;
  /** The driver reads integers above 2^53 as the nearest float, whatever its options. */
  readonly roundsBigints: boolean = false;
  /** A boolean is a type of its own, not an integer that may hold more than 0 and 1. */
  readonly hasBooleans: boolean = false;
  /** Columns have character sets of their own. */
  readonly hasCharsets: boolean = false;
  /** Decimals are stored as floats. */
  readonly floatsDecimals: boolean = false;
  /** Instants are stored and compared as text. */
  readonly keepsInstantsAsText: boolean = false;
  /** The planner can choose between probing and hashing for `EXISTS`, but not for `IN`. */
  readonly prefersExists: boolean = false;
  /** An enum column sorts as it was declared. */
  readonly sortsEnums: boolean = true;
  /** An enum column may hold `''` in place of a value that it did not know, and sorts that first. */
  readonly blanksBadEnums: boolean = false;
  /** The engine can follow an index for the first term of an order and sort only the ties. */
  readonly sortsInSteps: boolean = true;
  /** `(a, b) > (1, 2)` is a range of an index. */
  readonly seeksByRow: boolean = true;
  /** Parallel workers hand each page of an index on to each other, which takes longer than counting its rows. */
  readonly sharesIndexScans: boolean = false;
  /** The engine appends the primary key to every index by itself. */
  readonly endsIndexesWithKey: boolean = true;
  /** The best way to write a text search depends on the column's indexes. */
  readonly searchesByIndex: boolean = false;
  /** Takes the lock that an ordinary update would. */
  readonly lockClause: string = ' FOR UPDATE';
  /** This inner join reads its left side first, on an engine that would not choose so by itself. */
  readonly orderedJoin: string = 'INNER JOIN';
  /** After a table's name, this keeps the engine from following an index only to spare itself the grouping. */
  readonly groupingWithoutIndex: string = '';
  readonly withoutWaiting: string = ' NOWAIT';
  /** A failed read spoils the transaction that it is in, unless it has a savepoint. */
  readonly readsNeedSavepoints: boolean = false;
  /** Selects the session's `schema` and `role`, and whether row security `hasPolicies` that may tell sessions apart. */
  readonly describeSession?: string;

  constructor(protected readonly options: DataSourceOptions) {}

  /** Finds out, once, what the methods below need to know of the server. */
  learn(_ask: Ask): Promise<void> {
    return Promise.resolve();
  }

  /** Says what is wrong if the server is too old, or is another product that speaks the same protocol. */
  checkServer(_ask: Ask): Promise<string | undefined> {
    return Promise.resolve(undefined);
  }

  /** Sets up each pooled connection that we take. */
  prepare(_runner: QueryRunner): void {}

  /** Writes the condition of a text search. It gives `undefined` if no text in this database could match. */
  abstract matchText(text: string, pattern: TextPattern, bind: Bind): string | undefined;

  /** Writes an expression that sorts the text without regard to case and accents. */
  abstract alphabetical(text: string, bind: Bind): string;

  /** Reads a scalar of this type inside a JSON document. The SQL gives null where there is no such scalar. */
  abstract insideJson(document: string, path: readonly string[], type: ValueType, bind: Bind): string;

  /** Writes the SQL for the content of a JSON string. */
  abstract unquoteJson(quoted: string): string;

  abstract quoteJson(text: string): string;

  /**
   * Says how to list a table's real columns. It gives `undefined` where a column takes any value, whatever its type.
   */
  listColumns(_path: string, _bind: Bind): ColumnListing | undefined {
    return undefined;
  }

  /** Writes a text to compare with a column. It gives `undefined`, or SQL's null, if the column could not hold it. */
  textLiteral(text: string, _charset: Charset | undefined, bind: Bind): string | undefined {
    return bind(text);
  }

  /** Joins the texts by spaces, leaving out those that are null. */
  withSpaces(texts: readonly string[]): string {
    return `CONCAT_WS(' ', ${texts.join(', ')})`;
  }

  /** Writes what to sort by, for an engine that cannot sort a long text whole. */
  sortable(sql: string, _field: EntityField): string {
    return sql;
  }

  /** Lets the statement sort rows that hold long text or JSON. */
  withRoomToSort(select: string): string {
    return select;
  }

  /** Lets the statement sort by all of a text that an index can hold. */
  withWholeSortKeys(select: string): string {
    return select;
  }

  /** Reads an instant that the driver has left as text. */
  readInstant(text: string): Date | string {
    return text;
  }

  /** Writes a condition that holds where the column is shown as this number. */
  isShownAs(_sql: string, _literal: string, _field: EntityField): string | undefined {
    return undefined;
  }

  /** Writes a `LIKE` that ignores case, in a form that an index can serve. A plain term is ASCII. */
  matchPrefix(text: string, like: string, _isPlain: boolean): string {
    return `${text} LIKE ${like} ESCAPE '!'`;
  }

  /** Writes a statement that lists a table's indexes, for `readIndexes`. */
  abstract listIndexes(path: string, table: string, bind: Bind): string;

  abstract readIndexes(rows: Dictionary[]): ExistingIndex[];

  /** Writes a statement that gives, as `c0`, the columns that a foreign key constrains. */
  abstract listForeignKeys(path: string, entity: EntityMetadata, bind: Bind): string;

  /** Writes a statement that gives a row if this is an ordinary table, in which an update sets off nothing else. */
  selectIfPlainTable(_path: string, _entity: EntityMetadata, _bind: Bind): string | undefined {
    return undefined;
  }

  /** Says whether one of the column's indexes can find the pattern. */
  indexServes(_pattern: TextPattern): boolean {
    return false;
  }

  /** Selects the column's first distinct values, as `c0`, by stepping through its index from each to the next. */
  distinctValues(from: string, column: string, where: string, limit: number): string {
    const least = (condition: string): string =>
      `(SELECT ${column} FROM ${from} WHERE ${where} AND ${condition} ORDER BY 1 LIMIT 1)`;
    const steps = `SELECT ${least(`${column} IS NOT NULL`)} AS c0 UNION ALL SELECT ${least(`${column} > steps.c0`)} FROM steps WHERE c0 IS NOT NULL`;
    return `WITH RECURSIVE steps AS (${steps}) SELECT c0 FROM steps WHERE c0 IS NOT NULL LIMIT ${limit}`;
  }

  /** Asks the database to stop what runs on this connection, and resolves once it has heard. */
  stop(_runner: QueryRunner): Promise<void> {
    return Promise.resolve();
  }

  /**
   * Stops a statement as `stop` does, but takes no connection from the pool, which blocked statements may have filled.
   */
  stopBlocked(runner: QueryRunner): Promise<void> {
    return this.stop(runner);
  }

  /** Says whether the statement waits for a lock of `holder`, whose idle transaction is a write to `table`. */
  isBlocked(_statement: Unanswered, _holder: QueryRunner, _table: string): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** Says whether any client has waited this long for a lock of `holder`. Only a server with endless waits is asked. */
  hasBlockedFor(_holder: QueryRunner, _ms: number): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** Makes a connection whose statement was stopped fit for the next. */
  afterStop(_runner: QueryRunner): Promise<unknown> {
    return Promise.resolve();
  }

  abstract createIndex(index: NewIndex): string;

  /** Gives the kind of index that serves this need, if any does. */
  abstract indexKind(need: IndexKind): IndexKind | undefined;

  /** An engine that has one writer at a time needs none. */
  readonly tryLock?: TryLock;

  abstract classify(error: DriverError): Failure | undefined;

  /** Finds out whether a trigger raised the error, on an engine whose errors do not say so. */
  isRaisedByTrigger(_error: DriverError, _query: Query): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** Says whether the database has given up the whole transaction, not only the statement. */
  abstract endsTransaction(error: DriverError, query: Query): boolean | Promise<boolean>;

  /** Runs a write's transaction, in which a row that is read after its lock is won must be the current one. */
  transaction<Result>(
    { manager }: QueryRunner,
    _lockTimeoutMs: number,
    work: (manager: EntityManager) => Promise<Result>,
  ): Promise<Result> {
    return manager.transaction(work);
  }

  /** Rewrites a statement so that it reads the latest rows, where a transaction of the app's would show older ones. */
  pastSnapshot(statement: string): string {
    return statement;
  }

  /** Limits each wait for a lock during `work`, unless the app has set a shorter limit. */
  withLockTimeout<Result>(_runner: QueryRunner, _ms: number, work: () => Promise<Result>): Promise<Result> {
    return work();
  }

  /** Writes the present moment, as exactly as the column holds it. */
  now(_column: EntityColumn): string {
    return 'CURRENT_TIMESTAMP';
  }

  /** Reduces an instant from `now` to what the least exact of these columns would have kept. */
  coarsened(instant: string, _columns: readonly EntityColumn[]): string {
    return instant;
  }

  /** Says whether a trigger has silently dropped the last insert, on an engine that cannot return keys. */
  wasInsertSkipped(_query: Query): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** Writes a parameter as a value for the column. With `asText`, it is the type's own text, not what TypeORM makes. */
  storable(bound: () => string, _column: EntityColumn, _asText: boolean): string {
    return bound();
  }

  /** Selects the column as TypeORM does for an entity. */
  loadable(sql: string, _column: EntityColumn): string {
    return sql;
  }

  asText(sql: string): string {
    return `CAST(${sql} AS TEXT)`;
  }

  /** Writes the SQL for the value's text as rows show it. */
  shownText(sql: string, _field: EntityField): string {
    return this.asText(sql);
  }

  /** Writes the column in a form that can be selected, compared and sorted. */
  readable(sql: string, _field: EntityField): string {
    return sql;
  }

  isFilled(text: string): string {
    return `${text} <> ''`;
  }

  /** Joins a list's elements by commas. */
  listText(sql: string, _field: EntityField): string {
    return sql;
  }

  concat(parts: readonly string[]): string {
    return `(${parts.join(' || ')})`;
  }

  listHas(sql: string, field: EntityField, element: string, bind: Bind): string {
    return `INSTR(${this.concat(["','", this.listText(sql, field), "','"])}, ${bind(`,${element},`)}) > 0`;
  }

  /** Writes a condition that the columns hold one of many rows of values. `typed` selects nothing, but of a column's type. */
  amongRows(columns: readonly string[], rows: readonly (readonly string[])[], _typed: readonly string[]): string {
    return `${listOf(columns)} IN (SELECT * FROM (VALUES ${rows.map(listOf).join(', ')}) listed)`;
  }

  /** Writes a validated number in a form that equals the stored one. */
  number(literal: string, _field: EntityField): string {
    return literal;
  }

  /** Writes the value in a form that loses no digit when it is added up. */
  summand(sql: string, _field: EntityField): string {
    return sql;
  }

  instant(date: Date): unknown {
    return date;
  }

  usualNulls(direction: Direction): 'first' | 'last' {
    return direction === 'asc' ? 'first' : 'last';
  }

  /** Writes one term of an `ORDER BY`. `nulls` is given only when it differs from the engine's own order. */
  orderTerm(sql: string, direction: Direction, nulls: 'first' | 'last' | undefined): string {
    return `${sql} ${direction.toUpperCase()}${nulls ? ` NULLS ${nulls.toUpperCase()}` : ''}`;
  }

  /** Writes a sort value as text that loses nothing, for `positionLiteral` to turn back. */
  position(sql: string, _field: EntityField): string {
    return this.asText(sql);
  }

  /** Turns a position back into a value. It gives `undefined` for text that `position` could not have written. */
  positionLiteral(position: string, _field: EntityField, bind: Bind): string | undefined {
    return bind(position);
  }

  /** Gives the text value that a position stands for. */
  positionText(position: string): string {
    return position;
  }

  /** Runs a `SELECT`. The database stops it after its timeout, where it can. */
  select(manager: EntityManager, { text, values }: Select): Promise<Dictionary[]> {
    return manager.query(text, values);
  }

  isTimeout(_error: DriverError): boolean {
    return false;
  }

  /** Hands over the rows one by one. Where the driver allows it, they are never all in memory. */
  async scan(manager: EntityManager, { text, values }: Select, take: (raw: Dictionary) => void): Promise<void> {
    (await manager.query<Dictionary[]>(text, values)).forEach(take);
  }
}
