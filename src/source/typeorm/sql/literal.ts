import type { EntityField } from '../../../definition/entity-schema.js';
import { storedValue } from '../../../definition/entity-value.js';
import { holdsDurations } from '../../../definition/storage.js';
import { isTimeOfDay } from '../../../query/typed-date.js';
import { isScalar } from '../../../support/objects.js';
import { ISO_DAY, UUID } from '../../../support/regex.js';
import type { Scalar } from '../../../wire/values.js';
import { cellText, cellValue } from '../../cell-value.js';
import { NUMBER } from '../dialects/patterns.js';
import { fitsEnum } from './real-type.js';
import type { Sql } from './sql.js';

export function tryStoredValue(field: EntityField, value: Scalar): unknown {
  try {
    return storedValue(field, value);
  } catch {
    // A transformer that rejects a search term is saying that no row holds it.
    return undefined;
  }
}

/** Writes a value as SQL to compare with the field, or gives `undefined` if the field could never hold it. */
export function literal(sql: Sql, field: EntityField, value: Scalar): string | undefined {
  const stored = tryStoredValue(field, value);
  if (stored === undefined || stored === null) return undefined;
  if (stored instanceof Uint8Array) return sql.bind(stored);
  if (stored instanceof Date) {
    if (Number.isNaN(stored.getTime())) return undefined;
    if (field.isInsideJson) return sql.bind(stored.toISOString());
    return sql.bind(
      field.storage === 'date' ? cellValue({ ...field, type: 'date' }, stored) : sql.dialect.instant(stored),
    );
  }

  const text = isScalar(stored) || typeof stored === 'bigint' ? String(stored) : cellText(cellValue(field, stored));
  switch (field.storage) {
    case 'integer':
    case 'bigint':
    case 'decimal':
    case 'float':
      // Written out, a number is exact on every engine; bound as text, MySQL would compare it as a float.
      return NUMBER.test(text) ? sql.dialect.number(text, field) : undefined;
    case 'boolean':
      return text === 'true' || text === 'false' ? text.toUpperCase() : undefined;
    case 'date':
      return ISO_DAY.test(text) ? sql.bind(text) : undefined;
    case 'uuid':
      return UUID.test(text) ? sql.bind(text) : undefined;
    case 'enum':
      return fitsEnum(sql, field, text) ? sql.bind(text) : undefined;
    case 'time':
      return sql.bind(
        holdsDurations(field.column) || isTimeOfDay(text) ? text : text.startsWith('-') ? '00:00:00' : '24:00:00',
      );
    default:
      return sql.textLiteral(field, text);
  }
}
