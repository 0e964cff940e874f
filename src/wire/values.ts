/** A scalar is a single value in a row, a filter or a form. */
export type Scalar = string | number | boolean;

/** A cell can hold any of these. */
export type CellValue = Scalar | null | CellValue[] | { [key: string]: CellValue };

/** Says how a value is written in JSON and compared. `bigint` and `decimal` are exact strings. */
export type ValueType =
  'text' | 'integer' | 'float' | 'bigint' | 'decimal' | 'boolean' | 'date' | 'time' | 'instant' | 'json' | 'binary';

/** Says how a column is shown. Each column decorator has one kind. */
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

/** Describes one allowed value of a choice column or filter. */
export interface Choice {
  value: Scalar;
  label: string;
  /** Shows the label as a badge in this Bootstrap colour, such as `success`. */
  badge?: string;
  /** Shows the icon of this name. */
  icon?: string;
}

/** Stands for a related row, or for an entry of an option list. */
export type Option = { id: Scalar; label: string };
