import { WHOLE_ROW } from './rows/tally.js';
import { refusalIn, RequestError } from '../support/errors.js';
import { log } from '../support/log.js';
import type { FieldErrors } from '../support/message.js';

const ABOUT_A_ROW = [400, 403, 404, 409, 422];

/** Turns a refusal into a row's errors. It gives nothing if the error is not the row's fault. */
export function errorsOf(error: unknown): FieldErrors | undefined {
  const refusal = refusalIn(error);
  if (!refusal || !ABOUT_A_ROW.includes(refusal.statusCode)) return undefined;
  if (typeof refusal.message !== 'string' && refusal.message.code === 'busy') return undefined;
  const { errors = {}, hint } = error instanceof RequestError ? error : {};
  if (hint) log.warn(hint);
  return Object.keys(errors).length > 0 ? errors : { [WHOLE_ROW]: [refusal.message] };
}
