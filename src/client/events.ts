import type { DataTableRow } from '../wire/list.js';

/** Names some rows by their `DT_RowId`. */
export interface DataTableSelection {
  /** This is empty when `allMatching` is true. */
  ids: string[];
  /** Every row that matches the search and the filters is meant, but for those in `except`. */
  allMatching: boolean;
  except: string[];
  count: number;
}

/** `<data-table>` fires these events, and `ready`. They do not bubble. */
export interface DataTableEventMap {
  /** Rows have come from the server and are drawn. */
  'dt-load': CustomEvent<{ rows: DataTableRow[] }>;
  /** The ticked rows have changed. */
  'dt-select': CustomEvent<DataTableSelection>;
  /** A row was clicked, outside its links and controls. */
  'dt-row-click': CustomEvent<{ row: DataTableRow }>;
  /** A form, a cell, a switch or a restore has been saved. */
  'dt-save': CustomEvent<{ row?: DataTableRow; created: boolean }>;
  /** A row, or a selection, has been deleted. */
  'dt-delete': CustomEvent<DataTableSelection>;
}

export type Emit = <Name extends keyof DataTableEventMap>(
  name: Name,
  detail: DataTableEventMap[Name]['detail'],
) => void;
