import type { CellValue, Choice } from './values.js';

/** A column's `input` option can ask for these controls. */
export const CONTROLS = ['text', 'textarea', 'password', 'email', 'url', 'tel', 'color', 'radio', 'select'] as const;

export type Control = (typeof CONTROLS)[number];

export type InputType = Control | 'number' | 'checkbox' | 'date' | 'time' | 'datetime-local';

/** Describes one field of a generated form. */
export interface FormField {
  name: string;
  type: InputType;
  label: string;
  /** The value is written as in a row, except that a relation is its id, or an array of ids. */
  value: CellValue;
  required: boolean;
  disabled: boolean;
  /** For a relation, this lists only the rows chosen now. The rest come from `optionsUrl`. */
  choices?: Choice[];
  multiple?: boolean;
  optionsUrl?: string;
  minLength?: number;
  maxLength?: number;
  min?: number | string;
  max?: number | string;
  step?: string;
  help?: string;
  placeholder?: string;
  /** The field stands in the group with this title. */
  section?: string;
  /** The field's value is never sent, and leaving it blank keeps the stored one. */
  writeOnly?: boolean;
  /** The checkbox or radio buttons have `null` as one more state. */
  nullable?: boolean;
  /** Says how the table shows this number. */
  format?: { decimals?: number; grouping?: boolean; currency?: string };
}

/** The routes of the edit, create, action and bulk forms answer with this. */
export interface DataTableForm {
  fields: FormField[];
  /** Post this back as `_version`. It is `null` unless the form edits one row. */
  version: string | null;
  html: string;
}
