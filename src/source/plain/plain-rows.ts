import type { Column, TableDefinition } from '../../definition/definition.js';
import type { Field } from '../../query/field.js';
import { isDictionary } from '../../support/objects.js';
import type { CellValue } from '../../wire/values.js';
import { cellText, cellValue, relatedOption } from '../cell-value.js';
import { encodeRowId } from '../row-id.js';
import type { Selection, SourceRow } from '../source.js';

/** Follows a dotted path, and maps over the arrays on its way. */
function valueAt(item: unknown, path: string): unknown {
  if (Array.isArray(item)) return item.flatMap((element) => valueAt(element, path) ?? [null]);
  if (!isDictionary(item)) return undefined;
  const dot = path.indexOf('.');
  return dot < 0 || path in item ? item[path] : valueAt(item[path.slice(0, dot)], path.slice(dot + 1));
}

export function fieldOfItem(item: object, field: Field): CellValue {
  return cellValue(field, valueAt(item, field.id));
}

export function cellOfItem(item: object, { field, idField }: Column): CellValue {
  const value = field ? fieldOfItem(item, field) : null;
  if (!idField) return value;
  const id = fieldOfItem(item, idField);
  // A related object without an id is known by its label.
  if (!Array.isArray(value)) return relatedOption([id ?? value], value);
  return value.map((label, index) => relatedOption([(id as CellValue[])[index] ?? label], label));
}

/** An item without a key is known by its position. */
export function plainRow(item: object, position: number, table: TableDefinition, selection: Selection): SourceRow {
  const key = table.schema.key.map((field) => fieldOfItem(item, field));
  return {
    id: key.includes(null) ? String(position) : encodeRowId(key.map(cellText)),
    values: Object.fromEntries(selection.columns.map((column) => [column.key, cellOfItem(item, column)])),
    entity: item,
  };
}
