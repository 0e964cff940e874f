/** Sets an entry as the newest. If there are then too many, it drops the oldest, and gives its value. */
export function keep<Value>(
  entries: Map<string, Value>,
  key: string,
  value: Value,
  capacity: number,
): Value | undefined {
  entries.delete(key);
  entries.set(key, value);
  if (entries.size <= capacity) return undefined;
  const [oldest, dropped] = entries.entries().next().value!;
  entries.delete(oldest);
  return dropped;
}
