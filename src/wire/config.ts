import type { ImportConfig } from './import.js';
import type { RelatedConfig } from './links.js';
import type { DataTableTexts } from './texts.js';
import type { Choice, ColumnKind, ValueType } from './values.js';

export interface ColumnConfig {
  key: string;
  kind: ColumnKind;
  type: ValueType;
  title: string;
  /** The cell holds an array. */
  many: boolean;
  searchable: boolean;
  globalSearchable: boolean;
  orderable: boolean;
  visible: boolean;
  exportable: boolean;
  /** The edit form can change this column. */
  editable: boolean;
  /** `/options/:column` lists this column's values. */
  listOptions: boolean;
  className?: string;
  width?: string;
  defaultContent?: string;
  choices?: Choice[];
  /** This many digits follow the decimal separator. */
  decimals?: number;
  /** `false` leaves out thousands separators. */
  grouping?: boolean;
  currency?: string;
  /**
   * A relation's cell links to this page, with the related row's id for `{id}`: `/datatables/customers/page?_row={id}`.
   * It is present only if the caller may open that page.
   */
  recordUrl?: string;
  renderAsSwitch?: boolean;
  summary?: 'count' | 'sum' | 'avg' | 'min' | 'max';
  /** The column stands in the group with this title, in details and forms. */
  section?: string;
  /** The column's cells can be edited, in rows that the caller may edit. */
  editInPlace?: boolean;
  /** The column holds text of any length. */
  long?: boolean;
  /** `/groups/:column` can group by this column. */
  groupable?: boolean;
  /** These are the columns of the lines that a row's details have in `_lines`. Without `many`, there is one line at most. */
  lineColumns?: ColumnConfig[];
}

export interface ActionConfig {
  name: string;
  /** A row's `duplicate` has the URL of a filled-in create form, which can be posted to the same URL. */
  type: 'edit' | 'delete' | 'detail' | 'create' | 'custom' | 'restore' | 'purge' | 'import' | 'duplicate';
  /** The label is absent when the client should use its own translation. */
  label?: string;
  className?: string;
  icon?: string;
  /** The client asks this question first. `true` stands for the client's own wording. */
  confirmation?: string | true;
  /** The action's URL is a page to open, not one of the generated routes. */
  link: boolean;
  /** The link is fetched with the client's headers, and saved as a file. */
  download?: boolean;
  bulk: boolean;
  /** The action asks for input: a row's button has a `formUrl`, and a selection has `urls.bulkForm`. */
  input?: boolean;
  /** Only `create` has its URL here. Other actions have theirs in each row. */
  url?: string;
}

export type FilterKind = 'text' | 'choice' | 'boolean' | 'numberRange' | 'dateRange';

export interface FilterConfig {
  name: string;
  kind: FilterKind;
  label: string;
  choices?: Choice[];
  multiple?: boolean;
  /** The filter replaces this column's own filter. */
  column?: string;
}

export interface ViewConfig {
  /** A request asks for the view by sending this name as `_view`. */
  name: string;
  label: string;
  default?: boolean;
  /** This order applies when a request asks for none. */
  order?: [key: string, direction: 'asc' | 'desc'][];
}

/** `GET /config` answers with this description of the table, as the caller may see it. */
export interface DataTableConfig {
  name: string;
  title: string;
  columns: ColumnConfig[];
  /** Lists the columns of `GET /rows/:id`, if it has more than a list has. */
  detailColumns?: ColumnConfig[];
  actions: ActionConfig[];
  /** This is the title of the `actions` column, when the table sets one. */
  actionsLabel?: string;
  filters: FilterConfig[];
  views?: ViewConfig[];
  /** The cells of these columns name a row, joined by spaces. Without any, the first visible text column does. */
  rowLabel?: string[];
  /** The record panel shows these tables. */
  related?: RelatedConfig[];
  /** `_trashed=only` lists the deleted rows. */
  trash?: boolean;
  defaultOrder: [key: string, direction: 'asc' | 'desc'][];
  pageSize: number;
  maxPageSize: number;
  locale: string;
  /** The time zone is absent when neither the request nor the module names one. */
  timeZone?: string;
  texts: DataTableTexts;
  /** The client passes these options on to DataTables. */
  client: Record<string, unknown>;
  /** One bulk action takes at most this many rows. */
  bulkRows: number;
  /** This is present when the caller may import a file. */
  import?: ImportConfig;
  /**
   * `{column}`, `{action}` and `{id}` are placeholders. Only a live table has `events`,
   * and a table built in code has only `list`, `all` and `assets`.
   */
  urls: {
    list: string;
    all: string;
    assets: string;
    /** This URL is present if counts and totals are worth asking for apart from the rows. */
    counts?: string;
    options?: string;
    export?: string;
    bulk?: string;
    bulkForm?: string;
    groups?: string;
    row?: string;
    events?: string;
  };
}
