import type { Column } from '../../../definition/definition.js';
import { type EntityField, hasEmptyMember } from '../../../definition/entity-schema.js';
import { relatedOption } from '../../cell-value.js';
import type { Group, GroupsQuery } from '../../source.js';
import type { Access } from '../access.js';
import { learnTypes } from '../planning/learn-columns.js';
import { cellFromDriver } from '../driver-cell.js';
import { enumRank, exactOperand, sortOperand, textOperand } from '../sql/operand.js';
import { withRealType } from '../sql/real-type.js';
import type { Sql } from '../sql/sql.js';
import { Totals } from './load-summary.js';

/** Choices come in the order of their declaration. */
function rankOf(sql: Sql, { field, options }: Column, operand: string): string {
  const own = field as EntityField;
  if (own.storage === 'enum' && !options.choices) return enumRank(sql, own, operand);
  if (!own.choices || own.type === 'boolean' || own.column?.transformer) {
    return sortOperand(sql, { ...own, alphabetical: options.sortAs === 'alphabet' && own.type === 'text' }, operand);
  }
  const ranks = own.choices.map(({ value }, index) => `WHEN ${sql.bind(String(value))} THEN ${index}`);
  return `CASE ${textOperand(sql, withRealType(sql, own), operand)} ${ranks.join(' ')} ELSE ${ranks.length} END`;
}

/** As in filters, empty text is missing too, and any number but 0 is a yes. */
function sharedValue(sql: Sql, field: EntityField, operand: string): string {
  const { type, storage, column } = field;
  if (storage === 'text') return `NULLIF(${textOperand(sql, field, operand)}, '')`;
  if (hasEmptyMember(field)) return `NULLIF(${operand}, '')`;
  const isNumber = storage === 'integer' || (storage === 'boolean' && !sql.dialect.hasBooleans);
  return type === 'boolean' && isNumber && !column?.transformer
    ? `CASE WHEN ${operand} = 0 THEN 0 WHEN ${operand} <> 0 THEN 1 END`
    : operand;
}

/** The statement groups and sorts by position, since an engine need not see that two bound expressions are the same. */
export async function loadGroups(access: Access, where: string, column: Column, query: GroupsQuery): Promise<Group[]> {
  const { sql } = access;
  const totals = new Totals(access);
  const field = column.field as EntityField;
  await learnTypes(access, [field]);
  const key = (column.relatedKey ?? []) as readonly EntityField[];
  const value =
    key.length > 0 ? totals.operandOf(field) : sharedValue(sql, withRealType(sql, field), totals.operandOf(field));
  // As text, 1.5 and 1.50 would be two groups.
  const isSpeltFreely = field.storage === 'decimal';

  totals.select(`CASE WHEN ${key[0] ? totals.operandOf(key[0]) : value} IS NULL THEN 1 ELSE 0 END`);
  totals.select(rankOf(sql, column, value));
  const grouped = isSpeltFreely ? undefined : totals.select(exactOperand(sql, field, value));
  const ids = key.map((part) => totals.select(exactOperand(sql, part, totals.operandOf(part))));
  const positions = Array.from({ length: totals.size }, (_, index) => index + 1);
  const shown = grouped ?? totals.select(exactOperand(sql, field, `MIN(${value})`));
  const count = totals.select('COUNT(*)');
  const summary = totals.summaries(query.summarized ?? []);

  const order = positions.map((position) => (position > 1 ? `${position} ${query.direction.toUpperCase()}` : position));
  const ending = ` GROUP BY ${positions.join(', ')} ORDER BY ${order.join(', ')} LIMIT ${query.limit} OFFSET ${query.offset}`;
  return (await totals.run(where, ending, 'groups')).map((raw) => {
    const cell = shown(raw) === null ? null : cellFromDriver(sql, field, shown(raw));
    const id = ids.map((part, index) => cellFromDriver(sql, key[index]!, part(raw)));
    return { value: key.length > 0 ? relatedOption(id, cell) : cell, count: Number(count(raw)), summary: summary(raw) };
  });
}
