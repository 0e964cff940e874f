// Finds what a transformer loads. The compiler records `Object` for a union or an interface, and nothing of an
// array's elements, so then the transformer is tried on a few samples.
import { types } from 'node:util';
import type { Field } from '../query/field.js';
import { exactJson, isDictionary } from '../support/objects.js';
import { driverSamples, readBack } from './driver-values.js';
import { type EntityColumn, propertyType } from './storage.js';

export type SimpleKind = 'string' | 'number' | 'bigint' | 'boolean' | 'date' | 'bytes';

export interface LoadedType {
  /** `any` is a transformer that gives back whatever it was given, as one that keeps JSON does. */
  readonly kind: SimpleKind | 'object' | 'any';
  /** The value is an array of that kind. */
  readonly list?: boolean;
  /** The transformer gave these values. There are none where the compiler has recorded the type. */
  readonly samples?: readonly unknown[];
}

const RECORDED = new Map<unknown, SimpleKind>([
  [String, 'string'],
  [Number, 'number'],
  [BigInt, 'bigint'],
  [Boolean, 'boolean'],
  [Date, 'date'],
]);

const DOCUMENT = { a: 1 };
const CANDIDATES = ['text', 12, 12n, true, new Date(0), DOCUMENT, ['1']];

export function transformed(column: EntityColumn, value: unknown): unknown {
  return [column.transformer ?? []].flat().reduce((result, transformer): unknown => transformer.to(result), value);
}

export function untransformed(column: EntityColumn | undefined, stored: unknown): unknown {
  return [column?.transformer ?? []]
    .flat()
    .reduceRight((value, transformer): unknown => transformer.from(value), stored);
}

/** Gives `undefined` if the transformer does not take the value. */
export function attempt(convert: () => unknown): unknown {
  try {
    return convert() ?? undefined;
  } catch {
    return undefined;
  }
}

/** Gives what the entity would hold if the column held this. */
export function loadedFrom(column: EntityColumn, stored: unknown): unknown {
  return attempt(() => {
    const raw = readBack(column, stored);
    return raw === undefined ? undefined : untransformed(column, raw);
  });
}

/** Gives what the entity would hold after it was saved with this value and loaded again. */
export function reloaded(column: EntityColumn, value: unknown): unknown {
  return attempt(() => loadedFrom(column, transformed(column, value)));
}

/** Converts an object to the JSON that a row shows. */
export function asJson(value: unknown): unknown {
  return attempt(() => JSON.parse(exactJson(value)));
}

function kindOf(value: unknown): SimpleKind | 'object' {
  if (types.isDate(value)) return 'date';
  if (types.isUint8Array(value)) return 'bytes';
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? (typeof value as SimpleKind) : 'object';
}

/** A decrypter may answer a sample with empty text, and a parser with nothing. */
function telling(results: readonly unknown[]): unknown[] {
  return results.filter((result) => result !== undefined && result !== '');
}

function samplesOf(column: EntityColumn, choices: Field['choices'] = []): unknown[] {
  const stored = driverSamples(column);
  const loaded = telling(stored.map((raw) => attempt(() => untransformed(column, raw))));
  // A decrypter may give back what it cannot read as it is, which says nothing of what it keeps.
  const onlyEchoes = loaded.length > 0 && loaded.every((value) => typeof value === 'string' && stored.includes(value));
  if (onlyEchoes && exactJson(reloaded(column, DOCUMENT) ?? null) === exactJson(DOCUMENT)) return [...loaded, DOCUMENT];
  // `to` may be a slow hash, so it is run only where `from` takes nothing but what `to` has made.
  if (loaded.length > 0) return loaded;
  return telling([...CANDIDATES, ...choices.map(({ value }) => value)].map((value) => reloaded(column, value)));
}

function typeOf(column: EntityColumn, samples: readonly unknown[]): LoadedType {
  const list = samples.every(Array.isArray);
  const kinds = new Set((list ? samples.flat() : samples).map(kindOf));
  if (kinds.size === 1 && !kinds.has('object')) return { kind: [...kinds][0]!, list, samples };
  // Samples of both shapes come back from a JSON column whose transformer leaves them as they are.
  const passesJson = samples.some(Array.isArray) && samples.some(isDictionary);
  const isArray = list || propertyType(column) === Array;
  return { kind: (kinds.size > 1 || passesJson) && !isArray ? 'any' : 'object', list: isArray, samples };
}

const known = new WeakMap<EntityColumn, LoadedType>();

/** Gives `undefined` if the transformer took no sample. It is asked again later, since a cipher's key may not be there yet. */
export function loadedType(column: EntityColumn, choices?: Field['choices']): LoadedType | undefined {
  if (known.has(column)) return known.get(column);
  const recorded = RECORDED.get(propertyType(column));
  const samples = recorded ? [] : samplesOf(column, choices);
  if (recorded) known.set(column, { kind: recorded });
  else if (samples.length > 0) known.set(column, typeOf(column, samples));
  return known.get(column);
}
