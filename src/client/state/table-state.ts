// Reads and writes what the user has chosen as a query string, which serves the URL, the storage and the server.
import type { DataTableConfig } from '../../wire/config.js';
import { withBoxNames } from '../../wire/filter-controls.js';
import { type Layout, LAYOUT_PARAMETERS, readLayout, writeLayout } from '../columns/layout.js';
import { type Grouping, possibleGrouping, writeGrouping } from './grouping.js';

export type Query = [name: string, value: string][];

/** In each of the text properties, an empty text means that nothing is chosen. */
export interface TableState extends Grouping {
  readonly page: number;
  readonly perPage: number;
  readonly order: [key: string, direction: string][];
  readonly search: string;
  readonly filters: Query;
  /** This names the open view, among those that the table declares. */
  readonly declaredView: string;
  readonly trash: boolean;
  readonly layout: Layout;
  /** This names the saved view from which the state started. */
  readonly savedName: string;
  /** The panel shows the row with this id. */
  readonly record: string;
  /** This names the open tab among the panel's related tables, unless it is the first. */
  readonly related: string;
}

export type TabState = Pick<TableState, 'declaredView' | 'trash'>;

// Other names without an underscore belong to the table's hooks.
const PARAMETERS = [
  ...['page', 'per_page', 'sort', 'search'],
  ...['_view', '_trashed', '_group', '_period', '_chart', '_name', '_row', '_related'],
];

export function isStateParameter(name: string): boolean {
  return PARAMETERS.includes(name) || LAYOUT_PARAMETERS.includes(name) || name.startsWith('filter[');
}

export function sortText(order: TableState['order']): string {
  return order.map((sort) => sort.join('.')).join();
}

export function usualOrder({ views, defaultOrder }: DataTableConfig, declaredView: string): TableState['order'] {
  return views?.find(({ name }) => name === declaredView)?.order ?? defaultOrder;
}

function usualView({ views }: DataTableConfig): string {
  return views?.find((view) => view.default)?.name ?? '';
}

function filled(values: Record<string, string | false>): Query {
  return Object.entries(values).filter((entry): entry is [string, string] => Boolean(entry[1]));
}

/** Gives the parameters that choose a tab's rows. */
export function tabQuery({ declaredView, trash }: TabState): Query {
  return filled({ _view: declaredView, _trashed: trash && 'only' });
}

/** Gives the parameters that choose rows, whatever their order and page. */
export function matchQuery(state: TableState): Query {
  return [['search', state.search], ...state.filters, ...tabQuery(state)];
}

/** Whatever the table no longer has, or this caller may not see, is left out. */
export function readState(config: DataTableConfig, values: URLSearchParams): TableState {
  const { columns, pageSize, maxPageSize, views = [], urls } = config;
  const text = (name: string): string => values.get(name) ?? '';
  const whole = (name: string): number | undefined =>
    /^[1-9]\d{0,9}$/.test(text(name)) ? Number(text(name)) : undefined;
  const order = text('sort')
    .split(',')
    .flatMap((item): TableState['order'] => {
      const [, key = '', direction = 'asc'] = /^(.+?)(?:\.(asc|desc))?$/.exec(item) ?? [];
      return columns.some((column) => column.key === key && column.orderable) ? [[key, direction]] : [];
    });
  const trash = config.trash === true && text('_trashed') === 'only';
  const named = ['', ...views.map(({ name }) => name)].find((name) => name === values.get('_view'));
  const declaredView = trash ? '' : (named ?? usualView(config));
  const grouping = possibleGrouping(config, { group: text('_group'), period: text('_period'), chart: text('_chart') });
  return {
    page: (!grouping.group && whole('page')) || 1,
    perPage: Math.min(whole('per_page') ?? pageSize, maxPageSize),
    order: order.length > 0 ? order : usualOrder(config, declaredView),
    search: text('search'),
    filters: withBoxNames(config.columns, values).filter(([name, value]) => name.startsWith('filter[') && value !== ''),
    declaredView,
    trash,
    ...grouping,
    layout: readLayout(config, values),
    savedName: text('_name'),
    record: urls.row ? text('_row') : '',
    related: text('_related'),
  };
}

export function writeState(config: DataTableConfig, state: TableState): Query {
  const { page, perPage, order, search, declaredView, trash } = state;
  const tab: Query = trash ? tabQuery(state) : declaredView === usualView(config) ? [] : [['_view', declaredView]];
  const sort = sortText(order) !== sortText(usualOrder(config, declaredView)) && sortText(order);
  return [
    ...tab,
    ...filled({ page: page > 1 && `${page}`, per_page: perPage !== config.pageSize && `${perPage}`, sort, search }),
    ...state.filters,
    ...filled({
      ...writeGrouping(state),
      ...writeLayout(config, state.layout),
      _name: state.savedName,
      _row: state.record,
      _related: state.record && state.related,
    }),
  ];
}
