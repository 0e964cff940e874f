import { formatCount } from '../../wire/cell-format.js';
import type { ActionConfig } from '../../wire/config.js';
import { html } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import { loadActions } from '../actions/load.js';
import { bulkActionsFor, isDangerous } from '../actions/offers.js';
import type { Chosen } from '../actions/on-selection.js';
import { button, find, findAll, make, oneAtATime } from '../dom.js';
import type { DataTableSelection } from '../events.js';
import { iconAndLabelOf, type Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import { matchQuery, type Query, sortText } from '../state/table-state.js';
import type { Grid } from './grid.js';
import { unlistedAmong } from './unlisted-rows.js';

function asBody(query: Query): Record<string, string | string[]> {
  const values = new URLSearchParams(query);
  return Object.fromEntries(query.map(([name, value]) => [name, name.endsWith('[]') ? values.getAll(name) : value]));
}

/** Keeps the ticked rows through paging and reloads, and shows the bar that acts on them. */
export class Selection {
  readonly element = make(
    html`<div class="dt-selection" hidden><strong role="status"></strong><span class="dt-limit"></span></div>`,
  );
  /** These rows kept the last action from running. */
  private refused = new Set<string>();
  /** These are the ticked rows, or the unticked ones when `allMatching` is set. */
  private readonly ids = new Set<string>();
  private allMatching = false;
  /** These unticked rows have left the list. They stay unticked in case they come back. */
  private unlisted = new Set<string>();
  /** This goes up with each check of the list and each new selection, so that a late answer can be ignored. */
  private listChecks = 0;
  /** Each ticked row is kept as it last was on the page. */
  private readonly seen = new Map<string, DataTableRow>();
  private readonly buttons = new Map<ActionConfig, HTMLElement>();
  /** A range that is ticked with Shift begins at this row. */
  private anchor?: string;
  private lastEmitted = JSON.stringify(this.describe(0));
  private readonly selectAll = button('', 'btn-link', () => this.reset(true));

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
  ) {
    const clear = button(screen.texts.clearSelection, 'btn-link me-auto', () => this.reset(false));
    const run = oneAtATime((action: ActionConfig) => this.run(action));
    for (const action of screen.config.actions.filter(({ bulk }) => bulk)) {
      const className = isDangerous(action) ? 'btn-danger' : 'dt-tool';
      const made = button(iconAndLabelOf(screen, action), className, () => run(action));
      this.buttons.set(action, made);
    }
    this.element.append(this.selectAll, clear, ...this.buttons.values());
    // Another search matches other rows, so it clears the selection.
    store.watch(matchQuery, (_, before) => before && this.reset(false));
    grid.counted.on(() => this.draw());
    // If the check fails, the server still refuses an action on a row that has left the list.
    grid.refreshed.on(() => void this.checkList().catch(() => undefined));
  }

  get count(): number {
    if (!this.allMatching) return this.ids.size;
    return this.grid.matches.count - [...this.ids].filter((id) => !this.unlisted.has(id)).length;
  }

  has(id: string): boolean {
    return this.ids.has(id) !== this.allMatching;
  }

  /** Gives the ticked rows by their ids, or as all that match except some. */
  chosen(): { ids: string[] } | { except: string[] } {
    if (!this.allMatching) return { ids: [...this.ids] };
    if (!this.grid.clientSide) return { except: [...this.ids] };
    return { ids: this.loadedIds().filter((id) => this.has(id)) };
  }

  /** Shows the tick boxes of a table that has no bulk action, where they serve only an export. */
  begin(): void {
    this.grid.showTicks();
    this.grid.table.querySelector<HTMLElement>('[data-select=row]')?.focus();
  }

  tickPage(ticked: boolean): void {
    this.tick(this.shownIds(), ticked);
  }

  tickRow(id: string, ticked: boolean, sinceLast: boolean): void {
    if (!this.grid.hasTicks && !this.screen.config.urls.export) return;
    this.grid.showTicks();
    const shown = this.shownIds();
    const ends = [shown.indexOf(id), shown.indexOf(this.anchor ?? id)];
    this.anchor = id;
    this.tick(sinceLast && !ends.includes(-1) ? shown.slice(Math.min(...ends), Math.max(...ends) + 1) : [id], ticked);
  }

  /** Drops rows that have left the list, since the user could no longer untick them. */
  forget(ids: readonly string[]): void {
    for (const id of ids) this.ids.delete(id);
    this.draw();
  }

  /** Finds the ticked rows that a change has taken out of the whole list, and not only off this page. */
  private async checkList(): Promise<void> {
    const { screen, grid } = this;
    const check = ++this.listChecks;
    const loaded = new Set(this.loadedIds());
    const unseen = [...this.ids].filter((id) => !loaded.has(id));
    if (unseen.length + this.unlisted.size === 0 || !(grid.clientSide || screen.config.urls.bulk)) return;
    const unlisted = grid.clientSide ? unseen : await unlistedAmong(screen, unseen, matchQuery(this.store.state));
    if (check !== this.listChecks) return;
    if (this.allMatching) this.unlisted = new Set(unlisted);
    this.forget(this.allMatching ? [] : unlisted);
  }

  /** Gives the matching rows that the browser has: one page, or all of them in client-side mode. */
  private loadedIds(): string[] {
    const { api, clientSide } = this.grid;
    return clientSide
      ? api
          .rows({ search: 'applied' })
          .data()
          .toArray()
          .map((row) => row.DT_RowId)
      : this.shownIds();
  }

  private shownIds(): string[] {
    return this.grid.shownRows().map(([, row]) => row.DT_RowId);
  }

  private tick(ids: readonly string[], ticked: boolean): void {
    for (const id of ids) this.ids[ticked === this.allMatching ? 'delete' : 'add'](id);
    this.draw();
  }

  private describe(count: number): DataTableSelection {
    const { allMatching } = this;
    const listed = [...this.ids];
    return { ids: allMatching ? [] : listed, allMatching, except: allMatching ? listed : [], count };
  }

  private reset(allMatching: boolean): void {
    this.ids.clear();
    this.refused.clear();
    this.unlisted.clear();
    this.listChecks++;
    this.allMatching = allMatching;
    this.draw();
    if (allMatching) find(this.element, '.me-auto').focus();
  }

  private draw(): void {
    const { screen, count } = this;
    const { texts, config } = screen;
    const matches = this.grid.matches;
    const tooMany = matches.count > config.bulkRows;
    this.element.hidden = count <= 0;
    find(this.element, 'strong').textContent = fillIn(texts.selected, { count: formatCount(count, screen) });
    Object.assign(find(this.element, '.dt-limit'), {
      textContent: tooMany ? fillIn(texts.selectionLimit, { limit: formatCount(config.bulkRows, screen) }) : '',
      hidden: !tooMany || !config.urls.bulk,
    });
    this.selectAll.textContent = fillIn(texts.selectAll, { count: formatCount(matches.count, screen) });
    this.selectAll.hidden = this.allMatching || !matches.exact || count >= matches.count || tooMany;
    this.drawActions();
    this.drawTicks();
    const [before, now] = [this.lastEmitted, this.describe(count)];
    this.lastEmitted = JSON.stringify(now);
    if (this.lastEmitted !== before) screen.emit('dt-select', now);
  }

  /** Shows the actions that some ticked row allows. With `allMatching` most rows are unknown, so all are shown. */
  private drawActions(): void {
    const { screen, seen } = this;
    for (const [, row] of this.grid.shownRows()) seen.set(row.DT_RowId, row);
    for (const id of seen.keys()) if (!this.ids.has(id)) seen.delete(id);
    const allowed = bulkActionsFor(screen, [...seen.values()]);
    const suitsTab = ({ type }: ActionConfig): boolean =>
      ['restore', 'purge'].includes(type) === this.store.state.trash;
    for (const [action, made] of this.buttons)
      made.hidden = !(this.allMatching ? suitsTab(action) : allowed.includes(action));
  }

  private drawTicks(): void {
    const ticks = this.grid.shownRows().map(([node, row]) => {
      const ticked = this.has(row.DT_RowId);
      node.classList.toggle('dt-ticked', ticked);
      node.classList.toggle('dt-refused', ticked && this.refused.has(row.DT_RowId));
      for (const box of findAll<HTMLInputElement>(node, '[data-select]')) box.checked = ticked;
      return ticked;
    });
    for (const box of findAll<HTMLInputElement>(this.grid.api.table().header(), '[data-select]')) {
      box.checked = ticks.length > 0 && ticks.every(Boolean);
      box.indeterminate = !box.checked && ticks.some(Boolean);
    }
  }

  /** Sends the list's conditions with the ticked rows, so that the server refuses if one has left the list. */
  private request(): Chosen['request'] {
    const { count } = this;
    // A search in the browser matches other rows than the server's would.
    const state = { ...this.store.state, ...(this.grid.clientSide && { search: '' }) };
    const query = asBody([...matchQuery(state), ['sort', sortText(state.order)]]);
    const chosen = this.chosen();
    if ('except' in chosen) return { ...chosen, query, count };
    const isNarrowed = state.search !== '' || state.filters.length > 0 || state.declaredView !== '';
    return isNarrowed ? { query: { ...query, _ids: chosen.ids }, except: [], count } : { ...chosen, count };
  }

  private async run(action: ActionConfig): Promise<void> {
    const { screen, count } = this;
    const request = this.request();
    const described = this.describe(count);
    const rows = new Map([...this.seen, ...this.grid.shownRows().map(([, row]) => [row.DT_RowId, row] as const)]);
    const outcome = await (await loadActions(screen))?.runOnSelection(screen, action, { request, described, rows });
    if (outcome?.done) return this.reset(false);
    this.refused = new Set(outcome?.refused);
    this.draw();
  }
}
