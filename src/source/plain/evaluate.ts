// Applies the condition tree and the order to objects in memory.
import type { TableDefinition } from '../../definition/definition.js';
import { leavesOf, rangeField } from '../../query/conditions.js';
import { type Field, isNumeric } from '../../query/field.js';
import { fold, matchesText } from '../../query/folding.js';
import type { Comparison, Condition, FieldCondition, Sort } from '../../query/query.js';
import { readPlainNumber } from '../../query/typed-number.js';
import { compareDecimals } from '../../support/decimal.js';
import type { CellValue } from '../../wire/values.js';
import { cellText } from '../cell-value.js';
import { fieldOfItem } from './plain-rows.js';

const ACCEPTS: Record<Comparison, (order: number) => boolean> = {
  eq: (order) => order === 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
};

function compareValues(field: Field, left: CellValue, right: CellValue, collator: Intl.Collator): number {
  if (typeof left === 'number' && typeof right === 'number') return left - right;
  const [a, b] = [cellText(left), cellText(right)];
  if (isNumeric(field.type)) return compareDecimals(readPlainNumber(a) ?? '0', readPlainNumber(b) ?? '0');
  return (field.type === 'text' ? collator.compare(a, b) : 0) || Number(a > b) - Number(a < b);
}

function valuesOf(item: object, field: Field): CellValue[] {
  return [fieldOfItem(item, field)].flat().filter((value) => value !== null);
}

export class Evaluator {
  private readonly collator: Intl.Collator;

  constructor(
    private readonly table: TableDefinition,
    locale: string,
  ) {
    this.collator = new Intl.Collator(locale);
  }

  holds(condition: Condition, item: object): boolean {
    switch (condition.kind) {
      case 'and': {
        const id = rangeField(condition);
        if (id === undefined) return condition.conditions.every((member) => this.holds(member, item));
        const bounds = leavesOf(condition) as FieldCondition[];
        const values = valuesOf(item, this.table.schema.field(id));
        return values.some((value) => bounds.every((bound) => this.accepts(bound, value)));
      }
      case 'or':
        return condition.conditions.some((member) => this.holds(member, item));
      case 'not':
        return !this.holds(condition.condition, item);
      case 'custom':
        throw new Error('A custom filter needs an entity or a handler.');
      default: {
        const field = this.table.schema.field(condition.field);
        return valuesOf(item, field).some((value) => this.accepts(condition, value));
      }
    }
  }

  private accepts(condition: FieldCondition, value: CellValue): boolean {
    const { schema, ignoreAccents } = this.table;
    const compare = (other: CellValue): number =>
      compareValues(schema.field(condition.field), value, other, this.collator);
    switch (condition.kind) {
      case 'present':
        return value !== '';
      case 'in':
        return condition.values.some((other) => compare(other) === 0);
      case 'compare':
        return ACCEPTS[condition.operator](compare(condition.value));
      case 'text':
        return matchesText(fold(cellText(value), ignoreAccents), condition.match, fold(condition.value, ignoreAccents));
    }
  }

  /** Missing values come first going up, and a list sorts by the element that comes first. */
  compare(order: readonly Sort[], left: object, right: object): number {
    for (const { field: id, direction, nulls } of order) {
      const field = this.table.schema.field(id);
      const sign = direction === 'asc' ? 1 : -1;
      const inOrder = (a: CellValue, b: CellValue): number => sign * compareValues(field, a, b, this.collator);
      const [a, b] = [left, right].map((item) => valuesOf(item, field).sort(inOrder)[0]);
      const nullsFirst = nulls ? nulls === 'first' : sign > 0;
      const missing = (Number(b === undefined) - Number(a === undefined)) * (nullsFirst ? 1 : -1);
      const result = a === undefined || b === undefined ? missing : inOrder(a, b);
      if (result !== 0) return result;
    }
    return 0;
  }
}
