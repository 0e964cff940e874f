// DataTables keeps its columns as declared, so the indexes that a script gives it stay true. Only the cells move.
import type { Grid } from '../grid/grid.js';
import type { Screen } from '../screen.js';
import { Signal } from '../signal.js';
import type { Store } from '../state/store.js';
import { markCoveredNumbers } from './covered-numbers.js';

/** Puts the cells in the user's order and widths, and pins those that stay in view. */
export class Arrangement {
  /** Fires when cells have come, gone or moved. */
  readonly arranged = new Signal();

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
  ) {
    const { api, scroller, table } = grid;
    grid.drawn.on(() => this.arrange());
    grid.counted.on(() => markCoveredNumbers(grid));
    grid.columnsChanged.on(() => this.rearrange());
    store.watch(
      ({ layout }) => layout,
      ({ order, hidden }, before) => {
        // A column that the app's script has hidden or shown stays so, until the user toggles that column.
        for (const key of order.filter((one) => before && before.hidden.includes(one) !== hidden.includes(one)))
          api.column(`${key}:name`).visible(!hidden.includes(key));
        this.rearrange();
      },
    );

    const sizes = new ResizeObserver(() => this.measure());
    for (const element of [scroller, table, ...api.columns().header().toArray()]) sizes.observe(element);
    scroller.addEventListener('scroll', () => this.shadeEdges(), { passive: true });
    table.addEventListener('focusin', ({ target }) => this.revealButton(target as HTMLElement));
    screen.closed.addEventListener('abort', () => sizes.disconnect());
  }

  /** Shows a width that is still being dragged. */
  preview(key: string, width: number): void {
    for (const row of this.rows())
      for (const cell of row.cells) if (cell.dataset.key === key) this.size(cell, `${width}px`);
  }

  private rows(): HTMLTableRowElement[] {
    return [...this.grid.table.rows].filter(({ cells }) => cells[0]?.dataset.key);
  }

  /** Pins the first column, and the second too if a number is followed by the row's name. */
  private pinnedKeys(): string[] {
    const { columns } = this.screen.config;
    const { shownKeys, hasTicks } = this.grid;
    const name = columns.find(({ kind }) => kind === 'text')?.key;
    const startsWithNumber = columns.find(({ key }) => key === shownKeys[0])?.kind === 'number';
    return [...(hasTicks ? ['_select'] : []), ...shownKeys.slice(0, startsWithNumber && shownKeys[1] === name ? 2 : 1)];
  }

  private rearrange(): void {
    this.grid.drawExtraCells();
    this.arrange();
  }

  private arrange(): void {
    const { order, widths } = this.store.state.layout;
    const places = new Map(['_select', ...order, '_actions'].map((key, index) => [key, index]));
    const placeOf = ({ dataset }: HTMLElement): number => places.get(dataset.key!) ?? places.size;
    const sizes = new Map(this.screen.config.columns.map(({ key, width }) => [key, width]));
    for (const [key, width] of Object.entries(widths)) sizes.set(key, `${width}px`);
    const pinned = this.pinnedKeys();
    for (const row of this.rows()) {
      const cells = [...row.cells].sort((one, other) => placeOf(one) - placeOf(other));
      if (cells.some((cell, index) => cell !== row.cells[index])) row.append(...cells);
      for (const cell of cells.filter(({ colSpan }) => colSpan === 1)) {
        const pin = pinned.indexOf(cell.dataset.key!);
        if (pin < 0) delete cell.dataset.pin;
        else cell.dataset.pin = `${pin}`;
        cell.classList.toggle('dt-last-pin', pin === pinned.length - 1);
        this.size(cell, sizes.get(cell.dataset.key!));
      }
    }
    this.measure();
    this.arranged.emit();
  }

  private size(cell: HTMLTableCellElement, width = ''): void {
    if (cell.colSpan > 1) return;
    cell.style.setProperty('--dt-width', width);
    cell.classList.toggle('dt-sized', width !== '');
  }

  /** Tells the styles where each pinned column sticks, which is where those before it end. */
  private measure(): void {
    const { table, scroller } = this.grid;
    const widths = [...table.querySelectorAll('thead [data-pin]')].map((title) => title.getBoundingClientRect().width);
    const [first = 0, second = 0] = widths;
    scroller.style.setProperty('--dt-pin-1', `${first}px`);
    scroller.style.setProperty('--dt-pin-2', `${first + second}px`);
    const buttons = table.querySelector<HTMLElement>('thead .dt-actions');
    scroller.style.setProperty('--dt-buttons', `${buttons?.offsetWidth ?? 0}px`);
    this.shadeEdges();
  }

  private shadeEdges(): void {
    const { scrollLeft, scrollWidth, clientWidth, classList } = this.grid.scroller;
    classList.toggle('dt-more-before', Math.abs(scrollLeft) > 1);
    classList.toggle('dt-more-after', Math.abs(scrollLeft) + clientWidth < scrollWidth - 1);
    markCoveredNumbers(this.grid);
  }

  /** On a phone only a row's first button stays in view. The others are at the far end, where the browser would not look. */
  private revealButton(focused: HTMLElement): void {
    if (!focused.closest('.dt-actions')) return;
    const { scroller } = this.grid;
    const [box, frame] = [focused.getBoundingClientRect(), scroller.getBoundingClientRect()];
    if (box.right > frame.right + 1) scroller.scrollLeft = scroller.scrollWidth;
    else if (box.left < frame.left - 1) scroller.scrollLeft = -scroller.scrollWidth;
  }
}
