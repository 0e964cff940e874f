import type { Pager } from './pager.js';
import type { CellValue, Option, Scalar } from './values.js';

/** Describes a button that this caller may use on this row. */
export interface RowAction {
  name: string;
  url: string;
  /** The expanded row shows the table at this URL. */
  tableUrl?: string;
  /** An action that asks for input has its form at this URL. */
  formUrl?: string;
  /** A `POST` to this URL takes a soft delete back. It is present only if this caller may do that. */
  undoUrl?: string;
}

/** A row has its id, the declared columns by key, and its buttons. */
export interface DataTableRow {
  DT_RowId: string;
  DT_RowClass?: string;
  actions?: RowAction[];
  /** Holds the row's currency for each money column that has a `currencyField`, by the column's key. */
  _currencies?: Record<string, string | null>;
  /** Lists the cells and switches that can be changed in other rows, but not in this one. */
  _readOnly?: string[];
  /** A row's details hold the lines of each column with `edit`, by the column's key. A one-to-one has one at most. */
  _lines?: Record<string, DataTableRow[]>;
  [key: string]: unknown;
}

export type OptionLists = Record<string, { label: string; value: Scalar }[]>;

/** A list request gets this answer. It also has the keys that the `extra` hook returns. */
export interface DataTableResponse {
  draw: number;
  recordsTotal: number;
  recordsFiltered: number;
  /** The rows are arrays when the request's columns have numeric `data`. */
  data: DataTableRow[] | unknown[][];
  pager: Pager;
  /** Says which counts are only lower bounds, under `_counts`, `cap` or `none`. It is absent when both are exact. */
  atLeast?: { recordsTotal: boolean; recordsFiltered: boolean };
  /** These are present when the request has a `cursor` parameter, even an empty one. */
  cursors?: { prev: string | null; next: string | null };
  /** Holds the totals of all matching rows, by column key. Amounts in several currencies have one for each. */
  summary?: Record<string, CellValue>;
  /** Names the currency of each total whose rows have only one, if the column has a `currencyField`. */
  summaryCurrencies?: Record<string, string>;
  warnings?: string[];
  columnControl?: OptionLists;
  searchBuilder?: { options: OptionLists };
  [extra: string]: unknown;
}

/** `/counts` answers with this. */
export type DataTableCounts = Pick<
  DataTableResponse,
  'recordsTotal' | 'recordsFiltered' | 'atLeast' | 'summary' | 'summaryCurrencies'
>;

/** `/groups/:column` answers with this. A period's id is its first day. The rows without a value have the id `null`. */
export interface DataTableGroups {
  data: {
    id: Scalar | null;
    label: string;
    count: number;
    summary: Record<string, CellValue>;
    summaryCurrencies?: Record<string, string>;
  }[];
  hasMore: boolean;
}

/** A picker's option says what choosing it would bring about. */
export interface PickerOption extends Option {
  /** Holds the value for each field that has `fillFrom` this picker, by name. A relation is `{ id, label }`. */
  fills?: Record<string, CellValue>;
  /** In a one-to-many picker, another row has this entry now, and would lose it. */
  taken?: true;
  /** This is that row's id, if it is in the caller's scope. */
  takenBy?: string;
}

export interface OptionsResponse {
  data: PickerOption[];
  hasMore: boolean;
}

/** Holds a message in pieces, so that the page can call the rows by their names instead of their ids. */
export interface NamedRows {
  before: string;
  ids: readonly string[];
  after: string;
}

export interface ErrorResponse {
  statusCode: number;
  error: string;
  message: string;
  errors?: Record<string, string[]>;
  /** Only a bulk request with `_namedRows=1` gets this. */
  namedRows?: NamedRows;
}
