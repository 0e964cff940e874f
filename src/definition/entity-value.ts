// Converts between the values of rows, of entities and of the database.
import { readBoolean } from '../query/typed-boolean.js';
import { exactJson, isScalar } from '../support/objects.js';
import { toStored } from '../support/typeorm-internals.js';
import type { CellValue, Scalar } from '../wire/values.js';
import { exactNumber } from './driver-values.js';
import { type EntityField, isBit } from './entity-schema.js';
import { attempt, type LoadedType, loadedType, type SimpleKind, transformed, untransformed } from './loaded-type.js';
import type { EntityColumn } from './storage.js';
import { builtValue } from './value-objects.js';

export { untransformed };

/** A day is read and compared as its text: as a `Date`, it would depend on the zones of driver and transformer. */
export function isStoredDay({ type, column, expression }: EntityField): boolean {
  return type === 'date' && column?.type === 'date' && !expression;
}

/** Drivers make objects of intervals and points, which the database would not take back. */
export function isShownAsText({ storage, column, list }: EntityField): boolean {
  return storage === 'opaque' && column?.type !== undefined && !column.transformer && !list;
}

/** Gives what the transformer makes of a day, unless TypeORM would then store another day. */
function entityDay(column: EntityColumn, day: string): unknown {
  const value = untransformed(column, day);
  const kept = !(value instanceof Date) || toStored(column, value) === day;
  return kept ? value : new Date(`${day}T00:00`);
}

/** Converts a cell by the field's type alone, as if there were no transformer. */
export function plainValue(field: EntityField, value: CellValue): unknown {
  if (Array.isArray(value) && (field.storage === 'integer' || field.storage === 'float')) return value.map(Number);
  if (value === null || typeof value === 'object' || field.type === 'json') return value;
  if (field.type === 'instant') return new Date(String(value));
  if (field.type === 'binary') return Buffer.from(String(value), 'hex');
  if (field.column?.transformer) return field.type === 'float' ? Number(value) : value;
  if (field.type !== 'boolean' || field.storage === 'boolean') return value;
  return field.storage === 'binary' ? Buffer.from([Number(value)]) : Number(value);
}

function withoutTransformer(field: EntityField, value: CellValue): unknown {
  const { column, storage, list } = field;
  if (list && storage === 'boolean' && Array.isArray(value))
    return value.map((item) => (isScalar(item) ? (readBoolean(String(item)) ?? item) : item));
  const isExact = (storage === 'decimal' || storage === 'bigint') && typeof value === 'string';
  return column && isExact ? exactNumber(column, storage, value) : plainValue(field, value);
}

const unlessNaN = <Value extends number | Date>(value: Value): Value | undefined =>
  Number.isNaN(Number(value)) ? undefined : value;

const SIMPLE: Record<SimpleKind, (value: Scalar, field: EntityField) => unknown> = {
  string: (value) => String(value),
  number: (value, { type }) => unlessNaN(type === 'instant' ? Date.parse(String(value)) : Number(value)),
  bigint: (value) => attempt(() => BigInt(value)),
  boolean: (value) => readBoolean(String(value)),
  date: (value, { type }) => unlessNaN(new Date(type === 'date' ? `${value}T00:00` : String(value))),
  bytes: (value) => (typeof value === 'boolean' ? Buffer.from([Number(value)]) : Buffer.from(String(value), 'hex')),
};

function asLoadedType(field: EntityField, { kind, list, samples }: LoadedType, value: CellValue): unknown {
  if (kind === 'object' || kind === 'any') {
    // The copy keeps apart the rows of a bulk edit.
    const plain: unknown = isScalar(value) ? plainValue(field, value) : JSON.parse(exactJson(value));
    if (list && !Array.isArray(plain)) return undefined;
    return builtValue(field, plain) ?? (kind === 'any' && isScalar(value) ? plain : undefined);
  }
  if (field.type === 'json') return value;
  if (list) {
    const items = Array.isArray(value) ? value.map((item) => (isScalar(item) ? SIMPLE[kind](item, field) : item)) : [];
    return Array.isArray(value) && !items.includes(undefined) ? items : undefined;
  }
  if (!isScalar(value)) return field.list ? value : undefined;
  // Only the transformer knows how it spells a moment or a yes as text.
  const isSpelt = kind === 'string' && (samples ? field.type !== 'text' : ['instant', 'boolean'].includes(field.type));
  return (isSpelt ? builtValue(field, plainValue(field, value)) : undefined) ?? SIMPLE[kind](value, field);
}

/** Gives what TypeORM would load for this cell, or `undefined` if the column's transformer has no such value. */
export function loadedValue(field: EntityField, value: CellValue): unknown {
  const { column } = field;
  if (value === null) return null;
  if (!column?.transformer) return withoutTransformer(field, value);
  if (isStoredDay(field) && isScalar(value)) return entityDay(column, String(value));
  const loaded = loadedType(column, field.choices);
  return loaded ? asLoadedType(field, loaded, value) : plainValue(field, value);
}

/** Gives what the entity's property holds for this cell. Forms have refused a cell that has no loaded value. */
export function entityValue(field: EntityField, value: CellValue): unknown {
  return loadedValue(field, value) ?? plainValue(field, value);
}

export function storedValue(field: EntityField, value: CellValue): unknown {
  if (isStoredDay(field)) return value;
  if (isBit(field)) return Number(value);
  if (!field.column?.transformer || field.aggregate === 'count') return plainValue(field, value);
  return transformed(field.column, entityValue(field, value));
}
