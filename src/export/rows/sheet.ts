// Converts rows for a spreadsheet. Cells say what the screen shows, but numbers and dates keep their types.
import type { Column } from '../../definition/definition.js';
import { isNumeric } from '../../query/field.js';
import { decimalText } from '../../support/decimal.js';
import { isDictionary, isScalar } from '../../support/objects.js';
import { wallOf } from '../../support/time-zone.js';
import { isMarkup } from '../../wire/html.js';
import { textOfMarkup } from './markup-text.js';

/** A date is a wall time in the caller's zone, since a spreadsheet has no zones. */
export type SheetCell =
  null | string | boolean | { readonly digits: string } | { readonly wall: number; readonly day: boolean };

export interface Sheet {
  readonly title: string;
  readonly columns: readonly Column[];
  readonly batches: AsyncIterable<SheetCell[][]>;
  readonly locale: string;
}

export function wallText({ wall, day }: { wall: number; day: boolean }): string {
  return new Date(wall)
    .toISOString()
    .slice(0, day ? 10 : 19)
    .replace('T', ' ');
}

export function plainText(cell: SheetCell): string {
  if (typeof cell !== 'object') return String(cell);
  return cell === null ? '' : 'digits' in cell ? cell.digits : wallText(cell);
}

/** A hook may have put anything in the cell, so each type is taken only if the value fits it. */
export function sheetCell(column: Column, value: unknown, timeZone: string): SheetCell {
  const { field, relatedKey } = column;
  if (value === null || value === undefined) return null;
  if (isMarkup(value)) return textOfMarkup(value);
  if (field?.type === 'json' && typeof value === 'object') return JSON.stringify(value);
  if (Array.isArray(value)) return value.map((item) => plainText(sheetCell(column, item, timeZone))).join(', ');
  if (relatedKey && isDictionary(value)) return String(value.label);
  if (value instanceof Date) return sheetCell(column, value.toJSON(), timeZone);
  if (!isScalar(value) && typeof value !== 'bigint') return JSON.stringify(value);

  const text = typeof value === 'number' ? decimalText(value) : String(value);
  const choice = field?.choices?.find((candidate) => String(candidate.value) === text);
  if (choice) return choice.label;
  if (typeof value === 'boolean') return value;
  const type = field?.type ?? 'text';
  if (isNumeric(type) && /^-?\d+(\.\d+)?$/.test(text)) return { digits: text };
  const time = (type === 'date' || type === 'instant') && /^\d{4}-\d\d-\d\d(T|$)/.test(text) ? Date.parse(text) : NaN;
  if (Number.isNaN(time)) return text;
  return text.length === 10 ? { wall: time, day: true } : { wall: wallOf(time, timeZone), day: false };
}
