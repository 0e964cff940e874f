// Enforces the limits on posted values, before the scope runs or a row is locked.
import { isTooDeep, MOST_LEVELS } from '../request/depth.js';
import { type PostedForm, withNested } from '../request/posted-form.js';
import { shortened, throwIfInvalid } from '../support/errors.js';
import { aboutField, type Fault, fault, type FieldErrors } from '../support/message.js';
import { isDictionary } from '../support/objects.js';
import type { Form, Input } from './inputs.js';

const MOST_UNKNOWN_KEYS = 20;

function entriesIn({ relation, field }: Input, value: unknown): unknown[] {
  if (typeof value === 'string' && !relation && !field.choices) return value.split(/\r\n?|\n/);
  return isDictionary(value) ? Object.values(value) : [value].flat();
}

function excessOf(input: Input, value: unknown, { fromForm }: PostedForm, mostInList: number): Fault | undefined {
  // A form's JSON is text, or whatever else was posted turned into text.
  if (input.field.type === 'json' && !input.relation) {
    if (fromForm && typeof value === 'object' && value !== null) return fault('json');
    return fromForm && typeof value === 'string' && isTooDeep(value)
      ? fault('tooDeep', { max: MOST_LEVELS })
      : undefined;
  }
  // Lines are counted as they are read.
  const length = input.column.many && !input.lines ? entriesIn(input, value).filter((item) => item !== '').length : 0;
  return length > mostInList ? fault('mostEntries', { max: mostInList }) : undefined;
}

/** Keeps only the first unknown keys, and cuts them short, since the refusal repeats each of them. */
export function checkLimits(
  { inputs, mostInList }: Pick<Form<Input>, 'inputs' | 'mostInList'>,
  posted: PostedForm,
): [PostedForm, FieldErrors] {
  const byKey = new Map(inputs.map((input) => [input.column.key, input]));
  const kept: [string, unknown][] = [];
  const errors: FieldErrors = {};
  let unknown = 0;
  for (const [key, value] of Object.entries(posted.values)) {
    const input = byKey.get(key);
    if (input) kept.push([key, value]);
    else if (unknown++ < MOST_UNKNOWN_KEYS) kept.push([shortened(key), value]);
    const excess = input && excessOf(input, value, posted, mostInList);
    if (excess) errors[key] = [aboutField(input.column.title, excess)];
  }
  return [{ ...posted, values: Object.fromEntries(kept) }, errors];
}

/** Throws a 422 for a value past a limit. */
export function withinLimits(form: Pick<Form<Input>, 'inputs' | 'mostInList'>, posted: PostedForm): PostedForm {
  const withLines = form.inputs.flatMap(({ lines, column }) => (lines ? column.key : []));
  const [kept, errors] = checkLimits(form, withNested(posted, withLines));
  throwIfInvalid(errors);
  return kept;
}
