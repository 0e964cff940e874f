/** A single value in a row, a filter or a form. */
export type Scalar = string | number | boolean;

/** Anything a cell can hold. */
export type CellValue = Scalar | null | CellValue[] | { [key: string]: CellValue };

/** How a value is written in JSON and compared. `bigint` and `decimal` are exact strings. */
export type ValueType =
  'text' | 'integer' | 'float' | 'bigint' | 'decimal' | 'boolean' | 'date' | 'time' | 'instant' | 'json' | 'binary';

/** How a column is shown: one kind for each column decorator. */
export type ColumnKind =
  | 'text'
  | 'number'
  | 'money'
  | 'boolean'
  | 'date'
  | 'choice'
  | 'email'
  | 'url'
  | 'image'
  | 'html'
  | 'template'
  | 'relation';

/** One allowed value of a choice column or filter. */
export interface Choice {
  value: Scalar;
  label: string;
  /** A Bootstrap colour name such as `success`. */
  badge?: string;
  /** An icon's name. */
  icon?: string;
}

/** A related row, or an entry of an option list. */
export type Option = { id: Scalar; label: string };
