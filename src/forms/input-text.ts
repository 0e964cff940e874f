// Writes a value as an HTML control holds it. Saving compares against this too, so an untouched control changes nothing.
import { cellText } from '../source/cell-value.js';
import { isDictionary } from '../support/objects.js';
import { wallOf } from '../support/time-zone.js';
import type { CellValue } from '../wire/values.js';
import type { Input } from './inputs.js';

/** A relation is edited as its id. */
export function formValue({ relation }: Input, cell: CellValue | undefined): CellValue {
  const idOf = (option: CellValue): CellValue => (isDictionary(option) ? option.id! : null);
  if (!relation || cell === undefined) return cell ?? null;
  return Array.isArray(cell) ? cell.map(idOf) : idOf(cell);
}

/** Browsers blank a time with more than three decimals, and drop the zeros at its end. */
function shortestTime(text: string): string {
  return text
    .replace(/(\.\d{3})\d+$/, '$1')
    .replace(/(\.\d{0,2}?)0{1,3}$/, '$1')
    .replace(/\.$/, '')
    .replace(/(\d\d:\d\d):00$/, '$1');
}

export function inputText({ field, relation }: Input, value: CellValue, timeZone: string): string {
  if (value === null || relation) return cellText(value);
  if (field.type === 'json') return JSON.stringify(value, null, 2);
  if (Array.isArray(value)) return value.map(cellText).join('\n');
  const text = cellText(value);
  if (field.type === 'instant' && !Number.isNaN(Date.parse(text))) {
    return shortestTime(new Date(wallOf(Date.parse(text), timeZone)).toISOString().slice(0, -1));
  }
  return field.type === 'time' ? shortestTime(text) : text;
}

/** Says whether a browser could have posted `posted` for a control that held `shown`. */
export function isUntouched({ field, column }: Input, shown: string, posted: string): boolean {
  const settle = (text: string): string => {
    if (field.type === 'instant' || field.type === 'time') return shortestTime(text);
    const lines = text.replace(/\r\n?/g, '\n').replaceAll('\0', '\uFFFD');
    const control = column.options.input ?? column.kind;
    return control === 'email' || control === 'url' ? lines.trim() : lines;
  };
  return settle(shown) === settle(posted);
}
