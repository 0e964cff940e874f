/** Says what is wrong with one row of a file. */
export interface ImportError {
  /** This is the row's number as a spreadsheet shows it. */
  row: number;
  /** This is the column's key, or null when the error is about the whole row. */
  column: string | null;
  message: string;
}

/** Says what importing one row would do. Values are text, as in an export. */
export interface ImportChange {
  row: number;
  /** This is the `DT_RowId` of the row to update, or null for a new one. */
  id: string | null;
  values: { column: string; from: string | null; to: string }[];
}

/** Names the order of day, month and year in a date such as `04/05/24`. */
export type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** This character stands before the decimals of a number. */
export type DecimalMark = '.' | ',';

/**
 * `POST /import` answers with this. With any error it is a 422, and the counts say what the other rows would have done.
 */
export interface ImportResult {
  created: number;
  updated: number;
  unchanged: number;
  failed: number;
  /** Maps each header of the file to the key of its column. */
  columns: Record<string, string | null>;
  /** Lists the first thousand errors. */
  errors: ImportError[];
  warnings: string[];
  /** A preview lists the rows that would be created or updated. */
  changes?: ImportChange[];
  /** The list of changes was cut before this row. Send it as `_changesFrom` to get the next ones. */
  moreChangesFrom?: number;
  /** Counts the rows with a cell that both the file and somebody else changed after the export. */
  conflicts: number;
  /** Counts the rows that may be no records, such as totals, or whose key is nearly a stored one. */
  doubtfulRows: number;
  /** Counts the updated rows of which the file cannot say which cells were edited. */
  updatedWithoutBaseline: number;
  /** Says how the file was read. The order and the mark are missing if no cell needed them. */
  reading: {
    headerRow: number;
    hasBaseline: boolean;
    encoding?: string;
    dateOrder?: DateOrder;
    decimalMark?: DecimalMark;
  };
  /** For a workbook, `sheet` names the sheet that was read, and `sheets` names them all. */
  sheet?: string;
  sheets?: string[];
}

/** This is one line of the answer to `_progress=1`. The last has a result, or the error that ended the import. */
export type ImportProgress =
  { done: number; total: number } | { result: ImportResult } | { statusCode: number; message: string };

export interface ImportConfig {
  url: string;
  templateUrl: string;
  mostBytes: number;
  /** A header can stand for any of these columns. */
  columns: { key: string; title: string }[];
}
