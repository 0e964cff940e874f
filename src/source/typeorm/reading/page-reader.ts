// Each statement costs an ordinary list more than its rows do, so the cells come with the keys wherever they can.
import type { Selection, SourceRow } from '../../source.js';
import type { Access } from '../access.js';
import type { FoundKey } from '../planning/key-statement.js';
import type { KeyWindow, Matches } from '../planning/matches.js';
import { THRESHOLDS } from '../planning/thresholds.js';
import { liveRows } from '../sql/joins.js';
import { FALSE, ROOT } from '../sql/sql.js';
import type { Count, RowCounter } from './count-rows.js';
import { loadRows } from './load-rows.js';
import { COUNT, pageStatement } from './page-statement.js';

export class PageReader {
  /** Holds the rows whose cells have come with their keys. */
  private read?: Map<string, SourceRow>;

  constructor(
    private readonly access: Access,
    private readonly matches: Matches,
    private readonly selection: Selection,
  ) {}

  async keys(window: KeyWindow): Promise<FoundKey[]> {
    return this.fitsOneStatement(window) ? (await this.readWhole(window)).keys : this.matches.keys(window);
  }

  async keysAndCount(window: KeyWindow, counter: RowCounter): Promise<[FoundKey[], Count]> {
    const subquery = this.fitsOneStatement(window) && this.isQuickToCount(counter) && counter.subquery();
    if (!subquery) return Promise.all([this.keys(window), counter.count('exact')]);
    const { keys, count } = await this.readWhole(window, subquery);
    // An empty page has no row to carry the count.
    return [keys, count === undefined ? await counter.afresh() : counter.saw(count)];
  }

  /** Gives the rows of keys that the latest reading has found. */
  async rows(keys: readonly FoundKey[]): Promise<SourceRow[]> {
    const { access, selection, read } = this;
    const ids = keys.map(({ id }) => id);
    const isComplete = read && !selection.entities && !selection.lines?.length;
    return isComplete ? ids.map((id) => read.get(id)!) : loadRows(access, ids, selection, read);
  }

  private fitsOneStatement({ order, limit, backwards, withPositions }: KeyWindow): boolean {
    const { matches, selection } = this;
    const { schema } = this.access;
    if (!matches.isPlain || matches.where === FALSE || backwards || withPositions) return false;
    return (
      limit <= THRESHOLDS.wholePage &&
      // A view would be worked out whole to be joined, and a sort through a relation may have a plan of its own.
      schema.metadata.tableType !== 'view' &&
      (order.length === 0 || schema.resolved(order[0]!.field).hops.length === 0) &&
      // A to-many column waits for the keys anyway, and the other cells are read meanwhile.
      !selection.columns.some(({ field }) => field?.many)
    );
  }

  /** Any other count may be slow, and so runs beside the page, on a connection that is meant for counts. */
  private isQuickToCount(counter: RowCounter): boolean {
    const { sql, schema } = this.access;
    const wasSmall = (counter.lastSeen() ?? Infinity) <= THRESHOLDS.fewRows;
    return wasSmall && this.matches.where === liveRows(sql, schema.metadata, ROOT);
  }

  private async readWhole(
    { order, limit, offset }: KeyWindow,
    count?: string,
  ): Promise<{ keys: FoundKey[]; count?: number }> {
    const { access } = this;
    const statement = pageStatement(access, this.selection.columns, order);
    const text = statement.text(this.matches.where, limit, offset, count);
    const results = await access.sql.run(access.session, text, 'whole-page plan');
    // A join repeats a row whose key names several related ones.
    const read = (this.read = new Map<string, SourceRow>());
    for (const row of results.map(statement.rowOf)) read.set(row.id, row);
    return { keys: [...read.values()], count: count && results[0] ? Number(results[0][COUNT]) : undefined };
  }
}
