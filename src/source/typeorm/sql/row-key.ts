import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { EntityField } from '../../../definition/entity-schema.js';
import type { Dictionary } from '../../../support/objects.js';
import { cellText } from '../../cell-value.js';
import { decodeRowId, encodeRowId } from '../../row-id.js';
import { cellFromDriver } from '../driver-cell.js';
import { literal } from './literal.js';
import { exactOperand } from './operand.js';
import { allOf, anyOf, FALSE, ROOT, type Sql } from './sql.js';

// Beyond this many composite keys, comparing them one by one takes longer than a list does.
const MOST_COMPARED = 32;

const INSTANT_TEXT = /^\d{4}-\d\d-\d\d[ T][\d:.]+([+-][\d:]+|Z)?$/;

/** A `Date` would lose the microseconds that may tell two rows apart. */
function travelsAsText(field: EntityField): boolean {
  return field.storage === 'instant' && !field.column?.transformer;
}

/** Reads row ids out of results, and writes them back as conditions. */
export class RowKey {
  constructor(
    private readonly sql: Sql,
    private readonly fields: readonly EntityField[],
  ) {}

  /** Gives a key with parameters of its own, so that those of many batches do not pile up. */
  forked(timed = false): { sql: Sql; key: RowKey } {
    const sql = this.sql.fork(timed);
    return { sql, key: new RowKey(sql, this.fields) };
  }

  columns(alias: string): string[] {
    return this.fields.map((field) => this.sql.column(alias, field.column!.databaseName));
  }

  /** These must come first in the select list, where `idOf` looks for them. */
  selected(alias: string): string[] {
    return this.columns(alias).map((column, index) => {
      const field = this.fields[index]!;
      return travelsAsText(field) ? this.sql.dialect.asText(column) : exactOperand(this.sql, field, column);
    });
  }

  /** Lets `idOf` read the raw results of a builder whose alias is the root. */
  selectIn(builder: SelectQueryBuilder<ObjectLiteral>): void {
    this.selected(ROOT).forEach((selected, index) => builder.addSelect(`(${selected})`, `c${index}`));
  }

  idOf(raw: Dictionary): string {
    const parts = this.fields.map((field, index) => {
      const value = raw[`c${index}`];
      return travelsAsText(field) ? String(value) : cellText(cellFromDriver(this.sql, field, value));
    });
    return encodeRowId(parts);
  }

  /** An id that the key could not hold matches nothing: MySQL would read `1abc` as 1. */
  among(alias: string, ids: readonly string[]): string {
    const columns = this.columns(alias);
    const keys = ids.flatMap((id) => {
      const literals = decodeRowId(id, columns.length)?.map((part, index) => this.literal(this.fields[index]!, part));
      return literals?.every((part) => part !== undefined) ? [literals] : [];
    });
    if (keys.length === 0) return FALSE;
    if (columns.length === 1) return `${columns[0]} IN (${keys.join(', ')})`;
    if (keys.length > MOST_COMPARED) return this.sql.dialect.amongRows(columns, keys, this.typed());
    return anyOf(keys.map((key) => allOf(key.map((part, index) => `${columns[index]} = ${part}`))));
  }

  private typed(): string[] {
    const { sql } = this;
    return this.fields.map(
      ({ column }) =>
        `(SELECT ${sql.name(column!.databaseName)} FROM ${sql.tablePath(column!.entityMetadata)} LIMIT 0)`,
    );
  }

  private literal(field: EntityField, text: string): string | undefined {
    if (travelsAsText(field)) return INSTANT_TEXT.test(text) ? this.sql.bind(text) : undefined;
    const whole = field.type === 'integer' || field.type === 'bigint';
    if (whole ? !/^(0|-?[1-9]\d*)$/.test(text) : field.type === 'binary' && !/^([\da-f]{2})*$/.test(text)) return;
    return literal(this.sql, field, text);
  }
}
