import type { LinkedField } from './links.js';
import type { CellValue, Choice, Scalar } from './values.js';

/** A column's `input` option can ask for these controls. */
export const CONTROLS = ['text', 'textarea', 'password', 'email', 'url', 'tel', 'color', 'radio', 'select'] as const;

export type Control = (typeof CONTROLS)[number];

/** `lines` is a list of rows that are edited inside the form, and `group` is one such row or none. */
export type InputType = Control | 'number' | 'checkbox' | 'date' | 'time' | 'datetime-local' | 'lines' | 'group';

/** Describes one field of a generated form. */
export interface FormField extends LinkedField {
  name: string;
  type: InputType;
  label: string;
  /**
   * The value is written as in a row, except that a relation is its id, or an array of ids. It can be posted back as it
   * is. So `lines` has an array of `{ DT_RowId, …values }`, and a `group` has one such object or `null`.
   */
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
  /**
   * The field exists only while each of these fields has one of its values. Compare them as text, or as numbers where
   * the listed value is one. A list needs one such entry, and `null` stands for no value. Do not post a field that does
   * not exist. Inside a line, this and the next two name fields of the same line.
   */
  showIf?: Record<string, (Scalar | null)[]>;
  /**
   * The picker offers what fits the values of these fields. Add each to `optionsUrl` as `_values[name]=value`, repeated
   * for a list and empty for no value. With `_chosen[]=id` too, the answer says which chosen rows still fit.
   */
  dependsOn?: string[];
  /**
   * Names the picker that fills this field while it is empty. The value is in the chosen option's `fills`. The server
   * does the same for a new row that is posted without this field, and only it can save into a disabled one.
   */
  fillFrom?: string;
  /** Under a field of lines, show this total of what the lines hold now. */
  summary?: 'count' | 'sum' | 'avg' | 'min' | 'max';
  /** Only `lines` and a `group` have this. */
  lines?: FormLines;
}

/**
 * Describes the rows inside a field. Post all that should remain: a line with its `DT_RowId` is changed, one without is
 * created, and one that is left out is deleted. An error has a key such as `lines.1.quantity`, with the line's place in
 * the posted list, or `profile.bio` in a group. `lines.1` is about a whole line, and `lines` about the list.
 */
export interface FormLines {
  /** These are the columns of the grid, as a blank line has them. */
  fields: FormField[];
  /** These are the lines that the form starts with, in the order of the field's `value`. A group has one at most. */
  rows: FormLine[];
  /** The form may post this many lines. */
  max: number;
}

/** Describes one line that a form starts with. */
export interface FormLine {
  /** Post this back as `DT_RowId`. A line of a duplicate is new, and has none. */
  id?: string;
  /**
   * Holds, by name, the line's `value` and whatever else differs from the blank line's field, such as the `choices` that
   * label a relation. So a cell's field is `{ ...blank, ...line.fields[blank.name] }`. A name that is absent has no cell.
   */
  fields: Record<string, Partial<FormField>>;
}

/** The routes of the edit, create, action and bulk forms answer with this. */
export interface DataTableForm {
  fields: FormField[];
  /** Post this back as `_version`. It is `null` unless the form edits one row. */
  version: string | null;
  html: string;
}
