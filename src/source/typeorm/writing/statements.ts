// Runs the statements of a write. Each names its rows by the keys that they were loaded with.
import type { EntityManager, EntityMetadata } from 'typeorm';
import { EntitySchema } from '../../../definition/entity-schema.js';
import { type EntityColumn, storageOf } from '../../../definition/storage.js';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { chunks, exactJson, groupBy, remembering } from '../../../support/objects.js';
import { fromStored, toStored } from '../../../support/typeorm-internals.js';
import type { KeyedAccess } from '../access.js';
import type { Database } from '../database.js';
import type { Bind } from '../dialects/dialect.js';
import type { Session } from '../session.js';
import { RowKey } from '../sql/row-key.js';
import { allOf, anyOf, ROOT, selectList, Sql } from '../sql/sql.js';
import { identityOf, type Values } from './keys.js';
import { differs, remember } from './remembered.js';

export const ROWS_PER_STATEMENT = 200;

// A `CASE` is searched for each row, so a longer one is slower.
const MOST_IN_CASES = 4000;
// This counts characters. By default, MariaDB takes statements of up to 16 MB.
const LONG_STATEMENT = 1_000_000;

/** An address picks out one stored row. */
export interface Address {
  readonly key: Values;
  /** The row id is used instead of `key` where the driver cannot read the key exactly. */
  readonly id?: string;
  /** The row must also have these values. */
  readonly also?: Values;
}

const keyFieldsOf = remembering((metadata: EntityMetadata): EntitySchema['key'] => new EntitySchema(metadata).key);

export function inexactKey(): RequestError {
  return new RequestError(409, coded('inexactKey'));
}

export function notWritten(): RequestError {
  return new RequestError(409, coded('protectedRow'));
}

/** Tells whether this is text for a type that TypeORM would take for an object, such as a geometry. */
export function isRawText(column: EntityColumn, value: unknown): boolean {
  return typeof value === 'string' && storageOf(column) === 'opaque' && !column.transformer;
}

/** Writes an entity's value as SQL, or gives `undefined` if it is missing. A function gives SQL of its own. */
export function valueSql({ dialect }: Sql, column: EntityColumn, value: unknown, bind: Bind): string | undefined {
  const asText = isRawText(column, value);
  // As in TypeORM, a transformer is also asked about a value that is missing.
  const stored = asText || typeof value === 'function' ? value : toStored(column, value);
  if (typeof stored === 'function') return (stored as () => string)();
  if (stored === undefined) return undefined;
  return stored === null ? 'NULL' : dialect.storable(() => bind(stored), column, asText);
}

function isStoredAs(column: EntityColumn, value: unknown, stored: unknown): boolean {
  if (typeof value === 'function') return ((value as () => string)() === 'NULL') === (stored === null);
  // A decimal may be text on either side.
  const isSameNumber =
    [value, stored].some((one) => typeof one === 'number') && Number(stored ?? NaN) === Number(value ?? NaN);
  return isSameNumber || !differs(column, value, remember(column, stored));
}

function lengthOf(column: EntityColumn, value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length;
  return typeof value === 'object' && !column.transformer && storageOf(column) === 'json' ? exactJson(value).length : 0;
}

/** Splits rows into groups of at most `most`, and smaller ones where their values are long. */
export function inStatements<Row>(rows: readonly Row[], most: number, valuesOf: (row: Row) => Values): Row[][] {
  const groups: Row[][] = [];
  let length = Infinity;
  for (const row of rows) {
    if (length > LONG_STATEMENT || groups.at(-1)!.length >= most) {
      groups.push([]);
      length = 0;
    }
    groups.at(-1)!.push(row);
    for (const [column, value] of valuesOf(row)) length += lengthOf(column, value);
  }
  return groups;
}

interface Update {
  readonly address: Address;
  readonly values: Values;
}

/** Tells whether every engine stores this value from a `CASE` just as it would from a plain assignment. */
function suitsCase([column, value]: [EntityColumn, unknown]): boolean {
  return typeof value !== 'function' && !column.isArray && !['opaque', 'json', 'binary'].includes(storageOf(column));
}

export class Statements {
  /** Keeps the text of our latest write, by which it is told from a statement of the app's. */
  lastWrite?: string;
  /** Hears of each update that gives all its rows the same values. */
  onAssign?: (metadata: EntityMetadata, addresses: readonly Address[], values: Values) => void;

  constructor(
    readonly database: Database,
    readonly manager: EntityManager,
    readonly session: Session,
    /** If this is set, rows that get different values share a statement too, and may be updated out of order. */
    readonly mergesUpdates = false,
  ) {}

