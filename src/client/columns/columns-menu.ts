import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { button, find, iconButton, make } from '../dom.js';
import type { Grid } from '../grid/grid.js';
import type { Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import { type Layout, moved, readLayout, withVisibility } from './layout.js';

export function columnItems({ config, texts }: Screen, store: Store, grid: Grid): HTMLElement[] {
  const list = make(html`<div class="dt-scrolling"></div>`);
  const lines = new Map(config.columns.map(({ key, title }) => [key, lineOf(key, title)]));

  function change(layout: Layout, focused?: HTMLElement): void {
    store.change({ layout });
    draw();
    focused?.focus();
  }

  function lineOf(key: string, title: string): HTMLElement {
    const line = make(
      html`<div class="dt-line"><label class="dt-item"><input class="form-check-input" type="checkbox"> ${title}</label></div>`,
    );
    const box = find<HTMLInputElement>(line, 'input');
    box.addEventListener('change', () => {
      grid.api.column(`${key}:name`).visible(box.checked);
      change(withVisibility(store.state.layout, key, box.checked));
    });
    const mover = (step: number, name: string, label: string): HTMLElement => {
      const made = iconButton(name, fillIn(label, { label: title }), () => {
        const { layout } = store.state;
        const neighbour = layout.order[layout.order.indexOf(key) + step];
        if (neighbour !== undefined) change(moved(layout, key, neighbour), made);
      });
      return made;
    };
    line.append(mover(-1, 'chevron-up', texts.moveEarlier), mover(1, 'chevron-down', texts.moveLater));
    return line;
  }

  function draw(): void {
    const { shownKeys } = grid;
    store.state.layout.order.forEach((key, index) => {
      const line = lines.get(key)!;
      const checked = shownKeys.includes(key);
      Object.assign(find(line, 'input'), { checked, disabled: checked && shownKeys.length === 1 });
      if (list.children[index] !== line) list.insertBefore(line, list.children[index] ?? null);
    });
  }

  draw();
  return [
    list,
    button(texts.resetColumns, 'dt-item dt-apart', () => change(readLayout(config, new URLSearchParams()))),
  ];
}
