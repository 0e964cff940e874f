import { html } from '../../wire/html.js';
import { findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { floatWhenLoaded } from './place-later.js';

/** The click that closes a button's popover must not open it again. */
export function isOpenFrom(button: HTMLElement): boolean {
  return button.ariaExpanded === 'true';
}

/** Opens a box under `anchor`. It closes on Escape, or when a click or the focus goes elsewhere. */
export function openPopover({ root }: Screen, anchor: HTMLElement, label: string, ...content: Node[]): HTMLElement {
  const popover = make(html`<div class="dt-popover" popover role="group" tabindex="-1" aria-label="${label}"></div>`);
  let isClosed = false;

  popover.addEventListener('beforetoggle', ({ newState }) => {
    if (newState === 'open') return;
    isClosed = true;
    if (popover.matches(':focus-within')) anchor.focus({ preventScroll: true });
    setTimeout(() => {
      popover.remove();
      anchor.ariaExpanded &&= 'false';
    });
  });
  popover.addEventListener('focusout', ({ relatedTarget: next }) => {
    if (next && next !== anchor && !popover.contains(next as Node) && !isClosed) popover.hidePopover();
  });
  popover.addEventListener('keydown', (event) => stepThrough(popover, event));

  popover.append(...content);
  root.append(popover);
  anchor.ariaExpanded &&= 'true';
  floatWhenLoaded(popover, anchor, 'under-start');
  (popover.querySelector<HTMLElement>('[autofocus], .dt-item') ?? popover).focus({ preventScroll: true });
  return popover;
}

/** Lets Up and Down move the focus through the popover's search box and items. */
function stepThrough(popover: HTMLElement, event: KeyboardEvent): void {
  const items = findAll(popover, '[type=search], .dt-item:not(label), .dt-item [type=checkbox]');
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const index = items.indexOf(event.target as HTMLElement);
  if (!step || index < 0 || event.isComposing) return;
  event.preventDefault();
  items.at((index + step) % items.length)!.focus();
}
