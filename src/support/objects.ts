export type Dictionary = Record<string, unknown>;

/** This type takes any class, abstract or not. */
export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

export type Awaitable<Value> = Value | Promise<Value>;

export function isDictionary(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Says whether the object is written as `{ … }`, and not made by a class. */
export function isObjectLiteral(value: unknown): value is Dictionary {
  return isDictionary(value) && value.constructor?.name === 'Object';
}

export function isEmpty(object: object): boolean {
  for (const _ in object) return false;
  return true;
}

export function isScalar(value: unknown): value is string | number | boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
}

/** Says whether a name would reach an object's prototype when used as a key. */
export function isUnsafeKey(key: string): boolean {
  return key === '__proto__' || key === 'constructor' || key === 'prototype';
}

/** Writes JSON with each bigint as its digits. */
export function exactJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? String(item) : item)) ?? 'null';
}

export function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

export async function filterAsync<Item>(
  items: readonly Item[],
  keep: (item: Item) => Awaitable<boolean>,
): Promise<Item[]> {
  const kept: Item[] = [];
  for (const item of items) {
    // Most answers are known at once, and every wait makes a promise.
    const answer = keep(item);
    if (answer === true || (await answer)) kept.push(item);
  }
  return kept;
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(item);
  }
  return groups;
}

/** Works out each object's answer once, and holds on to no object. */
export function remembering<Key extends object, Value>(workOut: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => known.get(key) ?? known.set(key, workOut(key)).get(key)!;
}
