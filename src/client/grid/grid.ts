// Keeps a DataTables instance and the store in step. Either may change the page, the order or the search.
import DataTable, { type Api } from 'datatables.net-bs5';
import { formatCount, pageSizesOf } from '../../wire/cell-format.js';
import { html } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import { focusedIn, make } from '../dom.js';
import type { Groups } from '../groups/groups.js';
import type { Screen } from '../screen.js';
import { Signal } from '../signal.js';
import type { Store } from '../state/store.js';
import { matchQuery, type Query, sortText, tabQuery, type TableState } from '../state/table-state.js';
import { columnOptions } from './columns.js';
import type { Rows } from './counts.js';
import type { Language } from './language.js';
import { Footer } from './footer.js';
import { Loader, type RowSource } from './loader.js';
import { obeyShortExclusions } from './short-exclusions.js';
import { addTickCells } from './tick-cells.js';

/** DataTables asks for rows in this shape. */
interface DataTablesRequest {
  readonly draw?: number;
  readonly start: number;
  readonly length: number;
  readonly search: { value: string };
  readonly order: { column: number; dir: string }[];
}

/** DataTables' API does not reach these parts of its settings. */
interface Settings {
  displayStartInit: number;
  recordsTotal: number;
  recordsDisplay: number;
  callbacks: { draw: ((settings: unknown) => void)[] };
}

/** Gives a text that changes whenever the state asks for other rows. */
function rowsKeyOf(state: TableState): string {
  const { order, page, perPage, group, period, chart } = state;
  return JSON.stringify([matchQuery(state), order, page, perPage, group, period, chart]);
}

/** Gives the parameters that the server applies even when the browser pages, sorts and searches. */
function serverFilters(state: TableState): Query {
  return [...state.filters, ...tabQuery(state)];
}

