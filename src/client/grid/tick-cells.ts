import { html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import { findAll, make } from '../dom.js';
import { nameOf, type Screen } from '../screen.js';

const added = new WeakMap<HTMLElement, HTMLElement>();

/** Makes a row's tick box. Without a row, it makes the box that ticks the whole page. */
export function tickBox(screen: Screen, row?: DataTableRow): Markup {
  const { texts } = screen;
  const label = row ? fillIn(texts.selectRow, { label: nameOf(screen, row) }) : texts.selectPage;
  return html`<input class="form-check-input" type="checkbox" data-select="${row ? 'row' : 'page'}" aria-label="${label}">`;
}

/** Adds tick boxes to a table that started without. They are no DataTables column, so column indexes stay true. */
export function addTickCells(screen: Screen, table: HTMLTableElement, rows: [HTMLElement, DataTableRow][]): void {
  const add = (line: HTMLElement | undefined, tag: string, box?: Markup): void => {
    if (!line || added.get(line)?.parentElement === line) return;
    if (!added.has(line))
      added.set(line, make(html`<${tag} class="dt-select" data-key="_select" data-dt-order="disable">${box}</${tag}>`));
    line.prepend(added.get(line)!);
  };
  const titles = table.tHead!.rows[0]!;
  add(titles, 'th', tickBox(screen));
  add(table.tFoot?.rows[0], 'td');
  for (const [line, row] of rows) add(line, 'td', tickBox(screen, row));
  for (const cell of findAll<HTMLTableCellElement>(table, 'td.dt-empty, td.dt-child'))
    cell.colSpan = titles.cells.length;
}
