import { readBoolean } from '../query/typed-boolean.js';
import { integerOf, textOf } from '../request/parameters.js';
import { shapeRows } from '../rows/client-shape.js';
import { presentRows, selectionFor, toJsonRow } from '../rows/present.js';
import type { Counts } from '../source/source.js';
import { badRequest } from '../support/errors.js';
import { coded, phrase, type Phrasebook } from '../support/message.js';
import type { DataTableCounts, DataTableResponse, DataTableRow } from '../wire/list.js';
import type { Call } from './call.js';
import { optionLists } from './options.js';
import { readPage } from './paging.js';
import { countsWanted, readQuery, summarizedColumns } from './query.js';

function wantsRaw({ parameters }: Call): boolean {
  return readBoolean(textOf(parameters.get('raw'), 'raw')) === true;
}

function countsAnswer({ total, filtered, atLeast, summary }: Counts): DataTableCounts {
  return {
    ...((atLeast?.total || atLeast?.filtered) && {
      atLeast: { recordsTotal: atLeast.total, recordsFiltered: atLeast.filtered },
    }),
    ...(summary && { summary }),
    recordsTotal: total,
    recordsFiltered: filtered,
  };
}

export async function listCounts(call: Call): Promise<DataTableCounts> {
  const counts = countsWanted(call) === 'filtered' ? 'filtered' : undefined;
  const { where, search } = (await readQuery(call)).query;
  return countsAnswer(await (await call.open()).counts({ where, search, counts, summarized: summarizedColumns(call) }));
}

/** One page. The pager's links lead to `path`. */
export async function list(call: Call, path: string, language?: Phrasebook): Promise<DataTableResponse> {
  const draw = integerOf(call.parameters.get('draw'), 'draw', 0);
  const escape = call.parameters.has('draw') && !wantsRaw(call);
  const request = await readQuery(call);
  const { reader, pager, cursors, ...page } = await readPage(call, request, path);
  const rows = await presentRows(call, page.rows);
  return {
    ...(await call.hooks.extra?.(call.context)),
    ...(countsWanted(call) !== 'later' && (await optionLists(call, reader, request.sent, escape))),
    ...(request.warnings.length > 0 && { warnings: request.warnings.map((warning) => phrase(warning, language)) }),
    ...(cursors && { cursors }),
    draw: draw ?? 0,
    ...countsAnswer(page),
    data: shapeRows(
      rows.map((row) => toJsonRow(row, escape)),
      request.sent,
    ),
    pager,
  };
}

export async function listAll(call: Call): Promise<{ data: DataTableRow[] }> {
  const { allRows } = call.table.limits;
  const { query } = await readQuery(call);
  const escape = !wantsRaw(call);
  const reader = await call.open();
  const rows = await reader.rows({ ...query, offset: 0, limit: allRows + 1 }, selectionFor(call));
  if (rows.length > allRows) throw badRequest(coded('tooManyToSend', { max: allRows }));
  return {
    ...(await call.hooks.extra?.(call.context)),
    data: (await presentRows(call, rows)).map((row) => toJsonRow(row, escape)),
  };
}
