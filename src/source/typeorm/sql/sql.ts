import type { DataSource, EntityManager, EntityMetadata, QueryRunner } from 'typeorm';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityColumn } from '../../../definition/storage.js';
import { badRequest, timedOut } from '../../../support/errors.js';
import type { Dictionary } from '../../../support/objects.js';
import { escapeName, forDriver } from '../../../support/typeorm-internals.js';
import type { Timing } from '../../source.js';
import type { Bind, Dialect, DriverError, IndexKind } from '../dialects/dialect.js';
import type { RealColumn } from '../dialects/real-columns.js';
import type { Plan } from '../plan-names.js';
import type { Session } from '../session.js';

/** The table's own rows have this alias. It is in lower case and no keyword, so users can write it without quotes. */
export const ROOT = 'root';

// PostgreSQL counts a statement's parameters in 16 bits.
const MOST_PARAMETERS = 65_535;

export const TRUE = '1 = 1';
export const FALSE = '1 = 0';

/** The log of a slow request calls each statement by one of these names. */
export type Step = `${Plan} plan` | 'keys' | 'rows' | 'count' | 'summary' | 'groups';

export interface SqlTarget {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
  /** The query builders that the app's code gets must read through this runner, if there is one. */
  runnerForBuilders(): QueryRunner | undefined;
}

/**
 * The parameters and aliases of one request. SQL is written as text around them, which spares the query builder's
 * work on every statement and lets one compiled condition serve the page and its counts.
 */
export class Sql {
  readonly dialect: Dialect;
  readonly parameters: Dictionary = {};
  /** Holds the indexes of the searched fields by field id, where the dialect needs them. */
  readonly indexes = new Map<string, readonly IndexKind[]>();
  /** Holds what the database says of the columns that this request compares. */
  readonly realColumns = new Map<EntityColumn, RealColumn>();
  /** For each label's field id, a statement selects the keys of the rows that the label may come from. */
  labelScopes = new Map<string, { readonly entity: EntityMetadata; readonly keys: string }>();
  /** Some statement reads long text or JSON. */
  readsLargeValues = false;
  /** Some statement sorts by a text that is longer than the usual 255 characters, and may yet have an index. */
  sortsWideText = false;
  private names = 0;

  constructor(
    readonly target: SqlTarget,
    private readonly timings: Timing[] = [],
  ) {
    this.dialect = target.dialect;
  }

  readonly bind: Bind = (value) => {
    const name = `dt${this.names++}`;
    this.parameters[name] = value;
    return `:${name}`;
  };

  /** Gives `undefined` for a computed field, and for a column that has not been looked up. */
  realColumn({ column, expression }: EntityField): RealColumn | undefined {
    return column && !expression ? this.realColumns.get(column) : undefined;
  }

  /** Gives `undefined` if the column's character set could not hold the text. */
  textLiteral(field: EntityField, text: string): string | undefined {
    return this.dialect.textLiteral(text, this.realColumn(field)?.charset, this.bind);
  }

  /** Aliases are short, because PostgreSQL cuts names at 63 characters. */
  alias(): string {
    return `j${this.names++}`;
  }

  name(identifier: string): string {
    return escapeName(this.target.dataSource, identifier);
  }

  /** An empty alias leaves the column unqualified, for `UPDATE` and `DELETE`. */
  column(alias: string, name: string): string {
    return alias ? `${this.name(alias)}.${this.name(name)}` : this.name(name);
  }

  tablePath({ tablePath }: EntityMetadata): string {
    return tablePath
      .split('.')
      .map((part) => this.name(part))
      .join('.');
  }

  table(entity: EntityMetadata, alias: string): string {
    return `${this.tablePath(entity)} ${this.name(alias)}`;
  }

  /** Gives the text and the values to hand to the driver. */
  prepare(statement: string): [text: string, values: unknown[]] {
    if (statement.includes(' ORDER BY ')) {
      if (this.readsLargeValues) statement = this.dialect.withRoomToSort(statement);
      if (this.sortsWideText) statement = this.dialect.withWholeSortKeys(statement);
    }
    const [text, values] = forDriver(this.target.dataSource, statement, this.parameters);
    if (values.length > MOST_PARAMETERS) throw badRequest('The request holds more values than one statement can take.');
    return [text, values];
  }

  /** Makes a copy that knows the parameters so far, and keeps later ones to itself. */
  fork(timed = false): Sql {
    const copy = new Sql(this.target, timed ? this.timings : []);
    Object.assign(copy.parameters, this.parameters);
    copy.names = this.names;
    copy.labelScopes = this.labelScopes;
    return copy;
  }

  /** Runs a `SELECT`. */
  async run(session: Session, statement: string, step: Step = 'rows'): Promise<Dictionary[]> {
    const [text, values] = this.prepare(statement);
    const timeoutMs = session.terms?.timeoutMs;
    const rows = await this.timed(session, step, (manager) =>
      this.dialect.select(manager, { text, values, timeoutMs }),
    );
    // A driver's own array can stay reachable until a full collection. Emptied, it does not keep the rows that long.
    return rows.splice(0);
  }

  /** Runs a `SELECT` whose rows are too many to hold. Throwing from `take` stops it. */
  scan(session: Session, statement: string, take: (raw: Dictionary) => void): Promise<void> {
    const [text, values] = this.prepare(statement);
    return this.timed(session, 'keys', (manager) =>
      this.dialect.scan(manager, { text, values, timeoutMs: session.terms?.timeoutMs }, take),
    );
  }

  private async timed<Result>(
    session: Session,
    step: Step,
    work: (manager: EntityManager) => Promise<Result>,
  ): Promise<Result> {
    const timeoutMs = session.terms?.timeoutMs;
    const start = performance.now();
    try {
      return await session.use(work);
    } catch (error) {
      if (!timeoutMs || !this.dialect.isTimeout(error as DriverError)) throw error;
      throw timedOut(timeoutMs);
    } finally {
      this.timings.push({ step, ms: performance.now() - start });
    }
  }
}

// SQLite refuses expressions more than 1,000 levels deep, and a flat chain is one level for each member.
const LONGEST_CHAIN = 32;

function chain(operator: string, parts: readonly string[]): string {
  if (parts.length === 1) return parts[0]!;
  if (parts.length <= LONGEST_CHAIN) return `(${parts.join(` ${operator} `)})`;
  const middle = parts.length >> 1;
  return chain(operator, [chain(operator, parts.slice(0, middle)), chain(operator, parts.slice(middle))]);
}

export function allOf(conditions: readonly string[]): string {
  if (conditions.includes(FALSE)) return FALSE;
  const parts = conditions.filter((condition) => condition !== TRUE);
  return parts.length === 0 ? TRUE : chain('AND', parts);
}

export function anyOf(conditions: readonly string[]): string {
  const parts = conditions.filter((condition) => condition !== FALSE);
  return parts.length === 0 ? FALSE : chain('OR', parts);
}

export function whereClause(...conditions: string[]): string {
  const condition = allOf(conditions);
  return condition === TRUE ? '' : ` WHERE ${condition}`;
}

export function tuple(parts: readonly string[]): string {
  return parts.length === 1 ? parts[0]! : `(${parts.join(', ')})`;
}

/** Names the values `c0`, `c1`… */
export function selectList(values: readonly string[]): string {
  return values.map((value, index) => `${value} AS c${index}`).join(', ');
}
