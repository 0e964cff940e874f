// Loads a table's rows and counts. Counting can be slow, so it has its own request, once for each search:
// - A table that has proved small gets its counts in the request for its rows.
// - Otherwise both requests start together, and the rows wait a moment for the counts.
// - After a slow count, the next one starts only when the rows have come, so that it does not delay them.
import type { DataTableCounts } from '../../wire/list.js';
import type { Screen } from '../screen.js';
import { asCounts, asRows } from '../server/answers.js';
import { Signal } from '../signal.js';
import type { Query } from '../state/table-state.js';
import { type Rows, withCounts, withLeastCounts } from './counts.js';
import { pendingClick } from './press.js';
import { isTyping, typingEnded } from './typing.js';

// Counts that come within this time are drawn with the rows, so that a small table does not flicker.
const GRACE_MS = 150;
// Up to this size, counting costs about as much as finding the rows, and less than a second request.
const FEW_ROWS = 50_000;
const NO_ROWS: Rows = { data: [], recordsTotal: 0, recordsFiltered: 0 };

interface LoadState {
  /** Rows are `held` when they have come, but drawing them would take away what the user is typing or pressing. */
  phase: 'loading' | 'held' | 'loaded' | 'failed';
  /** A reload is `queued` behind a request for rows. If it aborted that request, a busy table would never get rows. */
  reload: 'none' | 'running' | 'queued';
  /** These parameters choose the rows, whatever their order and page. */
  match: Query;
  rowsRequest?: AbortController;
  /** These are the last rows that came, as the server sent them. A failure leaves them in place. */
  received: Rows;
  /** These are the same rows with the best counts that are known. */
  shown: Rows;
  countRequest?: { readonly stop: AbortController; readonly done: Promise<void> };
  /** These counts belong to `match`. After a reload they stay on show until new ones come. */
  counts?: DataTableCounts;
  /** The total of the whole table is taken from this answer until the next reload, since no search changes it. */
  total?: DataTableCounts;
  needsCount: boolean;
  countWasSlow: boolean;
  isSmall: boolean;
}

/** Reads one set of rows. */
export type RowSource = (signal: AbortSignal) => Promise<Rows>;

export class Loader {
  /** Fires when a reload begins. The grid answers by calling `load`. */
  readonly expired = new Signal();
  /** Fires when the first rows, or those of a reload, have been drawn. */
  readonly refreshed = new Signal();
  /** Fires when counts have come after their rows. */
  readonly counted = new Signal();
  private readonly state: LoadState = {
    phase: 'loaded',
    reload: 'running',
    match: [],
    received: NO_ROWS,
    shown: NO_ROWS,
    needsCount: true,
    countWasSlow: false,
    isSmall: false,
  };

  /** Without `countsUrl`, the counts always come with the rows. */
  constructor(
    private readonly screen: Screen,
    private readonly countsUrl: string | undefined,
  ) {
    screen.closed.addEventListener('abort', () => {
      this.state.rowsRequest?.abort();
      this.state.countRequest?.stop.abort();
    });
  }

  get phase(): LoadState['phase'] {
    return this.state.phase;
  }

  get shown(): Rows {
    return this.state.shown;
  }

  /** Reads the rows and the counts again, because the data may have changed. */
  reload(): void {
    const { state } = this;
    state.reload = state.phase === 'loading' ? 'queued' : 'running';
    if (state.reload === 'queued') return;
    state.needsCount = true;
    state.total = undefined;
    this.expired.emit();
  }

  /** Calls `draw` even after a failure, or DataTables would wait for ever. Only a later load prevents the call. */
  async load(match: Query, source: RowSource, draw: (rows: Rows) => void): Promise<void> {
    const { state, screen } = this;
    const { notices, root } = screen;
    const signal = this.begin(match);
    const rows = await source(signal).catch((error: unknown) => {
      if (!signal.aborted) notices.problem(error, screen.reload);
    });
    if (signal.aborted) return;
    root.removeAttribute('aria-busy');

    state.phase = 'held';
    do await (pendingClick(root) ?? typingEnded(root));
    while (pendingClick(root) ?? isTyping(root));
    if (signal.aborted) return;

    state.phase = rows ? 'loaded' : 'failed';
    if (rows) {
      this.show(rows);
      this.countIfNeeded();
      if (root.classList.contains('dt-failed')) notices.clear();
    }
    root.classList.toggle('dt-failed', !rows);

    const { reload, shown } = state;
    state.reload = 'none';
    draw(shown);
    if (rows) screen.emit('dt-load', { rows: shown.data });
    if (rows && reload !== 'none') this.refreshed.emit();
    if (reload === 'queued') this.reload();
  }

