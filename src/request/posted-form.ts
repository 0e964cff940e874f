import { badRequest } from '../support/errors.js';
import { type Dictionary, isDictionary, isScalar } from '../support/objects.js';

/** The flat body of a save. */
export interface PostedForm {
  readonly values: Dictionary;
  readonly version?: string;
  readonly fromForm: boolean;
  readonly plainNumbers: boolean;
}

// `_csrf` belongs to the app's own middleware.
const NOT_FIELDS = ['_version', '_numbers', '_csrf'];

/** `addressing` names the keys that said which row is meant. */
export function readPostedForm(body: unknown, contentType: string, addressing: readonly string[]): PostedForm {
  const fromForm = /^application\/x-www-form-urlencoded/i.test(contentType);
  // A body that no parser read would otherwise look like a save with no changes.
  if (!isDictionary(body) || !(fromForm || /json/i.test(contentType))) {
    throw badRequest('Send the values as a JSON object, or as a URL-encoded form.');
  }
  const { _version: version = null, _numbers: numbers } = body;
  if (version !== null && !isScalar(version)) throw badRequest('"_version" must be the text that the form gave.');
  const fields = Object.entries(body).filter(([key]) => !NOT_FIELDS.includes(key) && !addressing.includes(key));
  return {
    values: Object.fromEntries(fields.map(([key, value]) => [fromForm ? key.replace(/\[\]$/, '') : key, value])),
    version: version === null ? undefined : String(version),
    fromForm,
    plainNumbers: !fromForm || numbers === 'plain',
  };
}
