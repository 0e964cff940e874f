import { ActionType } from '../declare/action.js';
import type { Column } from '../definition/definition.js';
import { type Call, findServed, mayExport, openList } from '../operations/call.js';
import { answerRows } from '../rows/answer-rows.js';
import { fileLayout } from '../rows/layout.js';
import type { SourceRow } from '../source/source.js';
import { badRequest, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Download, writeFile } from './files/write-file.js';
import { MOST_XLSX_ROWS } from './files/xlsx.js';
import { type Baseline, recordRows } from './rows/baseline.js';
import { sheetCell, type SheetCell } from './rows/sheet.js';

/** A baseline stays in memory until the last row is written, so a file too long to be imported gets none. */
function emptyBaseline(call: Call, columns: readonly Column[], count: number): Baseline | undefined {
  const { table, context } = call;
  if (!findServed(call, ActionType.Import) || count > table.limits.importRows) return undefined;
  const [keys, titles] = [columns.map(({ key }) => key), columns.map(({ title }) => title)];
  return { table: table.name, locale: context.locale, timeZone: context.timeZone, keys, titles, blocks: [] };
}

/** Exports the list's rows in its order. Whatever can be refused is refused before the first byte. */
export async function exportRows(call: Call, signal: AbortSignal): Promise<Download> {
  if (!(await mayExport(call))) throw new RequestError(404, 'This table has no export.');
  const format = call.parsed.format();
  const columns = call.parsed.exportedColumns();
  const { query } = await call.parsed.list();

  const layout = fileLayout(call);
  const { count, batches } = await (await openList(call)).everything(query, layout, signal);
  if (format === 'xlsx' && count > MOST_XLSX_ROWS) throw badRequest(coded('sheetFull', { count, max: MOST_XLSX_ROWS }));

  const baseline = format === 'xlsx' ? emptyBaseline(call, columns, count) : undefined;
  const cellsOf = async (batch: readonly SourceRow[]): Promise<SheetCell[][]> => {
    const cells = (await answerRows(call, layout, batch)).map((row) =>
      columns.map((column) => sheetCell(column, row[column.key], call.context.timeZone)),
    );
    if (baseline) recordRows(baseline, columns, cells);
    return cells;
  };
  // A failure in the first batch can still be an ordinary error answer.
  const first = await batches.next();
  const opening = first.done ? [] : await cellsOf(first.value);
  async function* rows(): AsyncGenerator<SheetCell[][]> {
    // Were these rows kept to the end, V8 would expect the same of all later ones, and collect them late.
    yield opening.splice(0);
    for await (const batch of batches) yield await cellsOf(batch);
  }
  const { name, title } = call.table;
  return writeFile(name, format, { title, columns, batches: rows(), locale: call.context.locale }, baseline);
}
