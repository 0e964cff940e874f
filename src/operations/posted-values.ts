// The limits on posted values. They are checked before the scope runs or a row is locked.
import type { Entry } from '../forms/inputs.js';
import { isTooDeep, MOST_LEVELS } from '../request/depth.js';
import { type PostedForm, readNestedForm } from '../request/posted-form.js';
import { invalidValues, shortened } from '../support/errors.js';
import { aboutField, type Fault, fault, type FieldErrors } from '../support/message.js';
import { isDictionary } from '../support/objects.js';
import type { Call } from './call.js';

const MOST_UNKNOWN_KEYS = 20;

function entriesIn({ relation, field }: Entry, value: unknown): unknown[] {
  if (typeof value === 'string' && !relation && !field.choices) return value.split(/\r\n?|\n/);
  return isDictionary(value) ? Object.values(value) : [value].flat();
}

function excessOf(entry: Entry, value: unknown, { fromForm }: PostedForm, mostInList: number): Fault | undefined {
  // A form's JSON is text, or whatever else was posted turned into text.
  if (entry.field.type === 'json' && !entry.relation) {
    if (fromForm && typeof value === 'object' && value !== null) return fault('json');
    return fromForm && typeof value === 'string' && isTooDeep(value)
      ? fault('tooDeep', { max: MOST_LEVELS })
      : undefined;
  }
  const length = entry.column.many ? entriesIn(entry, value).filter((item) => item !== '').length : 0;
  return length > mostInList ? fault('mostEntries', { max: mostInList }) : undefined;
}

/**
 * Gives the form with only its first unknown keys, cut short, since the refusal repeats each of them.
 * The edit of one row passes `Infinity`: a list that is too long already may come back unchanged, which only the row can tell.
 */
export function withinLimits(
  { table }: Call,
  entries: readonly Entry[],
  form: PostedForm,
  mostInList = table.limits.listLength,
): PostedForm {
  const byKey = new Map(entries.map((entry) => [entry.column.key, entry]));
  const kept: [string, unknown][] = [];
  const errors: FieldErrors = {};
  let unknown = 0;
  for (const [key, value] of Object.entries(form.values)) {
    const entry = byKey.get(key);
    if (entry) kept.push([key, value]);
    else if (unknown++ < MOST_UNKNOWN_KEYS) kept.push([shortened(key), value]);
    const excess = entry && excessOf(entry, value, form, mostInList);
    if (excess) errors[key] = [aboutField(entry.column.title, excess)];
  }
  if (Object.keys(errors).length > 0) throw invalidValues(errors);
  return { ...form, values: Object.fromEntries(kept) };
}

/** The values under one key of the request's body. */
export function postedUnder(call: Call, key: string, entries: readonly Entry[]): PostedForm {
  const { body, headers } = call.context.request;
  return withinLimits(call, entries, readNestedForm(body, String(headers['content-type']), key));
}
