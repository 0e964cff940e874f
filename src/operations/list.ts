import { answerRows } from '../rows/answer-rows.js';
import { shapeRows } from '../rows/client-shape.js';
import { listLayout } from '../rows/layout.js';
import { toJsonRow, toJsonRows } from '../rows/present.js';
import type { Counts } from '../source/source.js';
import { badRequest } from '../support/errors.js';
import { coded, phrase, type Phrasebook } from '../support/message.js';
import type { DataTableCounts, DataTableResponse, DataTableRow } from '../wire/list.js';
import { type Call, openList, summarizedColumns } from './call.js';
import { optionLists } from './options.js';
import { readPage } from './paging.js';
import { totalsAnswer } from './totals.js';

function countsAnswer({ total, filtered, atLeast, summary }: Counts): DataTableCounts {
  return {
    ...((atLeast?.total || atLeast?.filtered) && {
      atLeast: { recordsTotal: atLeast.total, recordsFiltered: atLeast.filtered },
    }),
    ...(summary && totalsAnswer(summary)),
    recordsTotal: total,
    recordsFiltered: filtered,
  };
}

export async function listCounts(call: Call): Promise<DataTableCounts> {
  const counts = call.parsed.counts() === 'filtered' ? 'filtered' : undefined;
  const { where, search } = (await call.parsed.list()).query;
  return countsAnswer(
    await (await openList(call)).counts({ where, search, counts, summarized: summarizedColumns(call) }),
  );
}

/** Lists one page. The pager's links lead to `path`. */
export async function list(call: Call, path: string, language?: Phrasebook): Promise<DataTableResponse> {
  const draw = call.parsed.draw();
  const escape = call.parsed.isFromDataTables && !call.parsed.wantsRaw();
  const request = await call.parsed.list();
  const layout = listLayout(call, call.parsed.listsTrash);
  const { reader, pager, cursors, page } = await readPage(call, layout, path);
  const rows = await answerRows(call, layout, page.rows);
  return {
    ...(await call.hooks.extra?.(call.context)),
    ...(call.parsed.counts() !== 'later' && (await optionLists(call, reader, request.sent, escape))),
    ...(request.warnings.length > 0 && { warnings: request.warnings.map((warning) => phrase(warning, language)) }),
    ...(cursors && { cursors }),
    draw: draw ?? 0,
    ...countsAnswer(page),
    data: shapeRows(toJsonRows(call, layout, rows, escape), request.sent),
    pager,
  };
}

export async function listAll(call: Call): Promise<{ data: DataTableRow[] }> {
  const { allRows } = call.table.limits;
  const { query } = await call.parsed.list();
  const escape = !call.parsed.wantsRaw();
  const reader = await openList(call);
  const layout = listLayout(call, call.parsed.listsTrash);
  const rows = await reader.rows({ ...query, offset: 0, limit: allRows + 1 }, layout);
  if (rows.length > allRows) throw badRequest(coded('tooManyToSend', { max: allRows }));
  return {
    ...(await call.hooks.extra?.(call.context)),
    data: (await answerRows(call, layout, rows)).map((row) => toJsonRow(row, escape)),
  };
}
