import { formatCount } from '../../wire/cell-format.js';
import { find } from '../dom.js';
import type { Grid } from '../grid/grid.js';
import type { Screen } from '../screen.js';
import { asCounts } from '../server/answers.js';
import type { Store } from '../state/store.js';
import { matchQuery, type TableState } from '../state/table-state.js';
import type { Tabs } from './tabs.js';

/** Keeps on each tab the number of rows that a click on it would show. */
export class TabCounts {
  private counting = Promise.resolve();
  private waiting = false;
  /** Aborts when the search or the filters change, which makes the counts on their way wrong. */
  private current = new AbortController();
  private isOutdated = false;

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
    private readonly tabs: Tabs['fixed'],
  ) {
    if (tabs.size < 2 || !screen.config.urls.counts) return;
    store.watch(
      () => matchQuery(store.stateOfTab({ declaredView: '', trash: false })),
      (_, before) => before && this.forget(),
    );
    grid.drawn.on(() => this.isOutdated && this.count());
    grid.refreshed.on(() => this.count());
    screen.closed.addEventListener('abort', () => this.current.abort());
  }

  private forget(): void {
    this.current.abort();
    this.current = new AbortController();
    for (const tab of this.tabs.keys()) find(tab, '.dt-count').textContent = '';
    this.isOutdated = true;
    // The rows come first.
    if (!this.grid.isLoading) this.count();
  }

  /** Counts one tab at a time, so that it never takes more than one connection from the rows. */
  private count(): void {
    this.isOutdated = false;
    if (this.waiting) return;
    this.waiting = true;
    this.counting = this.counting.then(async () => {
      this.waiting = false;
      const { signal } = this.current;
      for (const [tab, state] of this.tabs) {
        const count = await this.countOf(this.store.stateOfTab(state), signal);
        if (signal.aborted) return;
        find(tab, '.dt-count').textContent = count;
      }
    });
  }

  private async countOf(state: TableState, signal: AbortSignal): Promise<string> {
    const { server, config } = this.screen;
    // The browser's own search may find other rows than the server's, and no number is better than a wrong one.
    if (this.grid.clientSide && state.search.trim() !== '') return '';
    try {
      const { recordsFiltered, atLeast } = await server.json(asCounts, config.urls.counts!, {
        query: [...matchQuery(state).filter(([, value]) => value !== ''), ['_counts', 'filtered']],
        signal,
      });
      // A table that does not count answers "at least 1", which is not worth showing.
      return atLeast?.recordsFiltered && recordsFiltered <= 1
        ? ''
        : formatCount(recordsFiltered, this.screen, atLeast?.recordsFiltered);
    } catch {
      // The tab works without its count, and opening it tells what is wrong.
      return '';
    }
  }
}
