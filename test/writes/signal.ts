/** A promise that a test resolves by hand, to put two things in a known order. */
export function signal<Value = void>() {
  let give!: (value: Value) => void;
  const given = new Promise<Value>((resolve) => (give = resolve));
  return { give, given };
}
