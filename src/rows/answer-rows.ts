import type { SourceRow } from '../source/source.js';
import type { DataTableRow } from '../wire/list.js';
import type { Caller } from './caller.js';
import { isEditedInCell, type RowLayout } from './layout.js';
import { presentRows } from './present.js';

/** Makes the rows that the caller gets. A template or a hook cannot know who is asking, so it may have filled a hidden cell. */
export async function answerRows(
  caller: Caller,
  layout: RowLayout,
  sources: readonly SourceRow[],
): Promise<DataTableRow[]> {
  const rows = await presentRows(caller, layout, sources);
  const secrets = layout.shown.filter(({ options }) => options.readableIf);
  const cells = layout.shown.filter((column) => isEditedInCell(column, layout.buttons));
  if (secrets.length + cells.length === 0) return rows;
  const verdicts = new Map(sources.map(({ id, verdict }) => [id, verdict]));
  for (const row of rows) {
    const verdict = verdicts.get(row.DT_RowId);
    // No rule has admitted a row that a hook made up.
    for (const { key } of secrets) if (verdict?.hidden.has(key) ?? true) row[key] = null;
    const locked = cells.filter(({ key }) => verdict?.locked.has(key));
    if (locked.length > 0) row._readOnly = locked.map(({ key }) => key);
  }
  return rows;
}
