import type { Column } from '../../definition/definition.js';
import { averageOf, sumOfDecimals } from '../../support/decimal.js';
import { groupBy } from '../../support/objects.js';
import type { CellValue } from '../../wire/values.js';
import { cellText } from '../cell-value.js';
import { byCurrency, hasTotalsByCurrency } from '../currency-totals.js';
import type { Evaluator } from './evaluate.js';
import { fieldOfItem } from './plain-rows.js';

function totalOf(items: readonly object[], { field, options }: Column, evaluator: Evaluator): CellValue {
  const filled = items.filter((item) => fieldOfItem(item, field!) !== null);
  const { summary } = options;
  if (summary === 'count') return filled.length;
  if (summary === 'min' || summary === 'max') {
    const order = [{ field: field!.id, direction: summary === 'min' ? 'asc' : 'desc' } as const];
    const [first] = filled.sort((a, b) => evaluator.compare(order, a, b));
    return first ? fieldOfItem(first, field!) : null;
  }
  const exact = sumOfDecimals(filled.map((item) => fieldOfItem(item, field!) as number | string));
  const sum = field!.type === 'decimal' || field!.type === 'bigint' ? exact : Number(exact);
  return summary === 'sum' ? sum : averageOf(sum, filled.length);
}

export function summarize(items: readonly object[], column: Column, evaluator: Evaluator): CellValue {
  if (!hasTotalsByCurrency(column)) return totalOf(items, column, evaluator);
  const priced = items.filter((item) => fieldOfItem(item, column.field!) !== null);
  const parts = groupBy(priced, (item) => cellText(fieldOfItem(item, column.currency!.field!)).trim().toUpperCase());
  return byCurrency(
    column,
    [...parts].map(([currency, own]) => [currency, totalOf(own, column, evaluator)]),
  );
}
