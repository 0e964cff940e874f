// Between the values of rows, of entities and of the database.
import { type EntityField, isBit } from '../../definition/entity-schema.js';
import { type EntityColumn, propertyType } from '../../definition/storage.js';
import { isNumeric } from '../../query/field.js';
import type { CellValue } from '../../wire/values.js';
import { cellText, cellValue } from '../cell-value.js';
import { encodeRowId } from '../row-id.js';
import type { Database } from './database.js';

/** A day is read and compared as its text: as a `Date`, it would depend on the zones of driver and transformer. */
export function isStoredDay({ type, column, expression }: EntityField): boolean {
  return type === 'date' && column?.type === 'date' && !expression;
}

/** Drivers make objects of intervals and points, which the database would not take back. */
export function isShownAsText({ storage, column, list }: EntityField): boolean {
  return storage === 'opaque' && column?.type !== undefined && !column.transformer && !list;
}

export function untransformed(column: EntityColumn | undefined, stored: unknown): unknown {
  return [column?.transformer ?? []]
    .flat()
    .reduceRight((value, transformer): unknown => transformer.from(value), stored);
}

/** What the transformer makes of a day, unless TypeORM would then store another. */
function entityDay(column: EntityColumn, day: string): unknown {
  const value = untransformed(column, day);
  const kept =
    !(value instanceof Date) || column.entityMetadata.connection.driver.preparePersistentValue(value, column) === day;
  return kept ? value : new Date(`${day}T00:00`);
}

/** What the entity's property holds for this cell. */
export function entityValue(field: EntityField, value: CellValue): unknown {
  if (Array.isArray(value) && (field.storage === 'integer' || field.storage === 'float')) return value.map(Number);
  if (value === null || typeof value === 'object' || field.type === 'json') return value;
  const wanted = field.column && propertyType(field.column);
  const text = String(value);
  if (field.type === 'instant') return new Date(text);
  if (field.type === 'binary') return Buffer.from(text, 'hex');
  if (!field.column?.transformer) {
    if (field.type !== 'boolean' || field.storage === 'boolean') return value;
    return field.storage === 'binary' ? Buffer.from([Number(value)]) : Number(value);
  }
  if (isStoredDay(field)) return entityDay(field.column, text);
  if (field.type === 'date' && wanted === Date) return new Date(`${text}T00:00`);
  if (wanted === BigInt) return BigInt(text);
  return field.type === 'float' ? Number(value) : value;
}

export function storedValue(field: EntityField, value: CellValue): unknown {
  if (isStoredDay(field)) return value;
  if (isBit(field)) return Number(value);
  const transformers = field.aggregate === 'count' ? [] : [field.column?.transformer ?? []].flat();
  return transformers.reduce((result, transformer): unknown => transformer.to(result), entityValue(field, value));
}

/** The cell for what the driver returned. */
export function readCell(database: Database, field: EntityField, raw: unknown): CellValue {
  const { column, aggregate } = field;
  // A null behind a relation may mean that there is no row, which no transformer expects.
  const asItIs = isStoredDay(field) || isBit(field) || isShownAsText(field) || (raw === null && field.hops.length > 0);
  if (!column || aggregate === 'count' || asItIs) return cellValue(field, raw);
  if (aggregate === 'sum' || aggregate === 'avg' || (column.query && isNumeric(field.type))) {
    const number = field.storage === 'integer' || field.storage === 'float' ? Number(raw ?? NaN) : raw;
    return cellValue(field, untransformed(column, number));
  }
  if (field.list && field.storage === 'date' && !column.transformer) return cellValue({ ...field, type: 'date' }, raw);
  return cellValue(field, database.dataSource.driver.prepareHydratedValue(raw, column));
}

/** `undefined` while a part of the key is missing. */
export function idOfEntity(entity: object, key: readonly EntityField[]): string | undefined {
  const parts = key.map((field) => cellValue(field, field.column!.getEntityValue(entity)));
  return parts.includes(null) ? undefined : encodeRowId(parts.map(cellText));
}
