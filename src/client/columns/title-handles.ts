// Lets the user drag a title to move its column, or drag the title's edge to resize it.
import { html } from '../../wire/html.js';
import { make, horizontalStep } from '../dom.js';
import type { Grid } from '../grid/grid.js';
import type { Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import type { Arrangement } from './arrangement.js';
import { fitWidth, moved, resized } from './layout.js';

const KEY_STEP = 24;

export class TitleHandles {
  private dragged?: string;

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
    private readonly arrangement: Arrangement,
  ) {
    for (const { key } of screen.config.columns) {
      const title = grid.api.column(`${key}:name`).header();
      title.append(this.edgeOf(title, key));
      this.makeMovable(title, key);
      title.addEventListener('keydown', (event) => this.onKey(event, title, key));
    }
  }

  private resize(key: string, width?: number): void {
    this.store.change({ layout: resized(this.store.state.layout, key, width) });
  }

  private move(key: string, target: string): void {
    this.store.change({ layout: moved(this.store.state.layout, key, target) });
  }

  private edgeOf(title: HTMLElement, key: string): HTMLElement {
    const edge = make(html`<span class="dt-edge" aria-hidden="true"></span>`);
    edge.addEventListener('pointerdown', (down) => {
      const [start, way] = [title.offsetWidth, this.screen.root.dir === 'rtl' ? -1 : 1];
      const released = new AbortController();
      let width: number | undefined;
      const drag = ({ clientX }: PointerEvent): void =>
        this.arrangement.preview(key, (width = fitWidth(start + (clientX - down.clientX) * way)));
      const release = (): void => {
        released.abort();
        if (width !== undefined) this.resize(key, width);
      };
      edge.setPointerCapture(down.pointerId);
      edge.addEventListener('pointermove', drag, { signal: released.signal });
      edge.addEventListener('lostpointercapture', release, { signal: released.signal });
    });
    // A press on the edge must not start to drag the title, and a click on it must not sort the column.
    edge.addEventListener('mousedown', (event) => event.preventDefault());
    edge.addEventListener('click', (event) => event.stopPropagation());
    edge.addEventListener('dblclick', () => this.resize(key));
    return edge;
  }

  private makeMovable(title: HTMLElement, key: string): void {
    title.draggable = true;
    title.addEventListener('dragstart', ({ dataTransfer }) => {
      this.dragged = key;
      dataTransfer!.setData('application/x-column', key);
    });
    title.addEventListener('dragend', () => (this.dragged = undefined));
    title.addEventListener('dragover', (event) => {
      if (this.dragged === undefined || this.dragged === key) return;
      const { order } = this.store.state.layout;
      event.preventDefault();
      title.dataset.drop = order.indexOf(this.dragged) < order.indexOf(key) ? 'after' : 'before';
    });
    title.addEventListener('dragleave', () => delete title.dataset.drop);
    title.addEventListener('drop', () => {
      delete title.dataset.drop;
      if (this.dragged !== undefined) this.move(this.dragged, key);
    });
  }

  /** Shift and an arrow key resize the column. With Ctrl or Cmd too, they move it. */
  private onKey(event: KeyboardEvent, title: HTMLElement, key: string): void {
    const step = horizontalStep(event, this.screen.root);
    if (!step || !event.shiftKey) return;
    event.preventDefault();
    const { shownKeys } = this.grid;
    const neighbour = shownKeys[shownKeys.indexOf(key) + step];
    if (!event.ctrlKey && !event.metaKey) this.resize(key, title.offsetWidth + step * KEY_STEP);
    else if (neighbour !== undefined) this.move(key, neighbour);
  }
}
