import type { EntityMetadata } from 'typeorm';
import type { Dictionary } from '../../../support/objects.js';
import type { Database, Session } from '../database.js';
import type { Bind, Dialect } from '../dialects/dialect.js';

/** The alias of the table's own rows. Lower case and no keyword, so that users can write it without quotes. */
export const ROOT = 'root';

export const TRUE = '1 = 1';
export const FALSE = '1 = 0';

/**
 * The parameters and aliases of one request. SQL is written as text around them, which spares the query builder's
 * work on every statement and lets one compiled condition serve the page and its counts.
 */
export class Sql {
  readonly dialect: Dialect;
  readonly parameters: Dictionary = {};
  private names = 0;

  constructor(readonly database: Database) {
    this.dialect = database.dialect;
  }

  readonly bind: Bind = (value) => {
    const name = `dt${this.names++}`;
    this.parameters[name] = value;
    return `:${name}`;
  };

  /** Short, because PostgreSQL cuts names at 63 characters. */
  alias(): string {
    return `j${this.names++}`;
  }

  name(identifier: string): string {
    return this.database.dataSource.driver.escape(identifier);
  }

  /** An empty alias leaves the column unqualified, for `UPDATE` and `DELETE`. */
  column(alias: string, name: string): string {
    return alias ? `${this.name(alias)}.${this.name(name)}` : this.name(name);
  }

  table(entity: EntityMetadata, alias: string): string {
    const path = entity.tablePath.split('.').map((part) => this.name(part));
    return `${path.join('.')} ${this.name(alias)}`;
  }

  run(session: Session, statement: string): Promise<Dictionary[]> {
    const [text, values] = this.database.dataSource.driver.escapeQueryWithParameters(statement, this.parameters);
    return session.use((manager) => manager.query<Dictionary[]>(text, values));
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
