import type { DataTableContext } from '../../declare/context.js';
import type { DataTableHooks } from '../../declare/hooks.js';
import type { Column, TableDefinition } from '../../definition/definition.js';
import type { CellValue, Option, Scalar } from '../../wire/values.js';
import { cellText } from '../cell-value.js';
import type { OptionsQuery, Page, PageQuery, Reader, Selection, Source } from '../source.js';
import { Evaluator } from './evaluate.js';
import { inPages } from './in-pages.js';
import { plainRow, cellOfItem } from './plain-rows.js';
import { summarize } from './summarize.js';

export function distinctOptions(
  items: readonly object[],
  column: Column,
  { where, offset, limit }: OptionsQuery,
  evaluator: Evaluator,
): Option[] {
  const cells = items.flatMap((item): CellValue[] => [cellOfItem(item, column)].flat()).filter((cell) => cell !== null);
  const options = cells.map((cell) =>
    column.idField ? (cell as Option) : { id: cell as Scalar, label: cellText(cell) },
  );
  const field = column.field!.id;
  const asItem = (option: Option): object => ({ [field]: option.label });
  return [...new Map(options.map((option) => [option.id, option])).values()]
    .filter((option) => option.id !== '' && evaluator.holds(where, asItem(option)))
    .sort((a, b) => evaluator.compare([{ field, direction: 'asc' }], asItem(a), asItem(b)))
    .slice(offset, offset + limit);
}

export class ArraySource implements Source {
  constructor(
    private readonly table: TableDefinition,
    private readonly items: readonly object[],
  ) {}

  open(_hooks: DataTableHooks, context: DataTableContext): Promise<Reader> {
    const { table, items } = this;
    const evaluator = new Evaluator(table, context.locale);
    const page = ({ where, order, offset, limit, summarized }: PageQuery, selection: Selection): Page => {
      // The sort is stable, so the array's own order breaks ties.
      const matching = [...items.entries()]
        .filter(([, item]) => evaluator.holds(where, item))
        .sort(([, a], [, b]) => evaluator.compare(order, a, b));
      const rows = matching
        .slice(offset, offset + limit)
        .map(([index, item]) => plainRow(item, index, table, selection));
      const matched = matching.map(([, item]) => item);
      const totals = summarized?.map((column) => [column.key, summarize(matched, column, evaluator)] as const);
      return { total: items.length, filtered: matching.length, rows, summary: totals && Object.fromEntries(totals) };
    };
    return Promise.resolve<Reader>({
      page: (query, selection) => Promise.resolve(page(query, selection)),
      counts: (query) =>
        Promise.resolve(page({ ...query, order: [], offset: 0, limit: 0 }, { columns: [], entities: false })),
      rows: (query, selection) => Promise.resolve(page(query, selection).rows),
      everything: (query, selection) =>
        inPages((offset) => Promise.resolve(page({ ...query, offset, limit: Infinity }, selection))),
      distinct: (column, query) => Promise.resolve(distinctOptions(items, column, query, evaluator)),
    });
  }
}
