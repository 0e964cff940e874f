import type { EntityField } from '../../../definition/entity-schema.js';
import type { Direction } from '../../../query/query.js';

/** Text to look for: for each position, the characters that may stand there, the folded one first. */
export interface TextPattern {
  readonly atoms: readonly (readonly string[])[];
  readonly atStart: boolean;
  readonly atEnd: boolean;
  readonly ignoresAccents: boolean;
}

/** Adds a parameter to the statement and returns its placeholder. */
export type Bind = (value: unknown) => string;

/** The refusals of a database that are the request's doing. */
export type Failure = 'unique' | 'foreign-key' | 'not-null' | 'check' | 'bad-value' | 'conflict';

export interface DriverError {
  readonly code?: string;
  readonly errno?: number;
  readonly message: string;
}

/** What differs between engines. The defaults here are what most of them do. */
export abstract class Dialect {
  /** Every query shares one connection, so transactions must take turns. */
  readonly singleConnection: boolean = false;
  /** The driver reads integers above 2^53 as the nearest float. */
  readonly roundsBigints: boolean = false;
  /** The planner can choose between probing and hashing for `EXISTS`, but not for `IN`. */
  readonly prefersExists: boolean = false;
  readonly lockClause: string = ' FOR UPDATE';
  /** The isolation level at which a transaction keeps seeing the rows it first saw, if it has to be asked for. */
  readonly snapshotIsolation: 'REPEATABLE READ' | undefined = 'REPEATABLE READ';

  abstract matchText(text: string, pattern: TextPattern, bind: Bind): string;

  abstract classify(error: DriverError): Failure | undefined;

  asText(sql: string): string {
    return `CAST(${sql} AS TEXT)`;
  }

  /** The column, in a form that can be selected, compared and sorted. */
  readable(sql: string, _field: EntityField): string {
    return sql;
  }

  /** A list's elements, joined by commas. */
  listText(sql: string, _field: EntityField): string {
    return sql;
  }

  concat(parts: readonly string[]): string {
    return `(${parts.join(' || ')})`;
  }

  listHas(sql: string, field: EntityField, element: string, bind: Bind): string {
    return `INSTR(${this.concat(["','", this.listText(sql, field), "','"])}, ${bind(`,${element},`)}) > 0`;
  }

  /** A validated number, in a form that equals the stored one. */
  number(literal: string, _field: EntityField): string {
    return literal;
  }

  instant(date: Date): unknown {
    return date;
  }

  /** An enum sorts in the order of its declaration. */
  enumOrder(sql: string, _values: readonly string[], _bind: Bind): string {
    return sql;
  }

  orderTerm(sql: string, direction: Direction, nulls: 'first' | 'last' | undefined): string {
    return `${sql} ${direction.toUpperCase()}${nulls ? ` NULLS ${nulls.toUpperCase()}` : ''}`;
  }
}
