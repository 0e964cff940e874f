import { CellFormat, type Looks } from '../wire/cell-format.js';
import type { ActionConfig, ColumnConfig, DataTableConfig } from '../wire/config.js';
import { html, type Markup } from '../wire/html.js';
import type { DataTableRow } from '../wire/list.js';
import { icon } from './dom.js';
import type { Emit } from './events.js';
import type { Notices } from './messages/notices.js';
import type { Server } from './server/server.js';

/** Holds what every part of one table on the page shares. */
export interface Screen extends Looks {
  readonly config: DataTableConfig;
  readonly server: Server;
  readonly notices: Notices;
  readonly root: HTMLElement;
  /** Aborts when the table is taken down. */
  readonly closed: AbortSignal;
  /** Reads the current page again, in place. So do the tables around a nested one, whose rows may depend on it. */
  readonly reload: () => void;
  /** Fires an event on the `<data-table>` element. */
  readonly emit: Emit;
  /** This table is inside another table's row or panel. */
  readonly isNested: boolean;
  /** This is the menu beside the table, on a page of ours that has one. */
  readonly nav: HTMLElement | null;
  /** Makes a nested table, for an expanded row or for the panel. */
  readonly nest: (source: string) => HTMLElement;
}

const USUAL_ICONS: Record<string, string> = {
  detail: 'eye',
  edit: 'pencil',
  delete: 'trash',
  create: 'plus-lg',
  duplicate: 'copy',
};

export function labelOf({ texts }: Screen, { label, type, name }: ActionConfig): string {
  return label ?? (type === 'custom' ? name : texts[type]);
}

export function iconAndLabelOf(screen: Screen, action: ActionConfig): Markup {
  return html`${icon(action.icon ?? USUAL_ICONS[action.type])}<span>${labelOf(screen, action)}</span>`;
}

/** Gives the name by which the user knows a row: its `rowLabel`, its first visible text column, or else its id. */
export function nameOf(screen: Screen, row: DataTableRow): string {
  const { rowLabel, columns } = screen.config;
  const naming = rowLabel?.length
    ? rowLabel.map((key) => columnOf(screen, key))
    : [columns.find(({ kind, visible }) => kind === 'text' && visible)];
  const parts = naming.map((column) => column && new CellFormat(column, screen).of(row).text(row[column.key]));
  return parts.filter(Boolean).join(' ') || row.DT_RowId;
}

export function columnOf({ config }: Screen, key: string | undefined): ColumnConfig {
  return config.columns.find((column) => column.key === key)!;
}

/** Tells the user and the page around the table that a row was saved, and reloads the table. */
export function announceSave(
  screen: Screen,
  row?: DataTableRow,
  { created = false, message = screen.texts.saved } = {},
): void {
  screen.notices.success(message);
  screen.emit('dt-save', { row, created });
  screen.reload();
}

/** Waits for code that is imported on first use. If that fails, it tells the user and gives `undefined`. */
export function loadPart<Module>({ notices, texts }: Screen, loading: Promise<Module>): Promise<Module | undefined> {
  return loading.catch(() => void notices.problem(new Error(texts.unreachable)));
}

const MOST_COLUMNS_IN_SIGHT = 10;

export function isWide({ config }: Screen): boolean {
  return config.columns.filter(({ visible }) => visible).length > MOST_COLUMNS_IN_SIGHT;
}
