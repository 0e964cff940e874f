// Keeps write-only values out of errors, which reach answers and logs.
import { RequestError } from '../support/errors.js';
import { edited, editedErrors } from '../support/message.js';
import { type Dictionary, isDictionary, isScalar } from '../support/objects.js';
import { escapeRegex } from '../support/regex.js';
import type { Input } from './inputs.js';

const MASK = '***';
// Masking fewer characters wherever they occur would garble the message, and give them away by that.
const SHORTEST_MASKED = 4;

function scalarsIn(value: unknown): string[] {
  if (isScalar(value)) return [String(value)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(scalarsIn) : [];
}

/** Lists the texts that were posted for the write-only inputs. */
export function secretsIn(inputs: readonly Input[], posted: Dictionary): string[] {
  const values = inputs.filter(({ column }) => column.options.writeOnly).map(({ column }) => posted[column.key]);
  const inLines = inputs.flatMap(({ lines, column }) => {
    const given = lines && posted[column.key];
    const entries: unknown[] = column.many ? Object.values(given ?? {}) : [given];
    return entries.filter(isDictionary).flatMap((entry) => secretsIn(lines!.inputs, entry));
  });
  return [...values.flatMap(scalarsIn).filter(Boolean), ...inLines];
}

/** Masks a value in the message of a validation rule, which may quote a value of any length. */
export function withoutWord(message: string, value: unknown): string {
  if (!isScalar(value) || value === '') return message;
  // A regular expression cannot hold a very long text.
  if (String(value).length > 1000) return message.replaceAll(String(value), MASK);
  return message.replace(new RegExp(`(?<!\\w)${escapeRegex(String(value))}(?!\\w)`, 'g'), MASK);
}

export function masked(text: string, secrets: readonly string[]): string {
  const forms = secrets.flatMap((secret) => [secret, secret.trim()]).filter(({ length }) => length >= SHORTEST_MASKED);
  return forms.reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
}

export function withoutSecrets(error: unknown, secrets: readonly string[]): unknown {
  if (secrets.length === 0 || !(error instanceof Error)) return error;
  const mask = (text: string): string => masked(text, secrets);
  if (error instanceof RequestError) {
    const { status, reason, errors, hint, namedRows } = error;
    const refusal = new RequestError(status, edited(reason, mask), errors && editedErrors(errors, mask));
    return Object.assign(refusal, { hint: hint && mask(hint), namedRows });
  }
  const texts = { message: mask(error.message), stack: error.stack && mask(error.stack) };
  // A failed query carries its parameters, in several of its properties.
  return Object.assign('driverError' in error ? new Error() : error, texts);
}
