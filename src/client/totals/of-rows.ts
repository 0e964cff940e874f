// In `mode="client"` the server does not know the search, so the browser adds up the rows that it has found.
import { isNumberColumn } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import type { DataTableRow } from '../../wire/list.js';
import { NO_CURRENCY, type Summarized } from '../../wire/totals.js';
import type { CellValue, Scalar } from '../../wire/values.js';
import { addUp } from './add-up.js';

function totalOf(column: ColumnConfig, rows: readonly DataTableRow[]): CellValue {
  const { key, summary } = column;
  const byCurrency = new Map<string, string[]>();
  for (const { [key]: value, _currencies } of rows) {
    if (value === null || value === undefined) continue;
    const currency = (summary !== 'count' && _currencies?.[key]?.trim().toUpperCase()) || NO_CURRENCY;
    if (!byCurrency.has(currency)) byCurrency.set(currency, []);
    byCurrency.get(currency)!.push(`${value as Scalar}`);
  }
  const total = (texts: string[]): CellValue => addUp(summary, texts, isNumberColumn(column)) ?? null;
  if (byCurrency.size === 0) return total([]);
  return Object.fromEntries([...byCurrency.keys()].sort().map((name) => [name, total(byCurrency.get(name)!)]));
}

export function totalsOfRows(columns: readonly ColumnConfig[], rows: readonly DataTableRow[]): Summarized {
  return { summary: Object.fromEntries(columns.map((column) => [column.key, totalOf(column, rows)])) };
}
