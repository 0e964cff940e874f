// Says what an entity column holds, whatever its engine calls the type.
import type { EntityMetadata } from 'typeorm';
import { engineHasType } from '../support/typeorm-internals.js';
import type { ValueType } from '../wire/values.js';

export type EntityColumn = EntityMetadata['columns'][number];
export type EntityRelation = EntityMetadata['relations'][number];

/** `opaque` is any other type, such as `inet`: it is shown and compared as its text. */
export type Storage = ValueType | 'uuid' | 'enum' | 'opaque';

const STORAGE_BY_TYPE: [Storage, RegExp][] = [
  ['bigint', /^(bigint|int8|unsigned big int)$/],
  ['integer', /^(number|(tiny|small|medium)?int[24]?|integer|year)$/],
  ['decimal', /^(decimal|numeric|dec|fixed|money)$/],
  ['float', /^(float[48]?|double|double precision|real)$/],
  ['boolean', /^bool(ean)?$/],
  ['date', /^date$/],
  ['time', /^(timetz|time( with(out)? time zone)?)$/],
  ['instant', /^(datetime|timestamp.*)$/],
  ['json', /^(simple-json|jsonb?|hstore)$/],
  ['binary', /^(buffer|uint8array|bytea|(var)?binary|(tiny|medium|long)?blob|bit)$/],
  ['uuid', /^uuid$/],
  ['enum', /^(simple-)?enum$/],
  ['text', /^(string|simple-array|set|clob|.*text|.*char.*)$/],
];

export function typeName({ type }: EntityColumn): string {
  if (typeof type === 'string') return type;
  return type === Date ? 'datetime' : (type?.name.toLowerCase() ?? 'string');
}

export function storageOf(column: EntityColumn): Storage {
  const name = typeName(column);
  // Where there are bit strings, the driver reads and takes them as their digits.
  if (name === 'bit' && engineHasType(column, 'varbit')) return 'opaque';
  return STORAGE_BY_TYPE.find(([, pattern]) => pattern.test(name))?.[0] ?? 'opaque';
}

export function isList(column: EntityColumn): boolean {
  return column.isArray || column.type === 'simple-array' || column.type === 'set';
}

/** Finds the class that declares the property: the entity, or an embedded one. */
export function ownerOf(column: EntityColumn | EntityRelation): unknown {
  return column.embeddedMetadata?.type ?? column.target;
}

/** Gives the property's TypeScript type, where the compiler could record it. */
export function propertyType(column: EntityColumn): unknown {
  const owner = ownerOf(column);
  if (typeof owner !== 'function') return undefined;
  return Reflect.getMetadata('design:type', owner.prototype as object, column.propertyName);
}

/** The columns of a view declare no type. */
export function guessedStorage(column: EntityColumn, hint: ValueType | undefined): Storage {
  if (hint && hint !== 'text') return hint;
  const known = new Map<unknown, Storage>([
    [Number, 'float'],
    [Boolean, 'boolean'],
    [Date, 'instant'],
  ]);
  return known.get(propertyType(column)) ?? 'opaque';
}

/** Gives the type on the entity's side, which a transformer may make different from the stored one. */
export function valueTypeOf(column: EntityColumn, storage: Storage, hint: ValueType | undefined): ValueType {
  const stored = storage === 'uuid' || storage === 'enum' || storage === 'opaque' ? 'text' : storage;
  if (hint === 'boolean' && (stored === 'integer' || stored === 'binary' || column.type === 'bit')) return 'boolean';
  if (!column.transformer) return stored;

  const exact = stored === 'decimal' || stored === 'bigint';
  switch (propertyType(column)) {
    case Number:
      return 'float';
    case BigInt:
      return 'bigint';
    case Boolean:
      return 'boolean';
    case Date:
      return stored === 'date' ? 'date' : 'instant';
    case String:
      if (stored === 'integer') return hint === 'float' || hint === 'decimal' ? 'decimal' : 'text';
      return stored === 'binary' || stored === 'json' ? 'text' : stored;
    default:
      if (hint === 'float' || hint === 'decimal') return exact ? stored : 'float';
      return hint === 'instant' && stored === 'date' ? 'date' : (hint ?? stored);
  }
}

export function hasOffset(column: EntityColumn | undefined): boolean {
  return column !== undefined && /^(timetz|time with time zone)$/.test(typeName(column));
}

/** Says whether a time may be negative or longer than a day, as on the engines that also have a type for years. */
export function holdsDurations(column: EntityColumn | undefined): boolean {
  return column !== undefined && engineHasType(column, 'year');
}
