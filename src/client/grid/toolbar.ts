import { formatCount } from '../../wire/cell-format.js';
import { html, type Markup } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { download } from '../actions/download.js';
import { loadActions } from '../actions/load.js';
import { afterTyping, button, find, icon, make, oneAtATime } from '../dom.js';
import { menu } from '../floating/menu.js';
import { columnOf, loadPart, type Screen } from '../screen.js';
import { possibleGrouping } from '../state/grouping.js';
import type { Store } from '../state/store.js';
import { matchQuery, type Query, sortText } from '../state/table-state.js';
import type { Grid } from './grid.js';
import { actionButton } from './row-buttons.js';
import type { Selection } from './selection.js';

const FORMATS = Object.entries({ csv: 'CSV', xlsx: 'Excel' });

function iconAndLabel(name: string, label: string): Markup {
  return html`${icon(name)}<span>${label}</span>`;
}

export function searchBox({ texts }: Screen, store: Store): HTMLElement {
  const box = make(
    html`<label class="dt-search-box">${icon('search')}<input class="form-control form-control-sm" type="search" placeholder="${texts.search}" aria-label="${texts.search}"></label>`,
  );
  const input = find<HTMLInputElement>(box, 'input');
  const search = (): void => store.change({ search: input.value });
  input.addEventListener('input', afterTyping(search));
  input.addEventListener('keydown', ({ key, isComposing }) => key === 'Enter' && !isComposing && search());
  store.watch(
    (state) => state.search,
    (text) => input.value === text || (input.value = text),
  );
  return box;
}

export function groupMenu(screen: Screen, store: Store, grid: Grid): HTMLElement[] {
  const { config, texts, closed } = screen;
  const columns = config.columns.filter(({ groupable }) => groupable);
  if (!config.urls.groups || grid.clientSide || columns.length === 0) return [];
  const items = (close: () => void): HTMLElement[] =>
    [{ key: '', title: texts.noGroups }, ...columns].map(({ key, title }) => {
      const item = button(html`${icon('check-lg')}${title}`, 'dt-item', () => {
        store.change(possibleGrouping(config, { ...store.state, group: key }));
        close();
      });
      return Object.assign(item, { ariaPressed: String(key === store.state.group) });
    });
  const made = menu(iconAndLabel('list-nested', texts.group), items, closed);
  store.watch(
    ({ group }) => columns.find(({ key }) => key === group)?.title,
    (label) => {
      find(made, 'summary').classList.toggle('dt-in-use', label !== undefined);
      find(made, 'summary span').textContent = label === undefined ? texts.group : fillIn(texts.groupedBy, { label });
    },
  );
  return [made];
}

export function columnsMenu(screen: Screen, store: Store, grid: Grid): HTMLElement {
  return menu(
    iconAndLabel('layout-three-columns', screen.texts.columns),
    async () => (await loadPart(screen, import('../columns/columns-menu.js')))?.columnItems(screen, store, grid),
    screen.closed,
  );
}

export function viewsMenu(screen: Screen, store: Store): HTMLElement {
  return menu(
    iconAndLabel('bookmark', screen.texts.views),
    async (close) => (await loadPart(screen, import('../views/views-menu.js')))?.viewItems(screen, store, close),
    screen.closed,
  );
}

/** Exports the columns on show, of all the rows that match or of the ticked ones. */
export function exportMenu(screen: Screen, store: Store, grid: Grid, selection: Selection): HTMLElement[] {
  const { config, texts, closed } = screen;
  const save = (format: string, onlyTicked: boolean): Promise<void> => {
    const { state } = store;
    const fields = grid.shownKeys.filter((key) => columnOf(screen, key).exportable);
    const query: Query = Object.entries({ format, fields: fields.join(), sort: sortText(state.order) });
    const chosen = selection.chosen();
    // A thousand ids do not fit in a URL.
    const ticked = { method: 'POST', body: 'ids' in chosen ? { _ids: chosen.ids } : { _except: chosen.except } };
    const options = { query: [...query, ...matchQuery(state)], ...(onlyTicked && ticked) };
    return download(screen, config.urls.export!, options, `${config.name}.${format}`);
  };
  const formats = (close: () => void): HTMLElement[] =>
    (selection.count > 0 ? [true, false] : [false]).flatMap((onlyTicked) =>
      FORMATS.map(([format, name]) => {
        const count = formatCount(selection.count, screen);
        return button(onlyTicked ? fillIn(texts.exportSelected, { format: name, count }) : name, 'dt-item', () => {
          close();
          return save(format, onlyTicked);
        });
      }),
    );
  const picking = (close: () => void): HTMLElement =>
    button(`${fillIn(texts.selectRow, { label: config.title })}…`, 'dt-item dt-apart', () => {
      close();
      selection.begin();
    });
  const items = (close: () => void): HTMLElement[] => [...formats(close), ...(grid.hasTicks ? [] : [picking(close)])];
  return config.urls.export ? [menu(iconAndLabel('download', texts.export), items, closed)] : [];
}

export function importButton(screen: Screen): HTMLElement[] {
  const action = screen.config.actions.find(({ type }) => type === 'import');
  if (!action) return [];
  const label = action.label ?? screen.texts.import;
  const open = async (): Promise<void> => {
    const importing = await loadPart(screen, import('../import/import-dialog.js'));
    if (importing) new importing.ImportDialog(screen, label);
  };
  return [button(iconAndLabel(action.icon ?? 'upload', label), action.className ?? 'dt-tool', oneAtATime(open))];
}

export function createButton(screen: Screen): HTMLElement[] {
  const action = screen.config.actions.find(({ type }) => type === 'create');
  if (!action?.url) return [];
  const open = async (): Promise<void> => (await loadActions(screen))?.openCreateForm(screen, action);
  return [actionButton(screen, [action, action.url], action.className ?? 'btn-primary', open)];
}
