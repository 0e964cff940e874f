// Reads JSON that the app's interceptors and filters may have wrapped, or whose keys they may have respelled.
export type Dictionary = Record<string, unknown>;

export function isDictionary(value: unknown): value is Dictionary {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const letters = (key: string): string => key.replace(/[\s_.-]/g, '').toLowerCase();

/** Gives the value under `name`, whether the key is in camel, snake or any other case. */
export function valueAt(holder: unknown, name: string): unknown {
  if (!isDictionary(holder)) return undefined;
  if (Object.hasOwn(holder, name)) return holder[name];
  const wanted = letters(name);
  return Object.entries(holder).find(([key]) => letters(key) === wanted)?.[1];
}

/** Lists the value and all that it holds, outermost first. It does not look inside a value that is `closed`. */
export function layersOf(body: unknown, closed: (value: unknown) => boolean = () => false): unknown[] {
  const layers = [body];
  for (const layer of layers)
    if (typeof layer === 'object' && layer !== null && !closed(layer))
      for (const inner of Object.values(layer)) layers.push(inner);
  return layers;
}

function camelCase(key: string): string {
  const joined = (/[a-z]/.test(key) ? key : key.toLowerCase()).replace(/[_-]+(.)/g, (_, next: string) =>
    next.toUpperCase(),
  );
  return joined.charAt(0).toLowerCase() + joined.slice(1);
}

export function withCamelKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withCamelKeys);
  if (!isDictionary(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [camelCase(key), withCamelKeys(inner)]));
}