  /** The result has parameters of its own, so that those of a long transaction do not pile up. */
  accessTo(metadata: EntityMetadata, sql = new Sql(this.database)): KeyedAccess {
    const key = keyFieldsOf(metadata);
    return { sql, key: new RowKey(sql, key), schema: { metadata, key }, session: this.session };
  }

  private condition(sql: Sql, metadata: EntityMetadata, alias: string, { key, id, also }: Address): string {
    const values = [...(id === undefined ? key : []), ...(also ?? [])];
    // A driver has rounded such a key, which may now be its neighbour's.
    if (values.some(([, value]) => typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER))
      throw inexactKey();
    return allOf([
      ...(id === undefined ? [] : [this.accessTo(metadata, sql).key.among(alias, [id])]),
      ...values.map(
        ([column, value]) => `${sql.column(alias, column.databaseName)} = ${this.value(sql, column, value)}`,
      ),
    ]);
  }

  /** `where` admits the rows at these addresses, and `index` gives each row's position among them. */
  among(
    sql: Sql,
    metadata: EntityMetadata,
    alias: string,
    addresses: readonly Address[],
  ): [where: string, index: string] {
    const conditions = addresses.map((address) => this.condition(sql, metadata, alias, address));
    const cases = conditions.map((condition, index) => `WHEN ${condition} THEN ${index}`);
    return [anyOf(conditions), `CASE ${cases.join(' ')} END`];
  }

  value(sql: Sql, column: EntityColumn, value: unknown): string {
    return valueSql(sql, column, value, sql.bind) ?? 'NULL';
  }

  /** Reads these columns at each address, and gives `undefined` where there is no row. */
  async read(
    metadata: EntityMetadata,
    addresses: readonly Address[],
    columns: readonly EntityColumn[] = [],
    lock = '',
  ): Promise<(Values | undefined)[]> {
    const found: (Values | undefined)[] = [];
    for (const chunk of chunks(addresses, ROWS_PER_STATEMENT)) {
      const sql = new Sql(this.database);
      const [where, index] = this.among(sql, metadata, '', chunk);
      const selected = columns.map((column) => sql.dialect.loadable(sql.name(column.databaseName), column));
      const text = `SELECT ${selectList([index, ...selected])} FROM ${sql.tablePath(metadata)} WHERE ${where}${lock}`;
      const rows = new Map((await sql.run(this.session, text)).map((raw) => [Number(raw.c0), raw]));
      for (const place of chunk.keys()) {
        const raw = rows.get(place);
        found.push(raw && new Map(columns.map((column, at) => [column, fromStored(column, raw[`c${at + 1}`])])));
      }
    }
    return found;
  }

  /** Reads the id of the row at each address, and gives `undefined` where there is no row. */
  async idsAt(metadata: EntityMetadata, addresses: readonly Address[]): Promise<(string | undefined)[]> {
    const ids: (string | undefined)[] = [];
    for (const chunk of chunks(addresses, ROWS_PER_STATEMENT)) {
      const { sql, key, session } = this.accessTo(metadata);
      const [where, index] = this.among(sql, metadata, ROOT, chunk);
      const text = `SELECT ${selectList(key.selected(ROOT))}, ${index} AS place FROM ${sql.table(metadata, ROOT)} WHERE ${where}`;
      const found = new Map((await sql.run(session, text)).map((raw) => [Number(raw.place), key.idOf(raw)]));
      for (const place of chunk.keys()) ids.push(found.get(place));
    }
    return ids;
  }

  async insertLinks(junction: EntityMetadata, links: readonly Values[]): Promise<void> {
    for (const chunk of chunks(links, ROWS_PER_STATEMENT)) {
      const sql = new Sql(this.database);
      const names = junction.columns.map((column) => sql.name(column.databaseName));
      const rows = chunk.map((link) => junction.columns.map((column) => this.value(sql, column, link.get(column))));
      const values = rows.map((row) => `(${row.join(', ')})`);
      await this.execute(
        sql,
        `INSERT INTO ${sql.tablePath(junction)} (${names.join(', ')}) VALUES ${values.join(', ')}`,
      );
    }
  }

  /** Rows that get the same plain values share a statement. A transformer may give each its own. */
  async update(metadata: EntityMetadata, all: readonly Update[]): Promise<void> {
    const changes = this.mergesUpdates ? await this.updateTogether(metadata, all) : all;
    const isPlain = ([column, value]: [EntityColumn, unknown]): boolean =>
      !column.transformer && (value === null || ['string', 'number', 'boolean'].includes(typeof value));
    const groups = groupBy(changes, (change) => {
      const values = [...change.values];
      return values.every(isPlain)
        ? JSON.stringify(values.map(([column, value]) => [column.databaseName, typeof value, String(value)]))
        : change;
    });
    for (const group of groups.values()) {
      const rows = new Map(group.map(({ address }) => [address.id ?? identityOf(address.key), address]));
      await this.assign(metadata, [...rows.values()], group[0]!.values);
    }
  }

