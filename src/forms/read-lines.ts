// Reads the lines that were posted inside a form, and compares them with the stored ones.
import type { PostedForm } from '../request/posted-form.js';
import type { SourceRow } from '../source/source.js';
import { aboutField, coded, type FieldErrors, under } from '../support/message.js';
import { type Dictionary, isDictionary, isScalar } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';
import { formOf } from './caller-inputs.js';
import type { EntityInput, Form } from './inputs.js';
import { checkLimits } from './limits.js';
import { type Changes, isTouched, readChanges } from './read-changes.js';
import { FaultError, refuse } from './read-scalar.js';

/** A form's HTML has a box of this name in each line, since without a script it cannot leave a line out. */
export const REMOVE_LINE = '_remove';
/** This marks the spare line of a form's HTML, which counts only if something was typed into it. */
export const SPARE_LINE = '_spare';

export interface PostedLine extends Changes {
  readonly form: Form;
  /** The keys of its errors start with this. */
  readonly path: string;
  /** A new line has no stored `row`. */
  readonly row?: SourceRow;
}

/** Holds all the lines that an input is to have. */
export interface PostedLines {
  readonly input: EntityInput;
  readonly stored: readonly SourceRow[];
  readonly lines: readonly PostedLine[];
}

type Entry = [path: string, values: Dictionary];

/** Anything but the values of lines is refused, because a list that was misread would delete what it lacks. */
function entriesIn({ column: { key, many } }: EntityInput, given: unknown, fromForm: boolean): Entry[] {
  if (!many) return given === null ? [] : isDictionary(given) ? [[key, given]] : refuse('notOneLine');
  const places = fromForm && isDictionary(given) ? Object.keys(given) : [];
  const isList = Array.isArray(given) || (places.length > 0 && places.every((place) => /^\d{1,9}$/.test(place)));
  if (!isList) refuse('notLines');
  return Object.entries(given as object).map(([place, line]) => [
    `${key}.${place}`,
    isDictionary(line) ? line : refuse('notLines'),
  ]);
}

function withoutMarks({ lines }: EntityInput, entries: readonly Entry[]): Entry[] {
  const isBox = (key: string): boolean =>
    lines!.inputs.some(({ column, field }) => column.key === key && field.type === 'boolean');
  return entries.flatMap(([path, { [REMOVE_LINE]: isRemoved, [SPARE_LINE]: isSpare, ...values }]): Entry[] => {
    if (isRemoved === 'true' || isRemoved === true) return [];
    if (!isSpare) return [[path, values]];
    if (Object.values(values).every((value) => value === '')) return [];
    // The spare line shows no defaults, so a blank there has not cleared one.
    return [[path, Object.fromEntries(Object.entries(values).filter(([key, value]) => value !== '' || isBox(key)))]];
  });
}

function readInput(
  parent: Form,
  input: EntityInput,
  posted: PostedForm,
  stored: readonly SourceRow[],
  errors: FieldErrors,
): PostedLine[] {
  const { key, title, many } = input.column;
  const given = entriesIn(input, posted.values[key], posted.fromForm);
  const entries = posted.fromForm ? withoutMarks(input, given) : given;
  // A list that is too long already may stay so.
  if (entries.length > Math.max(parent.mostInList, stored.length)) refuse('mostEntries', { max: parent.mostInList });
  const editForm = formOf(input.lines!, ({ editable }) => editable, parent);
  const createForm = formOf(input.lines!, ({ creatable }) => creatable, parent);
  const byId = new Map(stored.map((row) => [row.id, row]));
  const seen = new Set<SourceRow>();
  return entries.flatMap(([path, { DT_RowId: id = null, ...values }]) => {
    const isNamed = id !== null && id !== '';
    // There is only one row that a one-to-one can mean.
    const row = isNamed ? (isScalar(id) ? byId.get(String(id)) : undefined) : many ? undefined : stored[0];
    if ((isNamed && !row) || (row && seen.has(row))) {
      errors[path] = [coded(row ? 'repeatedEntry' : 'notOwnLine', { field: title })];
      return [];
    }
    if (row) seen.add(row);
    const form = row ? editForm : createForm;
    const [own, excess] = checkLimits(row ? { ...form, mostInList: Infinity } : form, { ...posted, values });
    Object.assign(errors, under(path, excess));
    return Object.keys(excess).length > 0 ? [] : { form, path, row, ...readChanges(form, own, row?.values) };
  });
}

/** Gives the lines that differ from the `row`'s, and notes them in its `changes`, each with the values that it changes. */
export function readLines(form: Form, posted: PostedForm, changes: Changes, row?: SourceRow): PostedLines[] {
  return form.inputs.flatMap((input) => {
    const { key, title, many } = input.column;
    if (!input.lines || !Object.hasOwn(posted.values, key)) return [];
    const stored = row?.lines![key] ?? [];
    try {
      const lines = readInput(form, input, posted, stored, changes.errors);
      if (lines.length === stored.length && lines.every((line) => line.row && !isTouched(line))) return [];
      if (lines.length === 0 && !many && !input.nullable) refuse('required');
      const told = lines.map(changesOf);
      changes.values.set(input, many ? told : (told[0] ?? null));
      return { input, stored, lines };
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      changes.errors[key] = [aboutField(title, error.fault)];
      return [];
    }
  });
}

function changesOf({ row, values }: PostedLine): CellValue {
  const told = [...values].filter(([{ column }]) => !column.options.writeOnly);
  return {
    ...(row && { DT_RowId: row.id }),
    ...Object.fromEntries(told.map(([{ column }, value]) => [column.key, value])),
  };
}
