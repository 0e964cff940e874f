/** Nest, TypeORM, JSON and `await` ask any object for these. */
const ALWAYS_ASKED = ['then', 'constructor', 'toJSON', '@instanceof'];

/** Dates, lists and the like go on to the driver, which must get them as they are. */
function isRecord(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Notices when code asks an object for something that it lacks. */
export class MissingReads {
  /** This is the name of the first such property. */
  first: string | undefined;

  /** Gives an object that acts as the original does. The properties in `nested`, or else all, are watched in depth. */
  watch<Original extends object>(original: Original, nested?: readonly string[]): Original {
    // A proxy of a frozen object could not give out watched values.
    const target = Object.isFrozen(original) ? { ...original } : original;
    return new Proxy(target, {
      get: (_, key): unknown => {
        const value: unknown = Reflect.get(original, key);
        if (typeof key === 'symbol' || ALWAYS_ASKED.includes(key)) return value;
        if (value === undefined || value === null) this.first ??= key;
        else if (isRecord(value) && (nested?.includes(key) ?? true)) return this.watch(value);
        return typeof value === 'function' ? value.bind(original) : value;
      },
    });
  }
}