  /** Merges updates of the same columns into statements with a `CASE`, and gives those that it could not merge. */
  private async updateTogether(metadata: EntityMetadata, updates: readonly Update[]): Promise<Update[]> {
    const groups = groupBy(updates, (update) => {
      const values = [...update.values];
      return values.every(suitsCase) ? JSON.stringify(values.map(([column]) => column.databaseName)) : update;
    });
    const left: Update[] = [];
    for (const group of groups.values()) {
      const columns = [...group[0]!.values.keys()];
      const most = Math.floor(MOST_IN_CASES / (columns.length + 1) / (metadata.primaryColumns.length + 1));
      if (group.length === 1) left.push(...group);
      for (const chunk of group.length > 1
        ? inStatements(group, Math.min(ROWS_PER_STATEMENT, most), ({ values }) => values)
        : []) {
        const sql = new Sql(this.database);
        const conditions = chunk.map(({ address }) => this.condition(sql, metadata, '', address));
        const caseFor = (column: EntityColumn) => (): string => {
          const cases = chunk.map(
            ({ values }, at) => `WHEN ${conditions[at]} THEN ${this.value(sql, column, values.get(column))}`,
          );
          // PostgreSQL learns the parameters' type from the column. MySQL would mix its character set with theirs.
          return `CASE ${cases.join(' ')}${sql.dialect.hasCharsets ? '' : ` ELSE ${sql.name(column.databaseName)}`} END`;
        };
        const start = this.updateClause(sql, metadata, new Map(columns.map((column) => [column, caseFor(column)])));
        if ((await this.execute(sql, `${start} WHERE ${anyOf(conditions)}`)) < chunk.length)
          await this.checkWritten(metadata, chunk);
      }
    }
    return left;
  }

  async assign(metadata: EntityMetadata, addresses: readonly Address[], values: Values): Promise<void> {
    if (addresses.length > 0) this.onAssign?.(metadata, addresses, values);
    const found = await this.executeAt(metadata, addresses, (sql) => this.updateClause(sql, metadata, values));
    if (found !== addresses.length)
      await this.checkWritten(
        metadata,
        addresses.map((address) => ({ address, values })),
      );
  }

  /** The clause also counts up the version and sets the update date, unless they are among the values. */
  private updateClause(sql: Sql, metadata: EntityMetadata, values: Values): string {
    const { versionColumn: version, updateDateColumn: date } = metadata;
    const all = new Map(values);
    if (version && !all.has(version)) all.set(version, () => `${sql.name(version.databaseName)} + 1`);
    if (date && !all.has(date)) all.set(date, () => sql.dialect.now(date));
    // Two relations may share a column.
    const byName = new Map([...all].map(([column, value]) => [column.databaseName, this.value(sql, column, value)]));
    const set = [...byName].map(([name, value]) => `${sql.name(name)} = ${value}`);
    return `UPDATE ${sql.tablePath(metadata)} SET ${set.join(', ')}`;
  }

  /** A trigger can make an update report too few rows. That is a fault only if the values are not stored. */
  private async checkWritten(metadata: EntityMetadata, updates: readonly Update[]): Promise<void> {
    const stored = await this.read(
      metadata,
      updates.map(({ address }) => address),
      [...updates[0]!.values.keys()],
    );
    const holds = (row: Values | undefined, at: number): boolean =>
      [...updates[at]!.values].every(([column, value]) => row && isStoredAs(column, value, row.get(column)));
    if (!stored.every(holds)) throw notWritten();
  }

  /** A row that is gone already is no fault; one that the database keeps is. */
  async delete(metadata: EntityMetadata, addresses: readonly Address[]): Promise<void> {
    const deleted = await this.executeAt(metadata, addresses, (sql) => `DELETE FROM ${sql.tablePath(metadata)}`);
    if (deleted < addresses.length && (await this.read(metadata, addresses)).some(Boolean)) throw notWritten();
  }

  private async execute(sql: Sql, statement: string): Promise<number> {
    const [text, values] = sql.prepare(statement);
    this.lastWrite = text;
    const { affected } = await this.manager.queryRunner!.query(text, values, true);
    return affected ?? 0;
  }

  private async executeAt(
    metadata: EntityMetadata,
    addresses: readonly Address[],
    start: (sql: Sql) => string,
  ): Promise<number> {
    let affected = 0;
    for (const chunk of chunks(addresses, ROWS_PER_STATEMENT)) {
      const sql = new Sql(this.database);
      affected += await this.execute(sql, `${start(sql)} WHERE ${this.among(sql, metadata, '', chunk)[0]}`);
    }
    return affected;
  }
}
