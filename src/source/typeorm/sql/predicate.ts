// One condition on one value that the statement has already reached.
import type { EntityField } from '../../../definition/entity-schema.js';
import { variantsOf } from '../../../query/folding.js';
import type { Comparison, FieldCondition, TextMatch } from '../../../query/query.js';
import type { Scalar } from '../../../wire/values.js';
import { escapeLike } from '../dialects/patterns.js';
import { literal } from './literal.js';
import { textOperand } from './operand.js';
import { anyOf, FALSE, type Sql } from './sql.js';

const SIGNS: Record<Comparison, string> = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' };

function isOneOf(sql: Sql, field: EntityField, operand: string, values: readonly Scalar[]): string {
  if (field.list) return anyOf(values.map((value) => sql.dialect.listHas(operand, field, String(value), sql.bind)));
  const literals = values.flatMap((value) => literal(sql, field, value) ?? []);
  if (literals.length === 0) return FALSE;
  const left = field.storage === 'json' || field.storage === 'opaque' ? textOperand(sql, field, operand) : operand;
  return literals.length === 1 ? `${left} = ${literals[0]}` : `${left} IN (${literals.join(', ')})`;
}

function compare(sql: Sql, field: EntityField, operand: string, operator: Comparison, value: Scalar): string {
  if (operator === 'eq') return isOneOf(sql, field, operand, [value]);
  // Engines disagree on the order of uuids and enums, and JSON has none; they agree on text.
  if (['uuid', 'enum', 'json', 'opaque'].includes(field.storage)) {
    return `${textOperand(sql, field, operand)} ${SIGNS[operator]} ${sql.bind(String(value))}`;
  }
  const right = literal(sql, field, value);
  return right === undefined ? FALSE : `${operand} ${SIGNS[operator]} ${right}`;
}

function matchText(
  sql: Sql,
  field: EntityField,
  operand: string,
  match: TextMatch,
  term: string,
  ignoresAccents: boolean,
) {
  const atStart = match !== 'contains' && match !== 'ends';
  const atEnd = match === 'ends' || match === 'equals';
  const text = textOperand(sql, field, operand);
  if (match === 'prefix' && !field.list) return sql.dialect.matchPrefix(text, `${escapeLike(term)}%`, sql.bind);
  const like = (haystack: string, needle: string, anchored: boolean): string => {
    const atoms = variantsOf(needle, ignoresAccents);
    const pattern = {
      atoms,
      atStart: anchored && atStart,
      atEnd: anchored && atEnd,
      ignoresAccents,
      indexes: sql.indexes.get(field.id),
    };
    return sql.dialect.matchText(haystack, pattern, sql.bind);
  };
  if (field.list) {
    // Between commas, each element has a start and an end of its own.
    return like(sql.dialect.concat(["','", text, "','"]), `${atStart ? ',' : ''}${term}${atEnd ? ',' : ''}`, false);
  }
  if (!field.column?.transformer) return like(text, term, true);
  // What a transformer stores may look nothing like the text, but the whole value can still be found.
  return anyOf([field.storage === 'binary' ? FALSE : like(text, term, true), isOneOf(sql, field, operand, [term])]);
}

export function predicate(
  sql: Sql,
  field: EntityField,
  operand: string,
  condition: FieldCondition,
  ignoreAccents: boolean,
): string {
  switch (condition.kind) {
    case 'present':
      return field.list || field.storage === 'text'
        ? `${textOperand(sql, field, operand)} <> ''`
        : `${operand} IS NOT NULL`;
    case 'in':
      return isOneOf(sql, field, operand, condition.values);
    case 'compare':
      return compare(sql, field, operand, condition.operator, condition.value);
    case 'text':
      return matchText(sql, field, operand, condition.match, condition.value, ignoreAccents);
  }
}