  /** Gives the source that reads a plain list from `url`. `paging` holds the order and the page. */
  list(url: string, paging: Query = []): RowSource {
    return async (signal) => {
      const { state } = this;
      const bringsCounts = state.isSmall && state.needsCount && !state.countRequest;
      const counting = bringsCounts ? this.withoutKnownTotal() : this.withoutCounts();
      const query: Query = [['raw', 'true'], ...paging, ...state.match, ...counting];
      const grace = bringsCounts ? undefined : this.countBesideRows();
      const [rows] = await Promise.all([this.screen.server.json(asRows, url, { query, signal }), grace]);
      signal.throwIfAborted();
      if (bringsCounts && rows.recordsFiltered !== undefined) {
        state.needsCount = false;
        this.keepCounts(rows as Rows);
      }
      return withLeastCounts(rows, paging);
    };
  }

  /** Aborts the earlier request for rows. The counts are dropped too, if they were for another search. */
  private begin(match: Query): AbortSignal {
    const { state } = this;
    state.rowsRequest?.abort();
    state.rowsRequest = new AbortController();
    state.phase = 'loading';
    this.screen.root.setAttribute('aria-busy', 'true');
    if (JSON.stringify(match) !== JSON.stringify(state.match)) {
      state.countRequest?.stop.abort();
      state.countRequest = state.counts = undefined;
      state.match = match;
      state.needsCount = true;
    }
    return state.rowsRequest.signal;
  }

  private show(rows: Rows): void {
    const { state } = this;
    state.received = rows;
    state.shown = this.countsUrl ? withCounts(rows, state.counts, state.total) : rows;
    this.screen.root.classList.toggle('dt-open-ended', state.shown.atLeast?.recordsFiltered === true);
  }

  /** Tells the server not to count. A count that is known helps it to find a page near the end. */
  private withoutCounts(): Query {
    const { counts } = this.state;
    if (!this.countsUrl) return [];
    const isExact = counts && !counts.atLeast?.recordsFiltered;
    return Object.entries({ _counts: 'later', ...(isExact && { _knownCount: String(counts.recordsFiltered) }) });
  }

  private withoutKnownTotal(): Query {
    return this.state.total ? [['_counts', 'filtered']] : [];
  }

  /** Starts to count, and resolves when the rows should wait for the counts no longer. */
  private async countBesideRows(): Promise<void> {
    const { state } = this;
    if (state.countWasSlow || !state.needsCount) return;
    this.countIfNeeded();
    await Promise.race([state.countRequest?.done, new Promise((resolve) => setTimeout(resolve, GRACE_MS))]);
  }

  private countIfNeeded(): void {
    const { state, countsUrl } = this;
    if (!countsUrl || !state.needsCount || state.countRequest) return;
    state.needsCount = false;
    const stop = new AbortController();
    state.countRequest = { stop, done: this.count(countsUrl, stop.signal) };
  }

  private async count(url: string, signal: AbortSignal): Promise<void> {
    const { state } = this;
    const { server, notices, reload } = this.screen;
    const start = performance.now();
    const isSlow = (): boolean => performance.now() - start > GRACE_MS;
    try {
      const counts = await server.json(asCounts, url, { query: [...state.match, ...this.withoutKnownTotal()], signal });
      signal.throwIfAborted();
      state.countRequest = undefined;
      state.countWasSlow = isSlow();
      this.keepCounts(counts);
      this.showLateCounts();
      // A reload lets a running count finish, or a busy table would never get one. It gets its own count now.
      this.countIfNeeded();
    } catch (error) {
      if (signal.aborted) return void (state.countWasSlow ||= isSlow());
      state.countRequest = undefined;
      state.needsCount = true;
      if (state.phase === 'loaded') notices.problem(error, () => (notices.clear(), reload()));
    }
  }

  private keepCounts(counts: DataTableCounts): void {
    const { state } = this;
    state.counts = counts;
    const total = (state.total ??= counts);
    state.isSmall = !total.atLeast?.recordsTotal && Math.max(total.recordsTotal, counts.recordsFiltered) <= FEW_ROWS;
  }

  private showLateCounts(): void {
    const press = pendingClick(this.screen.root);
    if (press) return void press.then(() => this.showLateCounts());
    if (this.state.phase !== 'loaded') return;
    this.show(this.state.received);
    this.counted.emit();
  }
}
