// Puts a table's parts together around one store.
import { html } from '../wire/html.js';
import { Arrangement } from './columns/arrangement.js';
import { TitleHandles } from './columns/title-handles.js';
import { make } from './dom.js';
import { FilterBar } from './filters/filter-bar.js';
import { Grid } from './grid/grid.js';
import type { Language } from './grid/language.js';
import { watchPresses } from './grid/press.js';
import { RowControls } from './grid/row-controls.js';
import { Selection } from './grid/selection.js';
import {
  columnsMenu,
  createButton,
  exportMenu,
  groupMenu,
  importButton,
  searchBox,
  viewsMenu,
} from './grid/toolbar.js';
import { Cursor } from './keyboard/cursor.js';
import { keepFocus } from './keyboard/focus-keeper.js';
import { isWide, loadPart, type Screen } from './screen.js';
import { Address } from './state/address.js';
import { Memory } from './state/memory.js';
import { Store } from './state/store.js';
import { matchQuery } from './state/table-state.js';
import { TabCounts } from './views/tab-counts.js';
import { Tabs } from './views/tabs.js';

export interface Setup {
  readonly language: Language;
  /** The browser's storage keeps the table's settings under this URL path. */
  readonly path: string;
  /** The table's events are dispatched on this element. */
  readonly host: HTMLElement;
  /** This goes before the name of each parameter in the page's URL. Without it, the URL is left alone. */
  readonly prefix?: string;
  readonly clientSide: boolean;
  /** The element's `src` or `params` have changed, so the page number and the open row in the URL are outdated. */
  readonly rowsChanged: boolean;
}

/** Scrolls to the first row after a new search, order or page. A reload leaves the scrolling alone. */
function startAtTop(store: Store, grid: Grid, cursor: Cursor): void {
  let isNew = false;
  store.watch(
    (state) => [matchQuery(state), state.order, state.page, state.group, state.period],
    (_, before) => (isNew = before !== undefined),
  );
  grid.drawn.on(() => {
    if (!isNew) return;
    isNew = false;
    cursor.rewind();
    grid.scroller.scrollTop = 0;
    if (grid.scroller.getBoundingClientRect().top < 0) grid.scroller.scrollIntoView({ block: 'start' });
  });
}

function loadPanelWhenNeeded(
  screen: Screen,
  store: Store,
  grid: Grid,
  host: HTMLElement,
  afterClosing: () => void,
): void {
  let panel: Promise<unknown> | undefined;
  const load = async (): Promise<void> => {
    const module = await loadPart(screen, import('./panel/record-panel.js'));
    if (module) new module.RecordPanel(screen, store, grid, afterClosing);
    else panel = undefined;
  };
  store.watch(
    ({ record }) => record,
    (record) => record && (panel ??= load()),
  );
  host.addEventListener(
    'dt-delete',
    ({ detail: { ids, allMatching } }) =>
      (allMatching || ids.includes(store.state.record)) && store.change({ record: '' }, true),
    { signal: screen.closed },
  );
}

function untickWhatLeaves({ closed }: Screen, store: Store, selection: Selection, host: HTMLElement): void {
  // Unticking is put off, so that the app hears `dt-delete` or `dt-save` before it hears `dt-select`.
  const forget = (ids: string[]): void => queueMicrotask(() => selection.forget(ids));
  host.addEventListener('dt-delete', ({ detail }) => forget(detail.ids), { signal: closed });
  host.addEventListener('dt-save', ({ detail: { row } }) => store.state.trash && row && forget([row.DT_RowId]), {
    signal: closed,
  });
}

const MOST_ENTRIES_AT_A_GLANCE = 12;

function improveMenuIfLong(screen: Screen): void {
  const { nav, isNested, texts } = screen;
  if (nav && !isNested && nav.querySelectorAll('.dt-nav-tables a').length > MOST_ENTRIES_AT_A_GLANCE)
    void loadPart(screen, import('./page/long-menu.js')).then((part) => part?.improveLongMenu(nav, texts));
}

export function assemble(screen: Screen, { language, path, host, prefix, clientSide, rowsChanged }: Setup): Grid {
  const { config, root, closed } = screen;
  const address = prefix === undefined ? undefined : new Address(prefix);
  const store = new Store(config, new Memory(`nestjs-datatables:${path}`), address, closed);
  if (rowsChanged) store.change({ page: 1, record: '' }, true);

  const [tabs, filters] = [new Tabs(screen, store), new FilterBar(screen, store)];
  const toolbar = make(html`<div class="dt-toolbar"></div>`);
  const card = root.appendChild(make(html`<div class="dt-card dt-workbench"></div>`));
  card.classList.toggle('dt-wide', isWide(screen));
  card.append(tabs.element, toolbar, filters.element, filters.panel?.element ?? '');

  watchPresses(root);
  const grid = new Grid(screen, store, card, language, clientSide);
  const selection = new Selection(screen, store, grid);
  new RowControls(screen, store, grid, selection);
  untickWhatLeaves(screen, store, selection, host);
  // The selection's bar goes under the rows, so that they do not move when it appears.
  (grid.scroller.closest('.dt-container > *') ?? grid.scroller).after(selection.element);
  toolbar.append(
    searchBox(screen, store),
    filters.toggle,
    ...groupMenu(screen, store, grid),
    columnsMenu(screen, store, grid),
    ...(screen.isNested ? [] : [viewsMenu(screen, store)]),
    ...exportMenu(screen, store, grid, selection),
    ...importButton(screen),
    ...createButton(screen),
  );

  const cursor = new Cursor(screen, grid);
  const restoreFocus = keepFocus(screen, grid, cursor);
  startAtTop(store, grid, cursor);
  const arrangement = new Arrangement(screen, store, grid);
  new TitleHandles(screen, store, grid, arrangement);
  arrangement.arranged.on(() => {
    cursor.prepare();
    restoreFocus();
  });
  loadPanelWhenNeeded(screen, store, grid, host, restoreFocus);
  improveMenuIfLong(screen);
  new TabCounts(screen, store, grid, tabs.fixed);
  grid.refreshed.on(() => filters.panel?.forgetLists());
  return grid;
}
