import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { Direction, Sort } from '../../../query/query.js';
import type { Joins } from './joins.js';
import { aggregateOperand, firstOfMany, leafOperand, sortable } from './operand.js';
import type { Sql } from './sql.js';

export interface OrderTerm extends Omit<Sort, 'field'> {
  readonly field: EntityField;
  readonly operand: string;
}

/** A field with one value for each row, joining what it needs. */
export function rowOperand(sql: Sql, schema: EntitySchema, joins: Joins, field: EntityField): string {
  if (field.aggregate) return aggregateOperand(sql, field, schema.metadata);
  return leafOperand(sql, field, joins.aliasOf(field.hops), schema.metadata);
}

/** The key sorts last, so that tied rows cannot move between pages. */
export function orderTerms(sql: Sql, schema: EntitySchema, joins: Joins, order: readonly Sort[]): OrderTerm[] {
  // In the direction of the last sort, one index serves both.
  const direction: Direction = order.at(-1)?.direction ?? 'asc';
  const unsorted = schema.key.filter((part) => order.every((sort) => sort.field !== part.id));
  return [...order, ...unsorted.map((part): Sort => ({ field: part.id, direction }))].map((sort) => {
    const field = schema.resolved(sort.field);
    const operand = field.many
      ? firstOfMany(sql, field, sort.direction, schema.metadata)
      : rowOperand(sql, schema, joins, field);
    return { ...sort, field, operand: sortable(sql, field, operand) };
  });
}

export function orderClause(sql: Sql, terms: readonly OrderTerm[]): string {
  const written = terms.map(({ operand, direction, nulls }) => sql.dialect.orderTerm(operand, direction, nulls));
  return ` ORDER BY ${written.join(', ')}`;
}
