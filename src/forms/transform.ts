import { plainToInstance } from 'class-transformer';
import { readBoolean } from '../query/typed-boolean.js';
import { type Dictionary, isScalar } from '../support/objects.js';
import type { Input } from './inputs.js';
import { refuse } from './read-scalar.js';
import { mayTransform } from './transform-metadata.js';

/** Recognizes what `@Type` does to text: it takes "false" for true, nothing for 0, and any time for the server's own. */
function isCoercion(posted: unknown, result: unknown): boolean {
  if (Array.isArray(posted)) return Array.isArray(result) && posted.every((item, at) => isCoercion(item, result[at]));
  if (typeof posted !== 'string') return false;
  if (result instanceof Date) return Object.is(result.getTime(), Date.parse(posted));
  if (typeof result === 'number') return Object.is(result, Number(posted));
  return result === Boolean(posted) && (posted === '' || readBoolean(posted) !== undefined);
}

function withDatesAsText(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withDatesAsText);
  return value instanceof Date ? value.toISOString() : value;
}

/** Applies the table class's `@Transform`. */
export function applyTransform(rulesClass: new () => object, { column, field }: Input, posted: unknown): unknown {
  // class-transformer would copy a JSON document without its `constructor` and `__proto__` keys.
  if (field.type === 'json' || posted === null) return posted;
  if (isScalar(posted) && !mayTransform(rulesClass, column.key)) return posted;
  try {
    const result = (plainToInstance(rulesClass, { [column.key]: posted }) as Dictionary)[column.key];
    return result === undefined || isCoercion(posted, result) ? posted : withDatesAsText(result);
  } catch {
    return refuse('notValid');
  }
}
