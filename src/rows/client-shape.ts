// Puts each value where a DataTables client said that it would look for it.
import type { ClientColumn } from '../request/sent-columns.js';
import { type Dictionary, isDictionary } from '../support/objects.js';
import type { DataTableRow } from '../wire/list.js';

function partOf(cell: unknown, part: readonly string[]): unknown {
  if (part.length === 0) return cell ?? null;
  if (Array.isArray(cell)) return cell.map((element) => partOf(element, part));
  return isDictionary(cell) && Object.hasOwn(cell, part[0]!) ? partOf(cell[part[0]!], part.slice(1)) : null;
}

function valueFor(row: DataTableRow, { found, isActions }: ClientColumn): unknown {
  if (isActions) return row.actions ?? null;
  return found ? partOf(row[found.column.key], found.part) : null;
}

/** Adds to what is there, and never replaces a declared column's own value. */
function placed(existing: unknown, path: readonly string[], value: unknown): unknown {
  const [step, ...rest] = path;
  if (step === undefined) return existing === undefined ? value : existing;
  if (step === '[]') {
    const elements = (Array.isArray(existing) ? existing : []) as unknown[];
    return Array.isArray(value) ? value.map((element, index) => placed(elements[index], rest, element)) : existing;
  }
  if (existing !== undefined && !isDictionary(existing)) return existing;
  const holder: Dictionary = existing ?? {};
  return { ...holder, [step]: placed(Object.hasOwn(holder, step) ? holder[step] : undefined, rest, value) };
}

export function shapeRows(rows: DataTableRow[], sent: readonly ClientColumn[]): DataTableRow[] | unknown[][] {
  const withData = sent.filter(({ path }) => path.length > 0);
  if (withData.length === 0) return rows;
  if (withData.every(({ data }) => /^\d+$/.test(data))) {
    const width = Math.max(...withData.map(({ data }) => Number(data))) + 1;
    return rows.map((row) => {
      const cells = new Array<unknown>(width).fill(null);
      for (const column of withData) cells[Number(column.data)] = valueFor(row, column);
      return cells;
    });
  }
  const moved = withData.filter(({ found, path }) => found && !(path.length === 1 && path[0] === found.column.key));
  return rows.map((row) =>
    moved.reduce((shaped, column) => placed(shaped, column.path, valueFor(row, column)) as DataTableRow, row),
  );
}
