import type { Field } from '../query/field.js';
import { decimalText } from '../support/decimal.js';
import { exactJson, isScalar } from '../support/objects.js';
import type { CellValue, Option, Scalar } from '../wire/values.js';
import { encodeRowId } from './row-id.js';

const TIME_WITHOUT_ZONE = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:[\d.]+)?$/;

function asJson(value: unknown): CellValue {
  return JSON.parse(exactJson(value)) as CellValue;
}

/** Drivers give a day as local midnight. */
function localDay(date: Date): string {
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000 + 60_000).toISOString().slice(0, 10);
}

function asInstant(value: Scalar): CellValue {
  // SQLite keeps UTC without saying so.
  const text = typeof value === 'string' && TIME_WITHOUT_ZONE.test(value) ? `${value.replace(' ', 'T')}Z` : value;
  const date = new Date(text as string | number);
  return Number.isNaN(date.getTime()) ? String(value) : date.toISOString();
}

/** Turns what a driver, a transformer or a handler gives into the value that a row holds. */
export function cellValue(field: Field, value: unknown): CellValue {
  if (value === null || value === undefined) return null;
  if (field.type === 'json') return asJson(value);
  if (Array.isArray(value)) return value.map((item) => cellValue(field, item));
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) return null;
    return field.type === 'date' ? localDay(value) : value.toISOString();
  }
  if (value instanceof Uint8Array)
    return field.type === 'boolean' ? value[0] !== 0 : Buffer.from(value).toString('hex');

  const plain = isScalar(value) ? value : asJson(value);
  if (!isScalar(plain)) return plain;
  switch (field.type) {
    case 'integer':
    case 'float':
      return Number.isFinite(Number(plain)) && plain !== '' ? Number(plain) : null;
    case 'bigint':
    case 'decimal':
      return typeof plain === 'number' ? decimalText(plain, field.scale) : String(plain) || null;
    case 'boolean':
      return plain !== false && plain !== 0 && plain !== '0' && plain !== 'false';
    case 'instant':
      return asInstant(plain);
    default:
      return field.padded && typeof plain === 'string' ? plain.replace(/(?<! ) +$/, '') : plain;
  }
}

export function cellText(value: CellValue): string {
  if (value === null) return '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** Gives `null` when there is no related row. */
export function relatedOption(key: readonly CellValue[], label: CellValue): Option | null {
  if (key.every((part) => part === null)) return null;
  const id = key.length === 1 && isScalar(key[0]) ? key[0] : encodeRowId(key.map(cellText));
  return { id, label: cellText(label) };
}
