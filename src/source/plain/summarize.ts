import type { Column } from '../../definition/definition.js';
import { averageOf, sumOfDecimals } from '../../support/decimal.js';
import type { CellValue } from '../../wire/values.js';
import type { Evaluator } from './evaluate.js';
import { fieldOfItem } from './plain-rows.js';

export function summarize(items: readonly object[], { field, options }: Column, evaluator: Evaluator): CellValue {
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
