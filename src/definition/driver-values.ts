// Imitates the values that TypeORM has from the driver before any transformer runs. They differ between the engines.
import { types } from 'node:util';
import { decimalText, normalizeDecimal } from '../support/decimal.js';
import { exactJson, isScalar } from '../support/objects.js';
import { type EntityColumn, isList, type Storage, storageOf, typeName } from './storage.js';

/** These options make a driver read decimals or bigints as numbers. */
interface NumberOptions {
  readonly type: string;
  readonly parseInt8?: boolean;
  readonly supportBigNumbers?: boolean;
  readonly bigNumberStrings?: boolean;
  readonly decimalNumbers?: boolean;
  readonly extra?: object;
}

function readsAsNumber(column: EntityColumn, storage: 'decimal' | 'bigint'): boolean {
  const given = column.entityMetadata.connection.options as NumberOptions;
  const options: NumberOptions = { ...given, ...given.extra };
  if (/postgres/.test(given.type)) return storage === 'bigint' && options.parseInt8 === true;
  if (!/mysql|mariadb/.test(given.type)) return true;
  if (storage === 'decimal') return options.decimalNumbers === true;
  return options.supportBigNumbers === false || options.bigNumberStrings === false;
}

/** Digits that a number would lose stay text on every engine. */
export function exactNumber(column: EntityColumn, storage: 'decimal' | 'bigint', digits: string): number | string {
  const number = Number(digits);
  const isExact = Math.abs(number) <= Number.MAX_SAFE_INTEGER && decimalText(number) === normalizeDecimal(digits);
  return isExact && readsAsNumber(column, storage) ? number : digits;
}

/** Drivers make objects of their own for these, which nothing here can imitate. */
const DRIVER_OBJECTS = /^(interval|point|circle|cube|geo.*|.*vec.*)$/;

function singleValue(column: EntityColumn, storage: Storage, stored: unknown): unknown {
  if (storage === 'json') return JSON.parse(exactJson(stored));
  if (storage === 'instant') return new Date(stored as string);
  if (types.isUint8Array(stored)) return stored;
  if (types.isDate(stored))
    return storage === 'date' ? stored.toLocaleDateString('sv') : storage === 'text' ? stored.toISOString() : undefined;
  if (!isScalar(stored) && typeof stored !== 'bigint') return undefined;
  switch (storage) {
    case 'integer':
    case 'float':
      return Number(stored);
    case 'decimal':
    case 'bigint':
      return exactNumber(column, storage, String(stored));
    case 'boolean':
      return stored === true || stored === 1;
    case 'binary':
      return column.type === 'bit' ? Buffer.from([Number(stored)]) : Buffer.from(String(stored));
    case 'enum':
      return column.enum?.find((member) => String(member) === String(stored));
    default:
      return String(stored);
  }
}

/** Gives what would be read back after this value was stored, or `undefined` if the column could not hold it. */
export function readBack(column: EntityColumn, stored: unknown): unknown {
  if (stored === null || stored === undefined || hasDriverObjects(column)) return undefined;
  const storage = storageOf(column);
  if (!isList(column)) return singleValue(column, storage, stored);
  return Array.isArray(stored) ? stored.map((item) => singleValue(column, storage, item)) : undefined;
}

function hasDriverObjects(column: EntityColumn): boolean {
  return typeName(column) !== 'tsvector' && DRIVER_OBJECTS.test(typeName(column));
}

const INSTANT = '2001-02-03T04:05:06.000Z';
const UUID = '00000000-0000-4000-8000-000000000001';
const TEXTS = ['1', 'Y', '{"a":1}', '["1"]', INSTANT, UUID];

const SAMPLES: Partial<Record<Storage, readonly unknown[]>> = {
  integer: [1, 12],
  bigint: [1, 12],
  float: [1, 12.5],
  decimal: [1, 12.5],
  boolean: [true, false],
  date: ['2001-02-03'],
  time: ['04:05:06'],
  instant: [INSTANT],
  json: [{ a: 1 }, ['1']],
  binary: [Buffer.alloc(16, 1)],
  uuid: [UUID],
};

/** Makes up some values that the driver could give for this column. */
export function driverSamples(column: EntityColumn): unknown[] {
  const storage = storageOf(column);
  const samples = column.enum ?? (column.type === 'bit' ? [1] : (SAMPLES[storage] ?? TEXTS));
  return samples
    .map((sample) => readBack(column, isList(column) ? [sample] : sample))
    .filter((sample) => sample !== undefined);
}
