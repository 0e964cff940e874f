import { formatCount } from '../../wire/cell-format.js';
import { html } from '../../wire/html.js';
import { type RelatedConfig, urlWithId } from '../../wire/links.js';
import { find, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { asCounts } from '../server/answers.js';
import type { Store } from '../state/store.js';
import { moveAmongTabs, tab } from '../views/tabs.js';

interface Related {
  readonly config: RelatedConfig;
  readonly tab: HTMLElement;
  readonly pane: HTMLElement;
}

/** Names a related table in the URL. One table may be listed twice, by different columns. */
const keyOf = ({ table, by }: RelatedConfig): string => `${table}.${by}`;

/** Shows a tab for each table that is related to one row. A table is loaded when its tab is first opened. */
export class RelatedTables {
  readonly element: HTMLElement;
  private readonly all: Related[];

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly id: string,
  ) {
    this.all = screen.config.related!.map((config, index) => {
      const name = `dt-related-${index}`;
      const made = tab(html`${config.title} <span class="dt-count"></span>`, () =>
        store.change({ related: index > 0 ? keyOf(config) : '' }, true),
      );
      made.id = `${name}-tab`;
      made.setAttribute('aria-controls', name);
      return {
        config,
        tab: made,
        pane: make(html`<div id="${name}" role="tabpanel" aria-labelledby="${made.id}"></div>`),
      };
    });
    const tabs = make(html`<div class="dt-tabs" role="tablist" aria-label="${screen.texts.related}"></div>`);
    tabs.append(...this.all.map((one) => one.tab));
    tabs.addEventListener('keydown', (event) => moveAmongTabs(event, tabs, screen.root));
    this.element = make(html`<div class="dt-related"></div>`);
    this.element.append(tabs, ...this.all.map(({ pane }) => pane));
    this.showChosen();
  }

  showChosen(): void {
    const chosen = this.all.find(({ config }) => keyOf(config) === this.store.state.related) ?? this.all[0]!;
    for (const one of this.all) {
      Object.assign(one.tab, { ariaSelected: String(one === chosen), tabIndex: one === chosen ? 0 : -1 });
      one.pane.hidden = one !== chosen;
    }
    if (!chosen.pane.hasChildNodes()) chosen.pane.append(this.screen.nest(urlWithId(chosen.config.url, this.id)));
  }

  /** Reads the loaded tables again, since a change to the row or to one of them may have changed the others. */
  reload(): void {
    for (const table of this.element.querySelectorAll('data-table')) table.reload();
  }

  /** Counts one table at a time, so that it never takes more than one connection from the rows. */
  async count(signal: AbortSignal): Promise<void> {
    const { screen } = this;
    for (const { config, tab } of this.all) {
      const url = urlWithId(config.countsUrl, this.id);
      // The tab works without its count, and opening it tells what is wrong.
      const counts = await screen.server.json(asCounts, url, { signal }).catch(() => undefined);
      if (signal.aborted) return;
      find(tab, '.dt-count').textContent = counts
        ? formatCount(counts.recordsTotal, screen, counts.atLeast?.recordsTotal)
        : '';
    }
  }
}
