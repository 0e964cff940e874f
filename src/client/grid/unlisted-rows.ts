import type { Screen } from '../screen.js';
import { asRows } from '../server/answers.js';
import type { Query } from '../state/table-state.js';

/** Gives those of the ids that no page of the list has. */
export async function unlistedAmong(
  { config, server, closed }: Screen,
  ids: readonly string[],
  query: Query,
): Promise<string[]> {
  const unlisted = new Set(ids);
  const length = Math.min(config.maxPageSize, config.bulkRows);
  for (let start = 0; start < ids.length; start += length) {
    // A thousand ids do not fit in a URL.
    const body = { _ids: ids.slice(start, start + length), start: 0, length, _counts: 'later' };
    const { data } = await server.json(asRows, config.urls.list, { method: 'POST', query, body, signal: closed });
    for (const row of data) unlisted.delete(row.DT_RowId);
  }
  return [...unlisted];
}
