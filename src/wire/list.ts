import type { Pager } from './pager.js';
import type { CellValue, Option, Scalar } from './values.js';

/** A button that this caller may use on this row. */
export interface RowAction {
  name: string;
  url: string;
  /** The table to show inside the expanded row. */
  tableUrl?: string;
  /** The form of an action that asks for input. */
  formUrl?: string;
  /** For a soft delete that this caller could take back: where to `POST` for that. */
  undoUrl?: string;
}

/** One row: its id, the declared columns by key, and its buttons. */
export interface DataTableRow {
  DT_RowId: string;
  DT_RowClass?: string;
  actions?: RowAction[];
  /** By the key of each money column that has a `currencyField`. */
  _currencies?: Record<string, string | null>;
  [key: string]: unknown;
}

export type OptionLists = Record<string, { label: string; value: Scalar }[]>;

/** The answer to a list request. Whatever the `extra` hook returns stands beside these keys. */
export interface DataTableResponse {
  draw: number;
  recordsTotal: number;
  recordsFiltered: number;
  /** Arrays when the request's columns have numeric `data`. */
  data: DataTableRow[] | unknown[][];
  pager: Pager;
  /** Which counts are only lower bounds, with `_counts` or the `count` modes `cap` and `none`. Absent when both are exact. */
  atLeast?: { recordsTotal: boolean; recordsFiltered: boolean };
  /** When the request has a `cursor` parameter, even an empty one. */
  cursors?: { prev: string | null; next: string | null };
  /** The totals of all matching rows, by column key. */
  summary?: Record<string, CellValue>;
  warnings?: string[];
  columnControl?: OptionLists;
  searchBuilder?: { options: OptionLists };
  [extra: string]: unknown;
}

/** What `/counts` answers. */
export type DataTableCounts = Pick<DataTableResponse, 'recordsTotal' | 'recordsFiltered' | 'atLeast' | 'summary'>;

/** What `/groups/:column` answers. The rows without a value have the id `null`. */
export interface DataTableGroups {
  data: { id: Scalar | null; label: string; count: number; summary: Record<string, CellValue> }[];
  hasMore: boolean;
}

export interface OptionsResponse {
  data: Option[];
  hasMore: boolean;
}

/** A message in pieces, so that the page can call the rows by their names instead of their ids. */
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
  /** Only for a bulk request with `_namedRows=1`. */
  namedRows?: NamedRows;
}
