// Writes a field as an SQL expression.
import type { EntityMetadata } from 'typeorm';
import { type EntityField, isLongText } from '../../../definition/entity-schema.js';
import { isShownAsText, isStoredDay } from '../../../definition/entity-value.js';
import type { Direction } from '../../../query/query.js';
import { declaredLength } from '../../../support/typeorm-internals.js';
import { fieldWriter } from './derived.js';
import { relatedRows } from './joins.js';
import { ROOT, type Sql } from './sql.js';

/** Lets an expression name properties, as it would in TypeORM's query builder. */
function withColumnNames(sql: Sql, expression: string, entity: EntityMetadata, alias: string): string {
  const reference = new RegExp(String.raw`'(?:[^']|'')*'|(?<![\w."\`])["\`]?${alias}["\`]?\.([\w.]+)`, 'g');
  return expression.replace(reference, (written, path?: string) => {
    const column = path && entity.findColumnWithPropertyPath(path);
    return column ? sql.column(alias, column.databaseName) : written;
  });
}

/** Writes the field on the row at `alias`, which the caller has reached through the field's hops. */
export function leafOperand(sql: Sql, field: EntityField, alias: string, root: EntityMetadata): string {
  sql.readsLargeValues ||= field.storage === 'json' || field.isInsideJson === true || isLongText(field);
  if (!field.expression) return sql.dialect.readable(sql.column(alias, field.column!.databaseName), field);
  const valueOf = (part: EntityField, at: string): string =>
    part.aggregate ? aggregateOperand(sql, part, root) : leafOperand(sql, part, at, root);
  const writer = fieldWriter(sql, valueOf, (part, at) => textOperand(sql, part, valueOf(part, at)));
  const computed = `(${withColumnNames(sql, field.expression(alias, writer), field.column?.entityMetadata ?? root, alias)})`;
  // In floats, 1.1 * 3 is not the 3.3 that the row shows.
  return field.storage === 'decimal' && sql.dialect.floatsDecimals
    ? `ROUND(${computed}, ${field.scale ?? 10})`
    : computed;
}

/** Writes the expression that a value sorts by. */
export function sortOperand(sql: Sql, field: EntityField, operand: string): string {
  const { storage, column } = field;
  sql.sortsWideText ||=
    storage === 'text' && column?.type !== undefined && !isLongText(field) && declaredLength(column) > 255;
  return field.alphabetical
    ? sql.dialect.alphabetical(textOperand(sql, field, operand), sql.bind)
    : sql.dialect.sortable(operand, field);
}

/** An enum sorts in the order of its declaration. */
export function enumRank(sql: Sql, field: EntityField, operand: string): string {
  const ranks = field.column!.enum!.map((value, index) => `WHEN ${sql.bind(String(value))} THEN ${index}`);
  return `CASE ${operand} ${ranks.join(' ')} END`;
}

/** Selects the value that sorts first among a row's many. Unlike `MIN`, this works on every type. */
export function firstOfMany(sql: Sql, field: EntityField, direction: Direction, root: EntityMetadata): string {
  const { from, where, last } = relatedRows(sql, field.hops, ROOT);
  const value = leafOperand(sql, field, last, root);
  const order = sql.dialect.orderTerm(
    field.storage === 'enum' ? enumRank(sql, field, value) : sortOperand(sql, field, value),
    direction,
    undefined,
  );
  return `(SELECT ${value} FROM ${from} WHERE ${where} AND ${value} IS NOT NULL ORDER BY ${order} LIMIT 1)`;
}

/** SQLite adds decimals as floats, and rounding to the column's scale takes the error out again. */
export function sumOf(
  sql: Sql,
  field: EntityField,
  value: string,
  add = (summand: string) => `SUM(${summand})`,
): string {
  const { storage, column } = field;
  const sum = `COALESCE(${add(sql.dialect.summand(value, field))}, 0)`;
  return storage === 'decimal' && typeof column?.scale === 'number' ? `ROUND(${sum}, ${column.scale})` : sum;
}

export function aggregateOperand(sql: Sql, field: EntityField, root: EntityMetadata): string {
  if (field.aggregate === 'min' || field.aggregate === 'max') {
    return firstOfMany(sql, field, field.aggregate === 'min' ? 'asc' : 'desc', root);
  }
  const { from, where, last } = relatedRows(sql, field.hops, ROOT);
  const value = field.column ? leafOperand(sql, field, last, root) : '*';
  // MySQL would round the average of exact numbers to four more digits.
  const reduced = { count: `COUNT(${value})`, sum: sumOf(sql, field, value), avg: `AVG(${value} * 1e0)` };
  return `(SELECT ${reduced[field.aggregate!]} FROM ${from} WHERE ${where})`;
}

export function textOperand(sql: Sql, field: EntityField, operand: string): string {
  if (field.list) return sql.dialect.listText(operand, field);
  return field.storage === 'text' && !field.expression ? operand : sql.dialect.shownText(operand, field);
}

/** Writes a value for a select list, as text wherever the driver would round or shift it. */
export function exactOperand(sql: Sql, field: EntityField, operand: string): string {
  if (isShownAsText(field)) return textOperand(sql, field, operand);
  // A driver may be set to read these as floats. A transformer then expects one.
  const exact = field.storage === 'bigint' || (field.storage === 'decimal' && !sql.dialect.floatsDecimals);
  const rounded = exact && !field.list && (!field.column?.transformer || sql.dialect.roundsBigints);
  return rounded || isStoredDay(field) ? sql.dialect.asText(operand) : operand;
}
