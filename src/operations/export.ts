import type { Readable } from 'node:stream';
import type { Column } from '../definition/definition.js';
import { writeCsv } from '../export/csv.js';
import { type Sheet, sheetCell, type SheetCell } from '../export/sheet.js';
import { MOST_XLSX_ROWS, writeXlsx } from '../export/xlsx.js';
import { textOf } from '../request/parameters.js';
import { presentRows, selectionFor } from '../rows/present.js';
import type { SourceRow } from '../source/source.js';
import { badRequest, quoted } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { Awaitable } from '../support/objects.js';
import type { Call } from './call.js';
import { readQuery } from './query.js';

export interface Download {
  readonly name: string;
  readonly type: string;
  readonly content: Readable;
}

interface Format {
  readonly type: string;
  readonly mostRows: number;
  readonly write: (sheet: Sheet) => Awaitable<Readable>;
}

const FORMATS = new Map<string, Format>([
  ['csv', { type: 'text/csv; charset=utf-8', mostRows: Infinity, write: writeCsv }],
  [
    'xlsx',
    {
      type: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
      mostRows: MOST_XLSX_ROWS,
      write: writeXlsx,
    },
  ],
]);

export function namedFormat(extension: string): Format & { extension: string } {
  const format = FORMATS.get(extension);
  if (!format) throw badRequest(`The format must be csv or xlsx, not ${quoted(extension)}.`);
  return { ...format, extension };
}

export function formatOf({ parameters }: Call): ReturnType<typeof namedFormat> {
  return namedFormat(textOf(parameters.get('format'), 'format') || 'csv');
}

export function isExportable({ options }: Column): boolean {
  return options.exportable !== false;
}

function chosenColumns({ columns, parameters }: Call): Column[] {
  const exportable = columns.filter(isExportable);
  const keys = new Set(textOf(parameters.get('fields'), 'fields').split(',').filter(Boolean));
  if (exportable.length === 0) throw badRequest('This table has no column to export.');
  if (keys.size === 0) return exportable;
  return [...keys].map((key) => {
    const column = exportable.find((candidate) => candidate.key === key);
    if (!column) throw badRequest(`There is no exportable column named ${quoted(key)}.`);
    return column;
  });
}

/** The list's own rows, in its order. Whatever can be refused is refused before the first byte. */
export async function exportRows(call: Call, signal: AbortSignal): Promise<Download> {
  const { extension, ...format } = formatOf(call);
  const columns = chosenColumns(call);
  const { query } = await readQuery(call);

  const viewer = { ...call, actions: { ...call.actions, list: [], columns: [] } };
  const { count, batches } = await (await call.open()).everything(query, selectionFor(viewer), signal);
  if (count > format.mostRows) {
    throw badRequest(coded('sheetFull', { count, max: format.mostRows }));
  }

  const cellsOf = async (batch: readonly SourceRow[]): Promise<SheetCell[][]> =>
    (await presentRows(viewer, batch)).map((row) =>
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
  const content = await format.write({
    title: call.table.title,
    columns,
    batches: rows(),
    locale: call.context.locale,
  });
  return { name: `${call.table.name}.${extension}`, type: format.type, content };
}
