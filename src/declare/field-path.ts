type Unwrapped<Value> =
  Awaited<NonNullable<Value>> extends readonly (infer Item)[] ? NonNullable<Item> : NonNullable<Awaited<Value>>;

type Leaf = string | number | bigint | boolean | Date | Uint8Array;

type Paths<Entity, Depth extends unknown[]> = Depth['length'] extends 4
  ? string
  : {
      [Key in keyof Entity & string]-?: Entity[Key] extends (...args: never[]) => unknown
        ? never
        : Unwrapped<Entity[Key]> extends Leaf
          ? Key
          : [keyof Unwrapped<Entity[Key]>] extends [never]
            ? Key | `${Key}.${string}`
            : Key | `${Key}.${Paths<Unwrapped<Entity[Key]>, [...Depth, unknown]>}`;
    }[keyof Entity & string];

/**
 * Names a property of `Entity`, through embeddeds and relations: `'department.region.name'`.
 * The compiler checks four steps, and start-up checks all of them. Without an entity it is any text.
 */
export type FieldPath<Entity = unknown> = unknown extends Entity ? string : Paths<Entity, []>;
