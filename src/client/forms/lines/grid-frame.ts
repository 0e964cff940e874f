import type { FormField, InputType } from '../../../wire/form.js';
import { attributes, html } from '../../../wire/html.js';
import { make } from '../../dom.js';
import type { FormHost } from '../part.js';
import { totalText } from './totals.js';

/** A column needs this many rem. */
const WIDTHS: Partial<Record<InputType, number>> = { checkbox: 5, number: 7, time: 7, date: 9, 'datetime-local': 13 };
const USUAL_WIDTH = 11;
/** The dialog's margins, and each line's number and button, take this many rem. */
const AROUND_COLUMNS = 10;

/** Draws the titles above a grid of lines and the totals under it. In a narrow window, it makes a card of each line. */
export class GridFrame {
  /** Only these texts change at a key, since a new element would have the browser style every line again. */
  private readonly totals = new Map<FormField, Text>();

  constructor(
    private readonly host: FormHost,
    element: HTMLElement,
    list: HTMLElement,
    columns: readonly FormField[],
  ) {
    const titles = columns.map(({ label, required, help, format, type }) => {
      const marks = attributes({ 'data-required': required, class: type === 'number' && 'dt-amount' });
      return html`<div${marks}><span>${label}${format?.currency && ` (${format.currency})`}</span>${help && html`<small>${help}</small>`}</div>`;
    });
    // Each cell has its own label for a screen reader.
    list.before(make(html`<div class="dt-line-titles" aria-hidden="true">${titles}</div>`));
    if (columns.some(({ summary }) => summary)) list.after(this.totalsRow(columns));

    const widths = columns.map(({ type }) => WIDTHS[type] ?? USUAL_WIDTH);
    element.style.setProperty('--columns', widths.map((width) => `minmax(0, ${width}fr)`).join(' '));
    const needed = widths.reduce((sum, width) => sum + width, AROUND_COLUMNS);
    element.dataset.width = String(needed);
    const narrow = matchMedia(`(width < ${needed}rem)`);
    const arrange = (): void => {
      element.classList.toggle('dt-line-cards', narrow.matches);
      element.classList.toggle('dt-line-grid', !narrow.matches);
    };
    narrow.addEventListener('change', arrange, { signal: host.closed });
    arrange();
  }

  showTotals(textsOf: (name: string) => string[]): void {
    for (const [column, text] of this.totals) text.data = totalText(column, textsOf(column.name), this.host.screen);
  }

  private totalsRow(columns: readonly FormField[]): HTMLElement {
    const row = make(html`<div class="dt-line-totals"></div>`);
    for (const column of columns) {
      const { summary, label } = column;
      const words = summary && html`<span>${label}</span> <small>${this.host.screen.texts[summary]}</small> `;
      const cell = row.appendChild(make(html`<div class="dt-amount">${words}</div>`));
      if (summary) this.totals.set(column, cell.appendChild(new Text()));
    }
    return row;
  }
}

/** Widens a dialog for the grids in it. */
export function makeRoomForGrids(dialog: HTMLElement): void {
  const widths = [...dialog.querySelectorAll<HTMLElement>('[data-width]')].map(({ dataset }) => Number(dataset.width));
  if (widths.length === 0) return;
  dialog.classList.add('dt-with-lines');
  dialog.style.setProperty('--grid-width', `${Math.max(...widths)}rem`);
}
