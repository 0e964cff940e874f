// Converts money that the entity holds in minor units, such as cents, and that forms show in whole ones.
import type { Column } from '../definition/definition.js';
import type { EntityField } from '../definition/entity-schema.js';
import { propertyOf } from '../definition/properties.js';
import { cellValue } from '../source/cell-value.js';
import { minorDigits } from '../support/currencies.js';
import { fractionDigits, normalizeDecimal, shiftDecimal, unitsOf } from '../support/decimal.js';
import type { CellValue } from '../wire/values.js';
import { decimalsFault, overflowOf } from './capacity.js';
import type { EntityInput } from './inputs.js';
import { FaultError, refuse } from './read-scalar.js';

/** Counts the decimals of the currency that the entity has now. */
export function digitsOf({ currency, options }: Column, entity: object): number {
  if (!currency) return minorDigits(options.currency);
  const { hops, column } = currency.field as EntityField;
  const holder = hops.reduce<unknown>((near, hop) => near && propertyOf(near, hop), entity);
  const code = holder && column ? propertyOf(holder, column) : null;
  return minorDigits(code === undefined ? column!.default : code);
}

export function inWholeUnits(column: Column, entity: object, minor: unknown): CellValue {
  const text = typeof minor === 'number' || typeof minor === 'bigint' ? String(minor) : minor;
  return typeof text === 'string' ? shiftDecimal(text.replace(/\.0*$/, ''), digitsOf(column, entity)) : null;
}

export function inMinorUnits({ column, capacity }: EntityInput, digits: number, whole: CellValue): CellValue {
  if (typeof whole !== 'string') return whole;
  const amount = normalizeDecimal(whole);
  if (fractionDigits(amount) > digits) throw new FaultError(decimalsFault(digits));
  const units = String(unitsOf(amount, digits));
  if (overflowOf(capacity, units)) refuse('tooLarge');
  return cellValue(column.stored!, units);
}
