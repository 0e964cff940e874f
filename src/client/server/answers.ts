// The app may wrap answers in any envelope, so each reader finds its answer by shape, or else gives `undefined`.
import type { ColumnConfig, DataTableConfig } from '../../wire/config.js';
import type { DataTableForm, FormField } from '../../wire/form.js';
import type { DataTableCounts, DataTableGroups, DataTableRow, OptionsResponse } from '../../wire/list.js';
import type { Summarized } from '../../wire/totals.js';
import { type Dictionary, isDictionary, layersOf, valueAt, withCamelKeys } from './loose-json.js';

/** The counts are optional, because an envelope that keeps only `data` drops them. */
export type RowsAnswer = Partial<DataTableCounts> & { data: DataTableRow[] };

export type AnswerReader<Answer> = (body: unknown, columns: readonly ColumnConfig[]) => Answer | undefined;

const has = (value: unknown, ...names: string[]): boolean => names.every((name) => valueAt(value, name) !== undefined);
const isRow = (value: unknown): boolean => has(value, 'DT_RowId');
// A cell can hold any JSON, so nothing is looked for inside a row.
const layers = (body: unknown): unknown[] => layersOf(body, isRow);
const holderOf = (body: unknown, ...names: string[]): unknown =>
  layers(body).find((layer) => !isRow(layer) && has(layer, ...names));

function listIn(body: unknown, isItem: (item: unknown) => boolean): unknown[] | undefined {
  const isList = (value: unknown): value is unknown[] => Array.isArray(value) && value.every(isItem);
  const all = layers(body).filter((layer) => !isRow(layer));
  const lists = all.filter(isList);
  return all.map((layer) => valueAt(layer, 'data')).find(isList) ?? lists.find(({ length }) => length > 0) ?? lists[0];
}

function withKeys(given: unknown, keys: readonly string[]): Dictionary {
  const restored = { ...(given as Dictionary) };
  for (const key of keys.filter((name) => !(name in restored) && has(given, name))) restored[key] = valueAt(given, key);
  return restored;
}

function rowOf(given: unknown, columns: readonly ColumnConfig[]): DataTableRow {
  if (Object.hasOwn(given as Dictionary, 'DT_RowId')) return given as DataTableRow;
  const row = withKeys(given, ['DT_RowId', 'DT_RowClass', 'actions', ...columns.map(({ key }) => key)]);
  const structured = ['actions', ...columns.filter(({ kind }) => kind === 'relation').map(({ key }) => key)];
  for (const key of structured) row[key] &&= withCamelKeys(row[key]);
  return row as DataTableRow;
}

/** An envelope that renames keys has also changed the case of the currencies among them. */
function totalsIn(holder: unknown, columns: readonly ColumnConfig[]): Summarized {
  const keys = columns.map(({ key }) => key);
  const [given, currencies] = [valueAt(holder, 'summary'), valueAt(holder, 'summaryCurrencies')];
  const summary = given ? withKeys(given, keys) : undefined;
  for (const key of keys) {
    const total = summary?.[key];
    if (isDictionary(total))
      summary![key] = Object.fromEntries(Object.entries(total).map(([name, amount]) => [name.toUpperCase(), amount]));
  }
  return { summary, summaryCurrencies: currencies && withKeys(currencies, keys) } as Summarized;
}

export const asConfig: AnswerReader<DataTableConfig> = (body) => {
  const config = holderOf(body, 'columns', 'urls');
  return (isDictionary(config) && !('pageSize' in config) ? withCamelKeys(config) : config) as
    DataTableConfig | undefined;
};

export const asForm: AnswerReader<Pick<DataTableForm, 'fields' | 'html'>> = (body) => {
  const form = holderOf(body, 'fields', 'html');
  if (!form) return undefined;
  return { fields: withCamelKeys(valueAt(form, 'fields')) as FormField[], html: valueAt(form, 'html') as string };
};

/** The preview of a bulk edit tells how many rows would be `changed`. */
export const asBulkPreview: AnswerReader<{ changed?: number }> = (body) => ({
  changed: valueAt(holderOf(body, 'count', 'changed'), 'changed') as number | undefined,
});

export const asCounts: AnswerReader<DataTableCounts> = (body, columns) => {
  const counts = holderOf(body, 'recordsTotal', 'recordsFiltered');
  if (!counts) return undefined;
  return {
    recordsTotal: valueAt(counts, 'recordsTotal'),
    recordsFiltered: valueAt(counts, 'recordsFiltered'),
    atLeast: withCamelKeys(valueAt(counts, 'atLeast')),
    ...totalsIn(counts, columns),
  } as DataTableCounts;
};

export const asRows: AnswerReader<RowsAnswer> = (body, columns) => {
  const rows = listIn(body, isRow);
  const counts = asCounts(body, columns);
  // What the `extra` hook adds stands beside the counts.
  const beside = holderOf(body, 'recordsFiltered') as Dictionary | undefined;
  return rows && { ...beside, ...counts, data: rows.map((row) => rowOf(row, columns)) };
};

export const asOptions: AnswerReader<OptionsResponse> = (body) => {
  const options = listIn(body, (item) => has(item, 'label'));
  const hasMore = valueAt(holderOf(body, 'hasMore'), 'hasMore') === true;
  return options && { data: withCamelKeys(options) as OptionsResponse['data'], hasMore };
};

export const asGroups: AnswerReader<DataTableGroups> = (body, columns) => {
  const data = listIn(body, (item) => has(item, 'label', 'count'))?.map((group) => ({
    id: valueAt(group, 'id') ?? null,
    label: valueAt(group, 'label'),
    count: valueAt(group, 'count'),
    ...totalsIn(group, columns),
  }));
  return data && ({ data, hasMore: valueAt(holderOf(body, 'hasMore'), 'hasMore') === true } as DataTableGroups);
};

export const asRow: AnswerReader<DataTableRow> = (body, columns) => {
  const row = layers(body).find(isRow);
  return row ? rowOf(row, columns) : undefined;
};

/** A write that succeeds may have no row to show. */
export const asOutcome: AnswerReader<{ row?: DataTableRow; message?: string }> = (body, columns) => {
  const beside = layers(body).find((layer) => isDictionary(layer) && Object.values(layer).some(isRow));
  const message = valueAt(beside ?? layers(body).findLast((layer) => has(layer, 'message')), 'message');
  return { row: asRow(body, columns), message: typeof message === 'string' ? message : undefined };
};
