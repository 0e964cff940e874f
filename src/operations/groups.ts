import type { Column } from '../definition/definition.js';
import { groupedColumn } from '../request/group.js';
import { cellText } from '../source/cell-value.js';
import { readsEntities } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { DataTableGroups } from '../wire/list.js';
import type { CellValue, Option, Scalar } from '../wire/values.js';
import { type Call, openList, summarizedColumns } from './call.js';
import { totalsAnswer } from './totals.js';

function nameOf({ relatedKey, field }: Column, value: CellValue): { id: Scalar | null; label: string } {
  if (relatedKey && value !== null) return value as Option;
  const choice = field!.choices?.find((candidate) => String(candidate.value) === cellText(value));
  return { id: value as Scalar | null, label: choice?.label ?? cellText(value) };
}

export async function listGroups(call: Call, key: string): Promise<DataTableGroups> {
  const column = groupedColumn(call, key);
  const reader = column && (await openList(call));
  if (!reader || !readsEntities(reader)) throw new RequestError(404, coded('notGroupable', { text: quoted(key) }));
  const { where, order } = (await call.parsed.list()).query;
  const { offset, limit } = call.parsed.window();
  const direction = order.find(({ field }) => field === column.orderFields[0]?.id)?.direction ?? 'asc';
  const periods = call.parsed.periods(column);
  const query = { where, direction, periods, offset, limit: limit + 1, summarized: summarizedColumns(call) };
  const groups = await reader.groups(column, query);
  return {
    data: groups
      .slice(0, limit)
      .map(({ value, count, summary }) => ({ ...nameOf(column, value), count, ...totalsAnswer(summary) })),
    hasMore: groups.length > limit,
  };
}
