/** Notices when code asks an object for something that it lacks. */
export class MissingReads {
  /** This is the name of the first such property. */
  first: string | undefined;

  /** Gives an object that acts as the original does. The properties named in `nested` are watched in turn. */
  watch<Original extends object>(original: Original, nested: readonly string[] = []): Original {
    return new Proxy(original, {
      get: (_, key): unknown => {
        const value: unknown = Reflect.get(original, key);
        // Nest and `await` ask for these.
        if (typeof key === 'symbol' || key === 'then' || key === 'constructor') return value;
        if (value === undefined || value === null) this.first ??= key;
        else if (nested.includes(key)) return this.watch({ ...value });
        return typeof value === 'function' ? value.bind(original) : value;
      },
    });
  }
}
