import type { Column } from '../../definition/definition.js';
import type { Sheet, SheetCell } from '../../export/rows/sheet.js';
import { isNumeric } from '../../query/field.js';
import { groupBy } from '../../support/objects.js';
import { DAY } from '../../support/time-zone.js';
import type { ImportError } from '../../wire/import.js';
import { type Cell, type FileRows, isoTextOf, textOfCell } from '../files/cell.js';
import { numberFormat } from '../files/number-format.js';
import { isCurrency } from './currency.js';
import { ERRORS_HEADER, type Heading } from './headers.js';
import { shownDigits } from './posted-number.js';

function textColumn(title: string): Column {
  const unsearched = { searchFields: [], orderFields: [], globalSearchable: false };
  return { key: title, title, kind: 'text', options: {}, many: false, ...unsearched };
}

/** A cell keeps its type only where its column has that type, whose format would otherwise change its meaning. */
function copied(cell: Cell | undefined, column: Column): SheetCell {
  const { field, relatedKey } = column;
  const type = relatedKey || field?.choices ? undefined : field?.type;
  if (typeof cell !== 'object') return cell === '' ? null : (cell ?? null);
  if ('digits' in cell && type && isNumeric(type)) {
    const { isPercent, unit } = numberFormat(cell.format);
    return isPercent || (unit && column.kind === 'money' && isCurrency(unit))
      ? textOfCell(cell)
      : { digits: shownDigits(column, cell) };
  }
  if ('wall' in cell && type === 'time' && cell.duration < DAY) return isoTextOf(cell);
  const isDate = 'wall' in cell && cell.duration >= DAY && (type === 'date' || type === 'instant');
  return isDate ? { wall: cell.wall, day: type === 'date' } : textOfCell(cell);
}

/** Lists every row, since none was imported, with its errors in a first column. Errors of an earlier round are dropped. */
export function errorSheet(
  headings: readonly Heading[],
  rows: FileRows,
  errors: readonly ImportError[],
): Pick<Sheet, 'columns' | 'batches'> {
  const byRow = groupBy(errors, ({ row }) => row);
  const kept = [...headings.entries()].filter(([, { header }]) => header !== ERRORS_HEADER);
  const columns = kept.map(([, { header, column }]) => (column ? { ...column, title: header } : textColumn(header)));
  async function* batches(): AsyncGenerator<SheetCell[][]> {
    for await (const batch of rows) {
      yield batch.map(({ number, cells }) => [
        (byRow.get(number) ?? []).map(({ message }) => message).join(' ') || null,
        // A short row stays short, or it would come back as a row of empty cells.
        ...kept.flatMap(([place], at) => (place < cells.length ? [copied(cells[place], columns[at]!)] : [])),
        ...cells.slice(headings.length).map(textOfCell),
      ]);
    }
  }
  return { columns: [textColumn(ERRORS_HEADER), ...columns], batches: batches() };
}
