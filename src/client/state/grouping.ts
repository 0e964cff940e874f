// Reads and writes how the rows are grouped: by which column and period, and what is drawn as a chart.
import { isNumberColumn } from '../../wire/cell-format.js';
import type { ColumnConfig, DataTableConfig } from '../../wire/config.js';
import { type DataTablePeriod, DEFAULT_PERIOD, holdsDates, isPeriod } from '../../wire/periods.js';

/** As a `chart`, this stands for the number of rows. */
export const ROW_COUNT = '_count';

export interface Grouping {
  /** The rows are grouped by the column with this key. */
  readonly group: string;
  /** A column of dates always has a period, and no other column has one. */
  readonly period: DataTablePeriod | '';
  /** The chart shows the total of the column with this key, or `ROW_COUNT`. */
  readonly chart: string;
}

/** The earliest date or the last name is a total too, but has no height. */
export function canBeCharted(column: ColumnConfig): boolean {
  const { summary } = column;
  return summary === 'min' || summary === 'max' ? isNumberColumn(column) : summary !== undefined;
}

/** Keeps as much of the wanted grouping as the table can do. */
export function possibleGrouping(
  { columns, urls }: DataTableConfig,
  { group, period, chart }: Record<keyof Grouping, string>,
): Grouping {
  const column = urls.groups && columns.find(({ key, groupable }) => groupable && key === group);
  if (!column) return { group: '', period: '', chart: '' };
  return {
    group,
    period: !holdsDates(column) || column.choices ? '' : isPeriod(period) ? period : DEFAULT_PERIOD,
    chart: chart === ROW_COUNT || columns.some((one) => one.key === chart && canBeCharted(one)) ? chart : '',
  };
}

export function writeGrouping({ group, period, chart }: Grouping): Record<string, string | false> {
  return { _group: group, _period: period !== DEFAULT_PERIOD && period, _chart: chart };
}
