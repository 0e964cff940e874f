import type { CellValue, Choice } from './values.js';

export type InputType =
  'text' | 'email' | 'textarea' | 'number' | 'checkbox' | 'select' | 'date' | 'time' | 'datetime-local';

/** One field of a generated form. */
export interface FormField {
  name: string;
  type: InputType;
  label: string;
  /** As in a row, except that a relation is its id, or an array of ids. */
  value: CellValue;
  required: boolean;
  disabled: boolean;
  /** For a relation, only the rows chosen now: the rest come from `optionsUrl`. */
  choices?: Choice[];
  multiple?: boolean;
  optionsUrl?: string;
  minLength?: number;
  maxLength?: number;
  min?: number | string;
  max?: number | string;
  step?: string;
}

/** What `GET /rows/:id/edit-form` and `GET /create-form` answer. */
export interface DataTableForm {
  fields: FormField[];
  /** Post it back as `_version`. `null` for a new row. */
  version: string | null;
  html: string;
}
