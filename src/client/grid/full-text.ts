import { html } from '../../wire/html.js';
import { make } from '../dom.js';
import { openPopover } from '../floating/popover.js';
import type { Screen } from '../screen.js';

/** Tells whether the cell's one line leaves something out: the end of its text, or its line breaks. */
export function isCut(cell: HTMLElement): boolean {
  if (cell.matches('.dt-select, .dt-actions, .dt-editing')) return false;
  const hasLines = cell.matches('.dt-html')
    ? cell.querySelector('br, li, tr, :is(p, div, h1, h2, h3, h4) + *') !== null
    : cell.childElementCount === 0 && cell.textContent.trim().includes('\n');
  return hasLines || cell.scrollWidth > cell.clientWidth;
}

/** Gives a cut cell a tooltip. This waits for the pointer, since measuring every cell would slow each draw. */
export function hintAtFullText(cell: HTMLElement): void {
  const wasCut = cell.classList.contains('dt-cut');
  if (cell.classList.toggle('dt-cut', isCut(cell))) cell.title = cell.textContent;
  else if (wasCut) cell.removeAttribute('title');
}

export function showFullText(screen: Screen, cell: HTMLElement, title: string): void {
  const text = make(html`<div class="dt-full-text" tabindex="0" autofocus></div>`);
  text.classList.toggle('dt-lines', !cell.matches('.dt-html'));
  text.append(...cell.cloneNode(true).childNodes);
  openPopover(screen, cell, title, text);
}
