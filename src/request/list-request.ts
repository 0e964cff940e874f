import type { DataTableContext } from '../declare/context.js';
import type { DataTableView } from '../declare/options.js';
import { EntitySchema } from '../definition/entity-schema.js';
import { ALWAYS, and, not } from '../query/conditions.js';
import type { Condition, DataTableQuery, Sort } from '../query/query.js';
import { badRequest, quoted } from '../support/errors.js';
import type { Message } from '../support/message.js';
import { readColumnControl } from './column-control.js';
import { globalSearchText, readColumnSearch, readGlobalSearch, readOrder } from './datatables.js';
import { readGroup } from './group.js';
import { type Parameter, type Parameters, textOf, textsOf } from './parameters.js';
import { readFilters, readPlainOrder } from './plain.js';
import { QueryReader, sortsOf, type VisibleTable } from './query-reader.js';
import { readSearchBuilder } from './search-builder.js';
import { readSentColumns, type ClientColumn } from './sent-columns.js';
import { conditionOfView, orderOfView } from './views.js';

export interface ListRequest {
  /** Says which rows are meant, and in which order. The window is read apart, since not every route has one. */
  readonly query: Omit<DataTableQuery, 'offset' | 'limit'>;
  readonly sent: readonly ClientColumn[];
  readonly warnings: readonly Message[];
}

function defaultOrder({ table, columns }: VisibleTable, view: DataTableView | undefined): Sort[] {
  const ofView = (view ? orderOfView(view) : []).flatMap(([key, direction]) =>
    columns.filter((column) => column.key === key).flatMap((column) => sortsOf(column, direction)),
  );
  if (ofView.length > 0) return ofView;
  const visible = table.defaultOrder.filter(({ column }) => columns.includes(column));
  return visible.flatMap(({ column, direction }) => sortsOf(column, direction));
}

/** `_ids` keeps only these rows, and `_except` all others. */
function readIds(parameters: Parameters, reader: QueryReader): Condition {
  const { schema } = reader.visible.table;
  const among = (name: string): Condition | undefined => {
    if (!parameters.has(name)) return undefined;
    if (!(schema instanceof EntitySchema)) throw badRequest(`The parameter "${name}" is for tables of entities.`);
    const values = textsOf(parameters.get(name), name);
    reader.check('bulkRows', values.length, `rows in "${name}"`);
    return { kind: 'in', field: schema.rowId.id, values };
  };
  const except = among('_except');
  return and([among('_ids') ?? ALWAYS, except ? not(except) : ALWAYS]);
}

/** A request may mix spellings, as a DataTables client does that adds `filter[…]`. `found` replaces the global search. */
function readSpellings(
  parameters: Parameters,
  visible: VisibleTable,
  view?: DataTableView,
  found?: Condition,
): ListRequest {
  const reader = new QueryReader(visible);
  const sent = readSentColumns(parameters, reader);
  const where = and([
    readGlobalSearch(parameters, sent, reader, found),
    ...sent.flatMap((column) => [readColumnSearch(column, reader), readColumnControl(column, reader)]),
    readSearchBuilder(parameters, sent, reader),
    readFilters(parameters, reader),
    readGroup(parameters, visible),
    readIds(parameters, reader),
    view ? conditionOfView(visible.table, view, visible.reading) : ALWAYS,
  ]);
  const asked = [...readOrder(parameters, sent, reader), ...readPlainOrder(parameters, reader)];
  const sorts = asked.length > 0 ? asked : defaultOrder(visible, view);
  const order = sorts.filter((sort, index) => sorts.findIndex(({ field }) => field === sort.field) === index);
  return { query: { where, order, search: globalSearchText(parameters) }, sent, warnings: reader.warnings };
}

export function readView(name: Parameter | undefined, views: readonly DataTableView[]): DataTableView | undefined {
  const text = textOf(name, '_view');
  const view = views.find((candidate) => candidate.name === text);
  if (text !== '' && !view) throw badRequest(`There is no view named ${quoted(text)}.`);
  return view;
}

/** Reads a list request, and asks the table's own search engine if it has one. */
export async function readListRequest(
  parameters: Parameters,
  visible: VisibleTable,
  view: DataTableView | undefined,
  context: DataTableContext,
): Promise<ListRequest> {
  const { options, schema, name } = visible.table;
  const text = globalSearchText(parameters);
  if (!options.searchWith || text.trim() === '') return readSpellings(parameters, visible, view);

  // A request that would be refused is refused before the engine hears of it.
  new QueryReader(visible).admit([text]);
  readSpellings(parameters, visible, view, ALWAYS);
  const ids: unknown = await options.searchWith(text.trim(), context);
  if (!Array.isArray(ids) || !ids.every((id) => ['string', 'number', 'bigint'].includes(typeof id))) {
    throw new Error(`Table "${name}": searchWith() must return an array of row ids.`);
  }
  const found: Condition = { kind: 'in', field: (schema as EntitySchema).rowId.id, values: ids.map(String) };
  return readSpellings(parameters, visible, view, found);
}
