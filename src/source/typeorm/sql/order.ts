import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { Direction, Sort } from '../../../query/query.js';
import { type Joins, relatedRows } from './joins.js';
import { aggregateOperand, enumRank, firstOfMany, leafOperand, sortOperand } from './operand.js';
import type { Sql } from './sql.js';

export interface OrderTerm {
  readonly field: EntityField;
  readonly operand: string;
  readonly direction: Direction;
  /** Says where missing values come, and is absent when there can be none. */
  readonly nulls?: 'first' | 'last';
}

/** Writes a field that has one value for each row, and joins what it needs. */
export function rowOperand(sql: Sql, schema: EntitySchema, joins: Joins, field: EntityField): string {
  if (field.aggregate) return aggregateOperand(sql, field, schema.metadata);
  if (field.throughDeleted && field.hops.length > 0) {
    const { from, where, last } = relatedRows(sql, field.hops, joins.aliasOf([]), true);
    return `(SELECT ${leafOperand(sql, field, last, schema.metadata)} FROM ${from} WHERE ${where})`;
  }
  return leafOperand(sql, field, joins.aliasOf(field.hops), schema.metadata);
}

/** Tells whether an index can serve the field: it is a plain column, on the row or behind to-one relations. */
export function isStored({ column, expression, aggregate, many, alphabetical }: EntityField): boolean {
  return (
    !alphabetical &&
    column?.type !== undefined &&
    column.entityMetadata.tableType !== 'view' &&
    !expression &&
    !aggregate &&
    !many
  );
}

/** The key sorts last, so that tied rows cannot move between pages. */
export function orderTerms(sql: Sql, schema: EntitySchema, joins: Joins, order: readonly Sort[]): OrderTerm[] {
  // In the direction of the last sort, one index serves both.
  const last: Direction = order.at(-1)?.direction ?? 'asc';
  const unsorted = schema.key.filter((part) => order.every((sort) => sort.field !== part.id));
  return [...order, ...unsorted.map((part): Sort => ({ field: part.id, direction: last }))].map((sort) => {
    const { direction } = sort;
    const field = schema.resolved(sort.field);
    const operand = field.many
      ? firstOfMany(sql, field, direction, schema.metadata)
      : rowOperand(sql, schema, joins, field);
    // Asking where nulls go can keep an index from serving the sort, even if there are none.
    const neverNull =
      isStored({ ...field, alphabetical: false }) && !field.column!.isNullable && joins.alwaysReaches(field.hops);
    return {
      field,
      operand: sortOperand(sql, field, operand),
      direction,
      nulls: neverNull ? undefined : (sort.nulls ?? sql.dialect.usualNulls(direction)),
    };
  });
}

export function reversed(terms: readonly OrderTerm[]): OrderTerm[] {
  return terms.map((term) => ({
    ...term,
    direction: term.direction === 'asc' ? 'desc' : 'asc',
    nulls: term.nulls && (term.nulls === 'first' ? 'last' : 'first'),
  }));
}

/** `unindexed` is a column that is never null: a first term made from it orders nothing, and no index can serve it. */
export function orderClause(sql: Sql, terms: readonly OrderTerm[], unindexed?: string): string {
  const written = terms.map(({ field, operand, direction, nulls }) => {
    const ranked = field.storage === 'enum' && !(sql.dialect.sortsEnums && isStored(field));
    const unusual = nulls === sql.dialect.usualNulls(direction) ? undefined : nulls;
    return sql.dialect.orderTerm(ranked ? enumRank(sql, field, operand) : operand, direction, unusual);
  });
  if (unindexed) written.unshift(`CASE WHEN ${unindexed} = ${unindexed} THEN 0 END`);
  return ` ORDER BY ${written.join(', ')}`;
}
