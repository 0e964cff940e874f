import type { FormField } from '../../wire/form.js';
import type { PickerCreation } from '../../wire/links.js';
import type { Option } from '../../wire/values.js';
import type { Screen } from '../screen.js';

/** A list of lines is an array of `Values`, and a one-to-one is `Values` or `null`. */
export type Value = string | string[] | Values | Values[] | null;
export interface Values {
  [name: string]: Value;
}

/** Holds messages by the keys that the server uses, such as `lines.1.quantity`. */
export type Errors = Map<string, string>;

/** A form, and each of its lines, is made of these. A part is one field, or the lines of one relation. */
export interface Part {
  readonly name: string;
  readonly described: FormField;
  readonly element: HTMLElement;
  /** This control takes the focus. */
  readonly control: HTMLElement | undefined;
  readonly changed: boolean;
  /** A part without an answer posts nothing. */
  readonly answered: boolean;
  /** A picker holds text that is not a choice yet. */
  readonly hasLooseText: boolean;
  readonly value: Value;
  /** Says why what was typed cannot be sent. `key` is this part's own key among the errors. */
  problems(key: string): Promise<Errors>;
  /** Shows the errors that belong to this part, and takes them out of `errors`. */
  takeErrors(errors: Errors, key: string): void;
  /** Carries the typing over into `fresh`, the same part of a newer form. Gives the one of the two that stays. */
  carryInto(fresh: Part): Part;
}

/** Describes the row that a picker lacks. */
export interface WantedRow extends PickerCreation {
  /** This was typed into the picker. */
  readonly text: string;
  /** These rows are chosen in the fields that the picker depends on, by name. */
  readonly chosen: ReadonlyMap<string, Option>;
}

/** Holds what the parts need from the dialog or the cell that shows them. */
export interface FormHost {
  readonly screen: Screen;
  /** Aborts when the dialog or the cell has closed. */
  readonly closed: AbortSignal;
  /** Tells the user that a picker's request has failed. */
  readonly report: (error: unknown) => void;
  /** Opens another table's create form, and gives the new row's id if it was saved. */
  readonly create: (wanted: WantedRow) => Promise<string | undefined>;
}

export function valuesOf(parts: readonly Part[]): Values {
  return Object.fromEntries(parts.filter(({ answered }) => answered).map(({ name, value }) => [name, value]));
}

export async function allErrors(pending: readonly Promise<Errors>[]): Promise<Errors> {
  return new Map((await Promise.all(pending)).flatMap((errors) => [...errors]));
}

export function problemsOf(parts: readonly Part[], prefix = ''): Promise<Errors> {
  return allErrors(parts.map((part) => part.problems(prefix + part.name)));
}

export function takeError(errors: Errors, key: string): string | undefined {
  const message = errors.get(key);
  errors.delete(key);
  return message;
}
