// Moves the focus with the arrow keys. The table keeps its plain roles, for which screen readers have their own keys.
import { sticks, uncoveredSpan } from '../columns/covered-numbers.js';
import { findAll, horizontalStep } from '../dom.js';
import type { Grid } from '../grid/grid.js';
import { isWide, type Screen } from '../screen.js';

const CONTROLS = 'a[href], button, input, [role=button]';

/** Says where the cursor is, in terms that outlast a redraw. */
interface Place {
  readonly id: string;
  readonly line: number;
  readonly key?: string;
  readonly control: string;
}

const idOf = (line: HTMLElement): string => line.dataset.line ?? line.id;
const kindOf = (stop: HTMLElement): string =>
  stop.matches('td, th') ? '' : (stop.dataset.action ?? Object.keys(stop.dataset).join());

/** Gives what the cursor stops at in a cell: its controls, or else the cell. An editable cell is always a stop. */
function stopsIn(cell: HTMLElement): HTMLElement[] {
  const controls = findAll(cell, CONTROLS);
  if (cell.matches('.dt-editable')) return [cell, ...controls];
  return controls.length > 0 ? controls : cell.matches('.dt-filler') ? [] : [cell];
}

const stopsOf = (line: HTMLTableRowElement): HTMLElement[] => [...line.cells].flatMap(stopsIn);

/** Makes the table one Tab stop, with arrow keys inside. */
export class Cursor {
  private place: Place = { id: '', line: 1, control: '' };
  private tabbable: HTMLElement[] = [];
  /** In a narrow table, Tab also visits the titles and one row's controls, until an arrow key has been used. */
  private tabVisitsControls: boolean;

  constructor(
    private readonly screen: Screen,
    private readonly grid: Grid,
  ) {
    this.tabVisitsControls = !isWide(screen);
    grid.table.addEventListener('focusin', ({ target }) => this.onFocus(target as HTMLElement));
    grid.table.addEventListener('keydown', (event) => this.onKey(event));
  }

  /** Sets the Tab stops. It must be called whenever cells have been drawn. */
  prepare(): void {
    const lines = this.lines().filter((line) => !line.querySelector('.dt-editing'));
    for (const stop of lines.flatMap(stopsOf)) stop.tabIndex = -1;
    this.markTabStops();
  }

  /** Focuses the cursor's control again. If its row has gone, the row that took its place is used. */
  focus(): void {
    this.current()?.focus({ preventScroll: true });
  }

  /** Moves the cursor to the first row, because other rows are coming. */
  rewind(): void {
    this.place = { ...this.place, id: '', line: Math.min(this.place.line, 1) };
  }

  private lines(): HTMLTableRowElement[] {
    return findAll(this.grid.table, ':scope > :is(thead, tbody) > tr:not(.dt-child)');
  }

  private current(): HTMLElement | undefined {
    const lines = this.lines();
    const { id, line } = this.place;
    return this.stopOn(lines.find((one) => id !== '' && idOf(one) === id) ?? lines[line] ?? lines.at(-1));
  }

  private stopOn(line: HTMLTableRowElement | undefined): HTMLElement | undefined {
    if (!line) return undefined;
    const cell = [...line.cells].find(({ dataset }) => dataset.key === this.place.key);
    const stops = cell ? stopsIn(cell) : [];
    return stops.find((stop) => kindOf(stop) === this.place.control) ?? stops[0] ?? stopsOf(line)[0];
  }

  private markTabStops(): void {
    const current = this.current();
    const [titles, first] = this.lines();
    const row = current?.closest<HTMLTableRowElement>('tbody > tr') ?? first;
    const controls = this.tabVisitsControls
      ? [titles, row].flatMap((line) => (line ? findAll(line, CONTROLS) : []))
      : [];
    for (const stop of this.tabbable) stop.tabIndex = -1;
    this.tabbable = current ? [current, ...controls] : controls;
    for (const stop of this.tabbable) stop.tabIndex = 0;
  }

  private onFocus(target: HTMLElement): void {
    const lines = this.lines();
    const line = lines.findIndex((one) => one.contains(target));
    const cell = target.closest<HTMLElement>('td, th');
    if (line < 0 || !cell || cell.matches('.dt-editing')) return;
    // A group's heading spans the columns, so the cursor remembers the column that it came from.
    const spans = lines[line]!.dataset.line !== undefined;
    const across = spans ? this.place : { key: cell.dataset.key, control: kindOf(target) };
    this.place = { ...across, id: idOf(lines[line]!), line };
    this.markTabStops();
  }

  private onKey(event: KeyboardEvent): void {
    const target = event.target as HTMLElement;
    const line = this.lines().find((one) => one.contains(target));
    if (!line || event.defaultPrevented || event.altKey || event.shiftKey || target.closest('.dt-editing')) return;
    if (event.key === 'PageDown' || event.key === 'PageUp') return this.turnPage(event);
    const next = this.destination(event, line);
    if (!next) return;
    event.preventDefault();
    this.tabVisitsControls = false;
    next.focus({ preventScroll: true });
    this.markTabStops();
    this.scrollTo(next);
  }

  private destination(event: KeyboardEvent, line: HTMLTableRowElement): HTMLElement | undefined {
    const target = event.target as HTMLElement;
    const [lines, stops] = [this.lines(), stopsOf(line)];
    const across = horizontalStep(event, this.screen.root);
    const down = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const end = { Home: 0, End: -1 }[event.key];
    const from = stops.findIndex((stop) => stop === target || (!stops.includes(target) && target.contains(stop)));
    if (across) return stops[from + across] ?? target;
    if (down) return this.stopOn(lines[lines.indexOf(line) + down]) ?? target;
    if (end === undefined) return undefined;
    return event.ctrlKey || event.metaKey ? this.stopOn(lines.at(end || 1)) : stops.at(end);
  }

  private turnPage(event: KeyboardEvent): void {
    const { api } = this.grid;
    const { page, pages } = api.page.info();
    const wanted = page + (event.key === 'PageDown' ? 1 : -1);
    if (wanted < 0 || wanted >= pages || event.ctrlKey || this.screen.root.matches('.dt-grouped')) return;
    event.preventDefault();
    api.page(wanted).draw('page');
  }

  /** Scrolls a stop into sight. The browser would leave it under the titles, the totals or a pinned column. */
  private scrollTo(stop: HTMLElement): void {
    const { scroller, table } = this.grid;
    const cell = stop.closest('td, th')!;
    const [box, frame] = [cell.getBoundingClientRect(), scroller.getBoundingClientRect()];
    const distanceToFit = (start: number, end: number, least: number, most: number): number =>
      start < least ? start - least : Math.max(0, Math.min(end - most, start - least));
    if (cell.closest('tbody')) {
      const bottom = frame.top + scroller.clientHeight - (table.tFoot?.offsetHeight ?? 0);
      scroller.scrollTop += distanceToFit(box.top, box.bottom, frame.top + table.tHead!.offsetHeight, bottom);
    }
    if (cell.matches('[data-key]') && !sticks(cell))
      scroller.scrollLeft += distanceToFit(box.left, box.right, ...uncoveredSpan(this.grid));
    stop.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }
}
