import type { DataTableView } from '../declare/options.js';
import { EntitySchema } from '../definition/entity-schema.js';
import { ALWAYS, and, not } from '../query/conditions.js';
import type { Condition, DataTableQuery, Sort } from '../query/query.js';
import { badRequest } from '../support/errors.js';
import type { Message } from '../support/message.js';
import { readColumnControl } from './column-control.js';
import { globalSearchText, readColumnSearch, readGlobalSearch, readOrder } from './datatables.js';
import { readGroup } from './group.js';
import { type Parameters, textsOf } from './parameters.js';
import { readFilters, readPlainOrder } from './plain.js';
import { QueryReader, sortsOf, type TableView } from './query-reader.js';
import { readSearchBuilder } from './search-builder.js';
import { readSentColumns, type SentColumn } from './sent-columns.js';
import { conditionOfView, orderOfView } from './views.js';

export interface ListRequest {
  /** Which rows, in which order. The window is read apart, since not every route has one. */
  readonly query: Omit<DataTableQuery, 'offset' | 'limit'>;
  readonly sent: readonly SentColumn[];
  readonly warnings: readonly Message[];
}

function defaultOrder({ table, columns }: TableView, chosen: DataTableView | undefined): Sort[] {
  const ofView = (chosen ? orderOfView(chosen) : []).flatMap(([key, direction]) =>
    columns.filter((column) => column.key === key).flatMap((column) => sortsOf(column, direction)),
  );
  if (ofView.length > 0) return ofView;
  const visible = table.defaultOrder.filter(({ column }) => columns.includes(column));
  return visible.flatMap(({ column, direction }) => sortsOf(column, direction));
}

/** `_ids` keeps only these rows, and `_except` all others. */
function readIds(parameters: Parameters, reader: QueryReader): Condition {
  const { schema } = reader.view.table;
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

/** The spellings do not clash, so one request may mix them: a DataTables client can add `filter[…]`. `found` stands for the global search. */
export function readListRequest(
  parameters: Parameters,
  view: TableView,
  chosen?: DataTableView,
  found?: Condition,
): ListRequest {
  const reader = new QueryReader(view);
  const sent = readSentColumns(parameters, reader);
  const where = and([
    readGlobalSearch(parameters, sent, reader, found),
    ...sent.flatMap((column) => [readColumnSearch(column, reader), readColumnControl(column, reader)]),
    readSearchBuilder(parameters, sent, reader),
    readFilters(parameters, reader),
    readGroup(parameters, view),
    readIds(parameters, reader),
    chosen ? conditionOfView(view.table, chosen, view.reading) : ALWAYS,
  ]);
  const asked = [...readOrder(parameters, sent, reader), ...readPlainOrder(parameters, reader)];
  const sorts = asked.length > 0 ? asked : defaultOrder(view, chosen);
  const order = sorts.filter((sort, index) => sorts.findIndex(({ field }) => field === sort.field) === index);
  return { query: { where, order, search: globalSearchText(parameters) }, sent, warnings: reader.warnings };
}
