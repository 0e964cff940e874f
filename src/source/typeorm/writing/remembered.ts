// Keeps a column's loaded value, so that a later change shows even if it is made in place.
import { inspect, types } from 'node:util';
import type { EntityColumn } from '../../../definition/storage.js';
import { isObjectLiteral } from '../../../support/objects.js';
import { toStored } from '../../../support/typeorm-internals.js';

export interface Remembered {
  /** This is a copy, except that an instance of the app's own class is kept itself. */
  readonly value: unknown;
  readonly fingerprint: unknown;
  /** An instance's private fields cannot be seen, so it is compared by what its transformer would store. */
  readonly stored?: unknown;
}

// With these options, `inspect` prints a whole value and runs none of the app's getters or methods.
const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null, customInspect: false, compact: true };

function fingerprintOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return `\0${value.getTime()}`;
  return `\0${types.isUint8Array(value) ? Buffer.from(value).toString('latin1') : inspect(value, WHOLE)}`;
}

function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (types.isDate(value)) return new Date(value);
  if (!isObjectLiteral(value)) return value;
  const data = Object.entries(Object.getOwnPropertyDescriptors(value)).filter(([, property]) => 'value' in property);
  return Object.fromEntries(data.map(([name, property]) => [name, copyOf(property.value)]));
}

export function isValueObject(value: unknown): boolean {
  const builtIn = Array.isArray(value) || types.isDate(value) || types.isUint8Array(value) || isObjectLiteral(value);
  return typeof value === 'object' && value !== null && !builtIn;
}

function storedForm(column: EntityColumn, value: unknown): unknown {
  if (!column.transformer || ![value].flat().some(isValueObject)) return undefined;
  try {
    return fingerprintOf(toStored(column, value));
  } catch {
    // A transformer that only reads must not fail the write of another column.
    return undefined;
  }
}

export function remember(column: EntityColumn, value: unknown): Remembered {
  if (typeof value !== 'object') return { value, fingerprint: value };
  return { value: copyOf(value), fingerprint: fingerprintOf(value), stored: storedForm(column, value) };
}

export function differs(column: EntityColumn, value: unknown, before: Remembered | undefined): boolean {
  if (!before) return true;
  // A day is loaded as its text, and may be given as a `Date`.
  if (types.isDate(value) && typeof before.value === 'string' && !column.transformer)
    return toStored(column, value) !== before.value;
  if (before.stored === undefined) return !Object.is(fingerprintOf(value), before.fingerprint);
  const stored = storedForm(column, value);
  if (stored === before.stored) return false;
  // A salted transformer never gives the same twice, so its answer tells nothing.
  const repeatable = stored === storedForm(column, value);
  const [now, then] = [[value].flat(), [before.value].flat()];
  return repeatable || fingerprintOf(value) !== before.fingerprint || now.some((item, at) => item !== then[at]);
}
