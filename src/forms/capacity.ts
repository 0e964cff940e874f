// Works out what a column can store. That is checked before the write, because some engines round or cut in silence.
import { type EntityColumn, storageOf, typeName } from '../definition/storage.js';
import { compareDecimals, decimalText, fractionDigits, normalizeDecimal } from '../support/decimal.js';
import { type Fault, fault } from '../support/message.js';
import { declaredLength, defaultPrecision } from '../support/typeorm-internals.js';

export interface Capacity {
  readonly characters?: number;
  readonly range?: readonly [min: string, max: string];
  readonly scale?: number;
}

const BITS: Record<string, number> = { tinyint: 8, smallint: 16, int2: 16, mediumint: 24 };

export function capacityOf(column: EntityColumn): Capacity {
  const storage = storageOf(column);
  if (column.isArray) return {};
  if (storage === 'integer' || storage === 'bigint') {
    const size = 1n << BigInt(storage === 'bigint' ? 64 : (BITS[typeName(column)] ?? 32));
    const min = column.unsigned ? 0n : -size / 2n;
    return { range: [String(min), String(min + size - 1n)], scale: 0 };
  }
  const precision = column.precision ?? defaultPrecision(column, typeName(column));
  if (storage === 'decimal' && precision) {
    const scale = column.scale ?? 0;
    const max = normalizeDecimal(`${'9'.repeat(precision - scale)}.${'9'.repeat(scale)}`);
    return { range: [column.unsigned ? '0' : `-${max}`, max], scale };
  }
  const length = storage === 'text' ? declaredLength(column) : 0;
  return length > 0 ? { characters: length } : {};
}

export function decimalsFault(max: number): Fault {
  return max === 0 ? fault('wholeNumber') : fault('decimals', { max });
}

/** Says why the value does not fit, if it does not. */
export function overflowOf({ characters, range, scale }: Capacity, stored: unknown): Fault | undefined {
  if (characters !== undefined && (typeof stored === 'string' || Array.isArray(stored))) {
    const text = String(stored);
    const isTooLong = text.length > characters && [...text].length > characters;
    return isTooLong ? fault('longest', { max: characters }) : undefined;
  }
  if (!range || !['string', 'number', 'bigint'].includes(typeof stored)) return undefined;
  const number = normalizeDecimal(typeof stored === 'number' ? decimalText(stored) : String(stored));
  if (!/^-?[\d.]+$/.test(number)) return undefined;
  if (fractionDigits(number) > scale!) return decimalsFault(scale!);
  const inside = compareDecimals(number, range[0]) >= 0 && compareDecimals(number, range[1]) <= 0;
  return inside ? undefined : fault('between', { min: range[0], max: range[1] });
}
