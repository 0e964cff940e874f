import { badRequest } from '../support/errors.js';
import { type Dictionary, isDictionary, isScalar, isUnsafeKey } from '../support/objects.js';
import { stepsOf } from './parameters.js';

/** Holds the values that were posted for a form, and says how they are written. */
export interface PostedForm {
  readonly values: Dictionary;
  readonly version?: string;
  readonly fromForm: boolean;
  readonly plainNumbers: boolean;
}

// `_csrf` belongs to the app's own middleware.
const NOT_FIELDS = ['_version', '_numbers', '_form', '_csrf'];

/** The shared addresses set this parameter when `entity` and `id` came in the body that they pass on. */
export const ADDRESSED_IN_BODY = '_addressed';

function isUrlEncoded(contentType: string): boolean {
  return /^application\/x-www-form-urlencoded/i.test(contentType);
}

/** Reads whether the values are a form's texts or typed JSON, and whether their numbers are local ones. */
function notationOf(
  { _form, _numbers }: Dictionary,
  urlEncoded: boolean,
): Pick<PostedForm, 'fromForm' | 'plainNumbers'> {
  return { fromForm: urlEncoded || _form === true, plainNumbers: !urlEncoded || _numbers === 'plain' };
}

/** With `isAddressed`, the keys `entity` and `id` have said which row is meant, and are no fields. */
export function readPostedForm(body: unknown, contentType: string, isAddressed: boolean): PostedForm {
  const addressing = isAddressed ? ['entity', 'id'] : [];
  const fromForm = isUrlEncoded(contentType);
  // A body that no parser read would otherwise look like a save with no changes.
  if (!isDictionary(body) || !(fromForm || /json/i.test(contentType))) {
    throw badRequest('Send the values as a JSON object, or as a URL-encoded form.');
  }
  const { _version: version = null } = body;
  if (version !== null && !isScalar(version)) throw badRequest('"_version" must be the text that the form gave.');
  const fields = Object.entries(body).filter(([key]) => !NOT_FIELDS.includes(key) && !addressing.includes(key));
  return {
    values: Object.fromEntries(fields.map(([key, value]) => [fromForm ? key.replace(/\[\]$/, '') : key, value])),
    version: version === null ? undefined : String(version),
    ...notationOf(body, fromForm),
  };
}

/** Reads the values under one key of a body: an action's `input`, or the `values` of a bulk edit. */
export function readNestedForm(body: unknown, contentType: string, key: string): PostedForm {
  const whole = isDictionary(body) ? body : {};
  const fromForm = isUrlEncoded(contentType);
  // Fastify leaves the brackets of a form's names as they are.
  const flat = Object.entries(whole).filter(([name]) => fromForm && name.startsWith(`${key}[`));
  const values: unknown =
    whole[key] ?? Object.fromEntries(flat.map(([name, value]) => [/\[(.*?)\]/.exec(name)?.[1], value]));
  if (!isDictionary(values) || Array.isArray(values))
    throw badRequest(`"${key}" must be an object of values by field.`);
  return { values, ...notationOf(whole, fromForm) };
}

/** Gathers names such as `lines[0][quantity]` under these keys, since only some parsers of forms do that. */
export function withNested(posted: PostedForm, keys: readonly string[]): PostedForm {
  if (!posted.fromForm || keys.length === 0) return posted;
  const values: Dictionary = Object.create(null) as Dictionary;
  const branches = new Set<unknown>();
  for (const [name, value] of Object.entries(posted.values)) {
    const steps = stepsOf(name);
    const path = keys.includes(steps[0]!) && steps.length <= 3 && !steps.some(isUnsafeKey) ? steps : [name];
    let holder = values;
    for (const [depth, step] of path.entries()) {
      const isLast = depth === path.length - 1;
      if (step in holder && (isLast || !branches.has(holder[step])))
        throw badRequest(`"${path[0]}" is sent in two ways.`);
      if (isLast) holder[step] = value;
      else branches.add((holder = (holder[step] ??= Object.create(null)) as Dictionary));
    }
  }
  return { ...posted, values };
}
