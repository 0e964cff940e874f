import type { ActionConfig } from '../../wire/config.js';
import type { DataTableRow } from '../../wire/list.js';
import { loadActions } from '../actions/load.js';
import { isPlainLink } from '../actions/offers.js';
import { findAll } from '../dom.js';
import { isOpenFrom, openPopover } from '../floating/popover.js';
import { holdKeys } from '../keyboard/type-ahead.js';
import { columnOf, type Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import { ExpandedRows } from './expanded-rows.js';
import { hintAtFullText, isCut, showFullText } from './full-text.js';
import type { Grid } from './grid.js';
import { actionButton, expands, foldedOffersOf, hasPanel, offersOf, withDangerClass } from './row-buttons.js';
import type { Selection } from './selection.js';

const CONTROL = '[data-action], [data-switch], [data-select], [data-more], [data-panel]';
const CELL = 'tbody td[data-key]';

/** Handles the clicks and the keys in the rows. */
export class RowControls {
  private readonly expanded: ExpandedRows;
  private readonly busy = new Set<string>();

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
    private readonly selection: Selection,
  ) {
    const { table } = grid;
    this.expanded = new ExpandedRows(screen, grid);
    table.addEventListener('click', (event) => this.onClick(event));
    table.addEventListener('keydown', (event) => this.onKey(event));
    table.addEventListener('mouseover', ({ target }) => {
      const cell = (target as Element).closest<HTMLElement>(CELL);
      if (cell) hintAtFullText(cell);
    });
  }

  private onClick(event: MouseEvent): void {
    const target = event.target as HTMLElement;
    const control = target.closest<HTMLInputElement>(CONTROL);
    if (control?.dataset.select === 'page') return this.selection.tickPage(control.checked);
    const row = this.grid.rowAround(target);
    if (!row) return;
    if (control) this.onControl(event, control, row);
    else if (!target.closest('a, button, input, label')) this.onCell(target.closest(CELL), row);
  }

  private onControl(event: MouseEvent, control: HTMLInputElement, row: DataTableRow): void {
    const { dataset } = control;
    if (dataset.select) return this.selection.tickRow(row.DT_RowId, control.checked, event.shiftKey);
    if (dataset.switch)
      return void (this.once(row, dataset.switch, () => this.flip(control, row)) || event.preventDefault());
    if ('more' in dataset) return this.showMenu(control, row);
    if ('panel' in dataset) {
      if (control.matches('a') && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
      event.preventDefault();
      return this.store.change({ record: row.DT_RowId });
    }
    const [action] = offersOf(this.screen, row).find(([{ name }]) => name === dataset.action) ?? [];
    if (!action || isPlainLink(action)) return;
    event.preventDefault();
    this.run(action, row);
  }

  private onCell(cell: HTMLElement | null, row: DataTableRow): void {
    this.screen.emit('dt-row-click', { row });
    if (this.store.state.record && hasPanel(this.screen, row)) this.store.change({ record: row.DT_RowId }, true);
    else if (cell?.matches('.dt-editable')) void this.edit(cell);
    // The click may be the end of selecting some text.
    else if (cell && isCut(cell) && !getSelection()?.toString()) this.showFullTextOf(cell);
  }

  private onKey(event: KeyboardEvent): void {
    const cell = event.target as HTMLElement;
    const row = cell.matches(CELL) && ['Enter', 'F2', ' '].includes(event.key) && this.grid.rowAround(cell);
    if (!row) return;
    event.preventDefault();
    const id = row.DT_RowId;
    if (event.key === ' ') this.selection.tickRow(id, !this.selection.has(id), event.shiftKey);
    else if (cell.matches('.dt-editable')) void this.edit(cell);
    else if (event.key === 'F2') return;
    else if (isCut(cell)) this.showFullTextOf(cell);
    else {
      this.screen.emit('dt-row-click', { row });
      if (hasPanel(this.screen, row)) this.store.change({ record: id });
    }
  }

  private showFullTextOf(cell: HTMLElement): void {
    showFullText(this.screen, cell, columnOf(this.screen, cell.dataset.key).title);
  }

  private showMenu(control: HTMLElement, row: DataTableRow): void {
    const { screen } = this;
    if (isOpenFrom(control)) return;
    const items = foldedOffersOf(screen, row).map((offer) =>
      actionButton(screen, offer, withDangerClass(offer[0], 'dt-item'), () => {
        menu.hidePopover();
        this.run(offer[0], row);
      }),
    );
    const menu = openPopover(screen, control, screen.texts.moreActions, ...items);
  }

  private run(action: ActionConfig, row: DataTableRow): void {
    const { screen } = this;
    this.once(row, action.name, async () =>
      expands(action) ? this.expanded.toggle(row) : (await loadActions(screen))?.runOnRow(screen, action, row),
    );
  }

  private async flip(input: HTMLInputElement, row: DataTableRow): Promise<void> {
    const actions = await loadActions(this.screen);
    if (actions) await actions.saveSwitch(this.screen, row, input);
    else input.checked = !input.checked;
  }

  /** Edits a cell, and the next after each Tab. Cells are looked up anew, since a redraw may come between two. */
  private async edit(first: HTMLElement): Promise<void> {
    const { screen, grid } = this;
    const placeOf = (cell: HTMLElement): string => `${cell.parentElement!.id} ${cell.dataset.key}`;
    const editable = (): HTMLElement[] => findAll(grid.table, 'td.dt-editable');
    const start = placeOf(first);
    const release = holdKeys(screen.root);
    const actions = await loadActions(screen);
    // The held keys are typed in a microtask, when the editor below has opened.
    queueMicrotask(() => void release());
    if (!actions) return;
    let cell = editable().find((one) => placeOf(one) === start);
    while (cell) {
      const [place, column] = [placeOf(cell), columnOf(screen, cell.dataset.key)];
      cell.focus();
      const step = await actions.editCell(screen, cell, grid.rowAround(cell)!, column);
      const cells = editable();
      const index = cells.findIndex((one) => placeOf(one) === place);
      cell = step === 0 || index < 0 ? undefined : cells[index + step];
    }
  }

  /** Runs `work`, unless this control of the row is still busy after an earlier click. Then it gives `false`. */
  private once(row: DataTableRow, control: string, work: () => Promise<void>): boolean {
    const id = `${control} ${row.DT_RowId}`;
    if (this.busy.has(id)) return false;
    this.busy.add(id);
    void work().finally(() => this.busy.delete(id));
    return true;
  }
}
