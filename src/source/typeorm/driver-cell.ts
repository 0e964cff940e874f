import { type EntityField, isBit } from '../../definition/entity-schema.js';
import { isShownAsText, isStoredDay, untransformed } from '../../definition/entity-value.js';
import { isNumeric } from '../../query/field.js';
import { fromStored, memberValue } from '../../support/typeorm-internals.js';
import type { CellValue } from '../../wire/values.js';
import { cellText, cellValue } from '../cell-value.js';
import { encodeRowId } from '../row-id.js';
import type { Dialect } from './dialects/dialect.js';

/** Turns a value that the driver has returned into a cell. */
export function cellFromDriver(
  { dialect }: { readonly dialect: Dialect },
  field: EntityField,
  given: unknown,
): CellValue {
  const raw = field.storage === 'instant' && typeof given === 'string' ? dialect.readInstant(given) : given;
  const { column, aggregate } = field;
  // A null behind a relation may mean that there is no row, which no transformer expects.
  const asItIs = isStoredDay(field) || isBit(field) || isShownAsText(field) || (raw === null && field.hops.length > 0);
  if (!column || aggregate === 'count' || asItIs) return cellValue(field, raw);
  if (aggregate === 'sum' || aggregate === 'avg' || (column.query && isNumeric(field.type))) {
    const number = field.storage === 'integer' || field.storage === 'float' ? Number(raw ?? NaN) : raw;
    return cellValue(field, untransformed(column, number));
  }
  if (field.list && field.storage === 'date' && !column.transformer) return cellValue({ ...field, type: 'date' }, raw);
  return cellValue(field, fromStored(column, raw));
}

/** Gives the entity's row id, or `undefined` while a part of its key is missing. */
export function idOfEntity(entity: object, key: readonly EntityField[]): string | undefined {
  const parts = key.map((field) => cellValue(field, memberValue(field.column!, entity)));
  return parts.includes(null) ? undefined : encodeRowId(parts.map(cellText));
}
