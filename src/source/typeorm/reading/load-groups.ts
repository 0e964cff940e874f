import type { Column } from '../../../definition/definition.js';
import { type EntityField, hasEmptyMember } from '../../../definition/entity-schema.js';
import { relatedOption } from '../../cell-value.js';
import type { Group, GroupsQuery } from '../../source.js';
import type { Access } from '../access.js';
import { firstGroups, type Part } from '../planning/first-groups.js';
import { planGroups } from '../planning/group-plan.js';
import { learnTypes } from '../planning/learn-columns.js';
import { cellFromDriver } from '../driver-cell.js';
import { enumRank, exactOperand, sortOperand, textOperand } from '../sql/operand.js';
import { withRealType } from '../sql/real-type.js';
import { allOf, type Sql, type Step } from '../sql/sql.js';
import { groupSummaries } from './currency-totals.js';
import { loadPeriods } from './load-periods.js';
import { Totals } from './totals.js';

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

type OperandOf = (field: EntityField) => string;

/** Writes what tells the groups apart. They are sorted by `missing`, then by `rank`, `exact` and `ids`. */
function groupTerms(sql: Sql, column: Column, operandOf: OperandOf) {
  const field = column.field as EntityField;
  const key = (column.relatedKey ?? []) as readonly EntityField[];
  const value = key.length > 0 ? operandOf(field) : sharedValue(sql, withRealType(sql, field), operandOf(field));
  return {
    value,
    missing: `CASE WHEN ${key[0] ? operandOf(key[0]) : value} IS NULL THEN 1 ELSE 0 END`,
    rank: rankOf(sql, column, value),
    // As text, 1.5 and 1.50 would be two groups.
    exact: field.storage === 'decimal' ? undefined : exactOperand(sql, field, value),
    ids: key.map((part) => exactOperand(sql, part, operandOf(part))),
  };
}

/** The statement groups and sorts by position, since an engine need not see that two bound expressions are the same. */
async function readGroups(
  totals: Totals,
  where: string,
  column: Column,
  query: GroupsQuery,
  step: Step,
): Promise<Group[]> {
  const { sql } = totals;
  const field = column.field as EntityField;
  const key = (column.relatedKey ?? []) as readonly EntityField[];
  const terms = groupTerms(sql, column, totals.operandOf);

  totals.select(terms.missing);
  totals.select(terms.rank);
  const grouped = terms.exact === undefined ? undefined : totals.select(terms.exact);
  const ids = terms.ids.map(totals.select);
  const positions = Array.from({ length: totals.size }, (_, index) => index + 1);
  const shown = grouped ?? totals.select(exactOperand(sql, field, `MIN(${terms.value})`));
  const count = totals.count();
  const summary = await groupSummaries(totals, where, query.summarized);

  const order = positions.map((position) => (position > 1 ? `${position} ${query.direction.toUpperCase()}` : position));
  const ending = ` GROUP BY ${positions.join(', ')} ORDER BY ${order.join(', ')} LIMIT ${query.limit} OFFSET ${query.offset}`;
  return (await totals.run(where, ending, step)).map((raw) => {
    const cell = shown(raw) === null ? null : cellFromDriver(sql, field, shown(raw));
    const id = ids.map((part, index) => cellFromDriver(sql, key[index]!, part(raw)));
    return { value: key.length > 0 ? relatedOption(id, cell) : cell, count: count(raw), summary: summary(raw) };
  });
}

export async function loadGroups(access: Access, where: string, column: Column, query: GroupsQuery): Promise<Group[]> {
  if (query.periods) return loadPeriods(access, where, query.periods, query);
  await learnTypes(access, [column.field as EntityField]);
  const { subtotals, firstRows } = await planGroups(access, where, column, query, (operandOf) => {
    const { rank, exact, ids } = groupTerms(access.sql, column, operandOf);
    return [...new Set([rank, exact ?? rank, ...ids])].map((term) => `${term} ${query.direction.toUpperCase()}`);
  });

  const fromStart = { ...query, offset: 0, limit: query.offset + query.limit };
  const readFirst = async ({ condition, most }: Part): Promise<Group[]> => {
    const totals = new Totals(access, { ...subtotals!, most });
    const groups = await readGroups(totals, allOf([where, condition]), column, fromStart, 'first-groups plan');
    return groups.at(-1)?.value === null ? groups.slice(0, -1) : groups;
  };
  const first = firstRows && (await firstGroups(firstRows, fromStart.limit, readFirst));
  if (first) return first.slice(query.offset);
  return readGroups(new Totals(access, subtotals), where, column, query, subtotals ? 'subtotals plan' : 'groups');
}
