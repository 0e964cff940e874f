// The grid needs these facts about actions to draw its controls, before the actions' own code has loaded.
import type { ActionConfig, ColumnConfig } from '../../wire/config.js';
import type { DataTableRow } from '../../wire/list.js';
import type { Screen } from '../screen.js';

/** Tells whether the action is a link that the browser can follow without our code. */
export function isPlainLink({ link, download, confirmation }: ActionConfig): boolean {
  return link && !download && !confirmation;
}

export function isDangerous({ type }: ActionConfig): boolean {
  return type === 'delete' || type === 'purge';
}

/** Gives the URL to which a switch or a cell of this row saves, if the caller may edit the row. */
export function editUrlOf({ config }: Screen, row: DataTableRow): string | undefined {
  return config.actions.some(({ type, link }) => type === 'edit' && !link)
    ? row.actions?.find(({ name }) => name === 'edit')?.url
    : undefined;
}

/** Tells whether the server would take a change to this cell. */
export function canChange(screen: Screen, row: DataTableRow, { key, editable }: ColumnConfig): boolean {
  return editable && !row._readOnly?.includes(key) && editUrlOf(screen, row) !== undefined;
}

export function editsInPlace(screen: Screen, row: DataTableRow, column: ColumnConfig): boolean {
  return column.editInPlace === true && !column.renderAsSwitch && canChange(screen, row, column);
}

/** Gives the bulk actions that at least one of these rows allows. */
export function bulkActionsFor({ config }: Screen, rows: readonly DataTableRow[]): ActionConfig[] {
  const allowed = new Set(rows.flatMap(({ actions = [] }) => actions.map(({ name }) => name)));
  return config.actions.filter(({ bulk, name }) => bulk && allowed.has(name));
}
