// Works out the counts to show. A count that is flagged in `atLeast` is only a lower bound.
import type { DataTableCounts, DataTableRow } from '../../wire/list.js';
import type { RowsAnswer } from '../server/answers.js';
import type { Query } from '../state/table-state.js';

export type Rows = DataTableCounts & { data: DataTableRow[] };

/** Where an envelope has dropped the counts, the rows show how many there are at least. */
export function withLeastCounts(rows: RowsAnswer, paging: Query): Rows {
  if (rows.recordsFiltered !== undefined) return rows as Rows;
  const { start = 0, length } = Object.fromEntries(paging);
  const more = rows.data.length === Number(length);
  const count = Number(start) + rows.data.length + Number(more);
  return {
    ...rows,
    recordsTotal: count,
    recordsFiltered: count,
    atLeast: { recordsTotal: true, recordsFiltered: more },
  };
}

/** Adds counts that were read separately. An exact count that came with the rows wins, because it is newer. */
export function withCounts(rows: Rows, counts?: DataTableCounts, total?: DataTableCounts): Rows {
  const usesOwnCount = !rows.atLeast?.recordsFiltered || !counts;
  const filtered = usesOwnCount ? rows.recordsFiltered : Math.max(rows.recordsFiltered, counts.recordsFiltered);
  const filteredIsBound = (usesOwnCount ? rows : counts).atLeast?.recordsFiltered === true;
  const all = rows.atLeast?.recordsTotal ? (total ?? counts ?? rows) : rows;
  const totalIsBound = all.atLeast?.recordsTotal === true;
  return {
    ...rows,
    summary: counts?.summary,
    summaryCurrencies: counts?.summaryCurrencies,
    recordsFiltered: filtered,
    // With a total of 0, DataTables would say that the table is empty, not that the search found nothing.
    recordsTotal: Math.max(all.recordsTotal, filtered, Number(totalIsBound)),
    atLeast: { recordsFiltered: filteredIsBound, recordsTotal: totalIsBound },
  };
}
