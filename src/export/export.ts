import { type Call, openList } from '../operations/call.js';
import { fileLayout } from '../rows/layout.js';
import { presentRows } from '../rows/present.js';
import type { SourceRow } from '../source/source.js';
import { badRequest } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Download, writeFile } from './files/write-file.js';
import { MOST_XLSX_ROWS } from './files/xlsx.js';
import { sheetCell, type SheetCell } from './rows/sheet.js';

/** Exports the list's rows in its order. Whatever can be refused is refused before the first byte. */
export async function exportRows(call: Call, signal: AbortSignal): Promise<Download> {
  const format = call.parsed.format();
  const columns = call.parsed.exportedColumns();
  const { query } = await call.parsed.list();

  const layout = fileLayout(call);
  const { count, batches } = await (await openList(call)).everything(query, layout, signal);
  if (format === 'xlsx' && count > MOST_XLSX_ROWS) throw badRequest(coded('sheetFull', { count, max: MOST_XLSX_ROWS }));

  const cellsOf = async (batch: readonly SourceRow[]): Promise<SheetCell[][]> =>
    (await presentRows(call, layout, batch)).map((row) =>
      columns.map((column) => sheetCell(column, row[column.key], call.context.timeZone)),
    );
  // A failure in the first batch can still be an ordinary error answer.
  const first = await batches.next();
  const opening = first.done ? [] : await cellsOf(first.value);
  async function* rows(): AsyncGenerator<SheetCell[][]> {
    // Were these rows kept to the end, V8 would expect the same of all later ones, and collect them late.
    yield opening.splice(0);
    for await (const batch of batches) yield await cellsOf(batch);
  }
  const { name, title } = call.table;
  return writeFile(name, format, { title, columns, batches: rows(), locale: call.context.locale });
}
