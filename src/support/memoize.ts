const CAPACITY = 200;

/** Remembers results by key. Keys may come from clients, so the oldest are dropped. */
export function memoize<Result>(compute: (key: string) => Result): (key: string) => Result {
  const results = new Map<string, Result>();
  return (key) => {
    if (results.has(key)) return results.get(key)!;
    const result = compute(key);
    if (results.size >= CAPACITY) results.delete(results.keys().next().value!);
    results.set(key, result);
    return result;
  };
}

/** Computes a value when it is first asked for, and keeps it. */
export function once<Value>(compute: () => Value): () => Value {
  let kept: { value: Value } | undefined;
  return () => (kept ??= { value: compute() }).value;
}
