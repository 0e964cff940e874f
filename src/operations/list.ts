import { readListRequest } from '../request/list-request.js';
import { integerOf, textOf } from '../request/parameters.js';
import { readBoolean } from '../query/typed-boolean.js';
import { shapeRows } from '../rows/client-shape.js';
import { presentRows, selectionFor, toJsonRow } from '../rows/present.js';
import { badRequest } from '../support/errors.js';
import type { DataTableResponse, DataTableRow } from '../wire/list.js';
import type { Call } from './call.js';
import { optionLists } from './options.js';
import { readPage } from './paging.js';

function wantsRaw({ parameters }: Call): boolean {
  return readBoolean(textOf(parameters.get('raw'), 'raw')) === true;
}

/** One page. The pager's links lead to `path`. */
export async function list(call: Call, path: string): Promise<DataTableResponse> {
  const draw = integerOf(call.parameters.get('draw'), 'draw', 0);
  const escape = call.parameters.has('draw') && !wantsRaw(call);
  const request = readListRequest(call.parameters, call);
  const { reader, total, filtered, atLeast, pager, cursors, summary, ...page } = await readPage(call, request, path);
  const rows = await presentRows(call, page.rows);
  return {
    ...(await call.hooks.extra?.(call.context)),
    ...(await optionLists(call, reader, request.sent, escape)),
    ...(request.warnings.length > 0 && { warnings: [...request.warnings] }),
    ...((atLeast?.total || atLeast?.filtered) && {
      atLeast: { recordsTotal: atLeast.total, recordsFiltered: atLeast.filtered },
    }),
    ...(cursors && { cursors }),
    ...(summary && { summary }),
    draw: draw ?? 0,
    recordsTotal: total,
    recordsFiltered: filtered,
    data: shapeRows(
      rows.map((row) => toJsonRow(row, escape)),
      request.sent,
    ),
    pager,
  };
}

export async function listAll(call: Call): Promise<{ data: DataTableRow[] }> {
  const { allRows } = call.table.limits;
  const { query } = readListRequest(call.parameters, call);
  const escape = !wantsRaw(call);
  const reader = await call.open();
  const rows = await reader.rows({ ...query, offset: 0, limit: allRows + 1 }, selectionFor(call));
  if (rows.length > allRows) throw badRequest(`Too many rows to send at once: the limit "allRows" is ${allRows}.`);
  return {
    ...(await call.hooks.extra?.(call.context)),
    data: (await presentRows(call, rows)).map((row) => toJsonRow(row, escape)),
  };
}
