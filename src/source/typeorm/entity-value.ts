// Between the values of rows, of entities and of the database.
import type { EntityField } from '../../definition/entity-schema.js';
import { propertyType } from '../../definition/storage.js';
import { isNumeric } from '../../query/field.js';
import type { CellValue } from '../../wire/values.js';
import { cellValue } from '../cell-value.js';
import type { Database } from './database.js';

/** What the entity's property holds for this cell. */
export function entityValue(field: EntityField, value: CellValue): unknown {
  if (value === null || typeof value === 'object' || field.type === 'json') return value;
  const wanted = field.column && propertyType(field.column);
  const text = String(value);
  if (field.type === 'instant') return new Date(text);
  if (field.type === 'binary') return Buffer.from(text, 'hex');
  if (!field.column?.transformer) {
    if (field.type !== 'boolean' || field.storage === 'boolean') return value;
    return field.storage === 'binary' ? Buffer.from([Number(value)]) : Number(value);
  }
  if (field.type === 'date' && wanted === Date) return new Date(`${text}T00:00`);
  if (wanted === BigInt) return BigInt(text);
  return field.type === 'float' ? Number(value) : value;
}

export function storedValue(field: EntityField, value: CellValue): unknown {
  const transformers = field.aggregate === 'count' ? [] : [field.column?.transformer ?? []].flat();
  return transformers.reduce((result, transformer): unknown => transformer.to(result), entityValue(field, value));
}

/** The cell for what the driver returned. */
export function readCell(database: Database, field: EntityField, raw: unknown): CellValue {
  const { column, aggregate } = field;
  // A null behind a relation may mean that there is no row, which no transformer expects.
  if (!column || aggregate === 'count' || (raw === null && field.hops.length > 0)) return cellValue(field, raw);
  if (aggregate === 'sum' || aggregate === 'avg' || (column.query && isNumeric(field.type))) {
    const transformers = [column.transformer ?? []].flat();
    const number = field.storage === 'integer' || field.storage === 'float' ? Number(raw ?? NaN) : raw;
    return cellValue(
      field,
      transformers.reduceRight((result, transformer): unknown => transformer.from(result), number),
    );
  }
  return cellValue(field, database.dataSource.driver.prepareHydratedValue(raw, column));
}