export class Grid {
  readonly api: Api<DataTableRow>;
  readonly table: HTMLTableElement;
  readonly scroller: HTMLElement;
  /** Fires when the rows have been replaced. */
  readonly drawn = new Signal();
  /** Fires when the pager and the totals have been drawn, which happens with the rows and again with late counts. */
  readonly counted = new Signal();
  /** Fires when the first rows, or those of a reload, have been drawn. */
  readonly refreshed: Signal;
  /** Fires when columns have been shown or hidden. */
  readonly columnsChanged = new Signal();
  /** A table with a bulk action always has tick boxes. Any other gets them when the user asks. */
  hasTicks: boolean;
  private readonly loader: Loader;
  /** These are the keys of DataTables' columns, by index. */
  private readonly keys: string[];
  private readonly footer: Footer;
  private groups?: Groups;
  /** This is `rowsKeyOf` the state that DataTables has. It keeps DataTables and the store from echoing each other. */
  private rowsKey: string;
  private info = '';

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    card: HTMLElement,
    private readonly language: Language,
    readonly clientSide: boolean,
  ) {
    const { config, closed } = screen;
    const { state } = store;
    const columns = columnOptions(screen, store);
    this.keys = columns.map(({ name }) => name);
    this.hasTicks = Boolean(config.urls.bulk);
    this.rowsKey = rowsKeyOf(state);
    this.loader = new Loader(screen, clientSide ? undefined : config.urls.counts);
    this.refreshed = this.loader.refreshed;

    this.footer = new Footer(screen, clientSide);
    const totals = this.footer.isNeeded && html`<tfoot><tr>${columns.map(() => html`<td></td>`)}</tr></tfoot>`;
    this.table = card.appendChild(make(html`<table class="table" aria-label="${config.title}">${totals}</table>`));
    const api = (this.api = new DataTable<DataTableRow>(this.table, {
      autoWidth: false,
      layout: {
        topStart: null,
        topEnd: null,
        bottomStart: ['info', 'pageLength'],
        bottomEnd: { paging: { buttons: innerWidth < 576 ? 3 : 7, boundaryNumbers: innerWidth >= 576 } },
      },
      lengthMenu: pageSizesOf(config, state.perPage),
      language: language.option,
      ...config.client,
      columns,
      serverSide: !clientSide,
      pageLength: state.perPage,
      displayStart: (state.page - 1) * state.perPage,
      order: this.orderOf(state),
      search: { search: state.search },
      ajax: (request: DataTablesRequest, callback: (answer: object) => void) => this.load(request, callback),
      infoCallback: (_settings: unknown, start: number, end: number, _all: number, count: number) =>
        this.infoOf(start, end, count),
    } as never));
    this.scroller = this.table.parentElement!;
    this.scroller.classList.add('dt-scroll');
    Object.assign(this.scroller, { role: 'region', ariaLabel: config.title });
    this.keys.forEach((key, index) => {
      for (const cell of [api.column(index).header(), api.column(index).footer()]) cell?.setAttribute('data-key', key);
    });

    if (clientSide) obeyShortExclusions(api);
    api.on('draw', () => this.afterDraw());
    api.on('column-visibility', () => this.columnsChanged.emit());
    this.loader.expired.on(() => {
      this.groups?.forget();
      this.draw();
    });
    this.loader.counted.on(() => this.drawCounts());
    store.watch(
      (now) => [serverFilters(now), rowsKeyOf(now)] as const,
      ([filters, rowsKey], before) => rowsKey !== this.rowsKey && this.draw(String(filters) !== String(before?.[0])),
    );
    closed.addEventListener('abort', () => api.destroy(true));
  }

  /** Tells how many rows match, and whether that count is exact. */
  get matches(): { count: number; exact: boolean } {
    const { phase, shown } = this.loader;
    return { count: this.api.page.info().recordsDisplay, exact: phase !== 'failed' && !shown.atLeast?.recordsFiltered };
  }

  get isLoading(): boolean {
    return this.loader.phase === 'loading' || this.loader.phase === 'held';
  }

  /** Gives the keys of the visible columns, in the user's order. */
  get shownKeys(): string[] {
    return this.store.state.layout.order.filter((key) => this.api.column(`${key}:name`).visible());
  }

  shownRows(): [HTMLTableRowElement, DataTableRow][] {
    const rows = this.api.rows({ page: 'current' });
    const data = rows.data().toArray();
    return rows
      .nodes()
      .toArray()
      .map((node, index) => [node, data[index]!]);
  }

  rowAround(element: Element): DataTableRow | undefined {
    return this.shownRows().find(([node]) => node.contains(element))?.[1];
  }

  showTicks(): void {
    if (this.hasTicks) return;
    this.hasTicks = true;
    this.columnsChanged.emit();
  }

  reload(): void {
    this.loader.reload();
  }

  private get settings(): Settings {
    return this.api.settings()[0] as unknown as Settings;
  }

  private get isGrouped(): boolean {
    return this.store.state.group !== '' && !this.clientSide;
  }

  private orderOf({ order }: TableState): [number, string][] {
    return order.map(([key, direction]) => [this.keys.indexOf(key), direction]);
  }

  /** Passes the store's page, order and search to DataTables, and has it draw. */
  private draw(rowsChanged = true): void {
    const { api } = this;
    const { state } = this.store;
    this.rowsKey = rowsKeyOf(state);
    api.order(this.orderOf(state) as never).search(state.search);
    if (api.page.len() > 0 && api.page.len() !== state.perPage) api.page.len(state.perPage);
    // The API refuses a page that the previous result did not have.
    this.settings.displayStartInit = (state.page - 1) * state.perPage;
    if (rowsChanged || !this.clientSide) api.ajax.reload(undefined, false);
    else api.draw(false);
  }

  /** Passes DataTables' page, order and search to the store. */
  private updateStore({ start, length, search, order }: DataTablesRequest, replace = false): void {
    const changes = {
      ...(length > 0 && { page: Math.floor(start / length) + 1, perPage: length }),
      order: order.filter(({ dir }) => dir).map(({ column, dir }): [string, string] => [this.keys[column]!, dir]),
      search: search.value,
    };
    const rowsKey = rowsKeyOf({ ...this.store.state, ...changes });
    if (rowsKey === this.rowsKey) return;
    this.rowsKey = rowsKey;
    this.store.change(changes, replace);
  }

  /** Answers DataTables when it asks for rows. */
  private load(request: DataTablesRequest, callback: (answer: object) => void): void {
    if (!this.clientSide) this.updateStore(request);
    const { state } = this.store;
    const draw = (rows: Rows): void => {
      const focused = focusedIn(document);
      callback({ ...rows, draw: request.draw });
      // Drawing takes a nested table out of the page and puts it back, which drops the focus.
      if (focused?.isConnected && document.activeElement === document.body) focused.focus({ preventScroll: true });
    };
    void this.loader.load(
      this.clientSide ? serverFilters(state) : matchQuery(state),
      this.sourceOf(request, state),
      draw,
    );
  }

  private sourceOf({ start, length }: DataTablesRequest, state: TableState): RowSource {
    const { loader, screen } = this;
    if (this.clientSide)
      return async (signal) =>
        (await Promise.all([loader.list(screen.config.urls.all)(signal), this.footer.prepare()]))[0];
    const paging = Object.entries({ start: `${start}`, length: `${length}`, sort: sortText(state.order) });
    if (!this.isGrouped) return loader.list(screen.config.urls.list, paging);
    return async (signal) => {
      const { Groups } = await import('../groups/groups.js');
      return (this.groups ??= new Groups(screen, this.store, this.scroller, () => this.draw())).read(state, signal);
    };
  }

  private infoOf(start: number, end: number, count: number): string {
    const { screen, loader } = this;
    // After a failure, the rows are still those of the earlier page.
    if (loader.phase === 'failed') return this.info;
    const atLeast = loader.shown.atLeast?.recordsFiltered === true;
    return (this.info = this.isGrouped
      ? html`${fillIn(screen.texts.rowCount, { count: formatCount(count, screen, atLeast) })}`.markup
      : this.language.info(start - 1, Math.max(0, end - start + 1), count, atLeast));
  }

  private afterDraw(): void {
    const { api, store, screen } = this;
    const { start, length, pages } = api.page.info();
    const isLoaded = this.loader.phase === 'loaded';
    if (isLoaded && this.clientSide) {
      const order = (api.order() as unknown as [number, string][]).map(([column, dir]) => ({ column, dir }));
      this.updateStore({ start, length, order, search: { value: api.search() as string } }, store.state.page > pages);
    }
    // The page is past the end when its last row has been deleted, or when a bookmark is old.
    if (isLoaded && pages > 0 && store.state.page > pages) store.change({ page: pages }, true);

    const { trash, search, filters } = store.state;
    const nothing = this.table.querySelector('td.dt-empty');
    if (nothing && isLoaded && trash && !search && filters.length === 0) nothing.textContent = screen.texts.emptyTrash;
    if (isLoaded && !this.isGrouped) this.groups?.clear();
    screen.root.classList.toggle('dt-grouped', this.isGrouped);
    this.drawExtraCells();
    this.drawn.emit();
    this.drawTotals();
  }

  /** Adds the tick boxes and the group headings that DataTables knows nothing of. */
  drawExtraCells(): void {
    if (this.hasTicks && !this.screen.config.urls.bulk) addTickCells(this.screen, this.table, this.shownRows());
    if (this.isGrouped) this.groups?.draw(this.table, this.shownKeys, this.shownRows());
  }

  /** Draws late counts in the pager, the line beside it and the totals. A full redraw would replace the rows too. */
  private drawCounts(): void {
    const { settings } = this;
    const { recordsTotal, recordsFiltered } = this.loader.shown;
    Object.assign(settings, { recordsTotal, recordsDisplay: recordsFiltered });
    for (const draw of settings.callbacks.draw) draw.call(this.api, settings);
    this.drawTotals();
  }

  private drawTotals(): void {
    this.footer.draw(this.api, this.loader.shown);
    this.counted.emit();
  }
}
