import { html, type Markup } from '../../wire/html.js';
import { find, make } from '../dom.js';
import { floatWhenLoaded } from './place-later.js';

type Items = readonly HTMLElement[] | undefined;

/**
 * Makes a toolbar button that opens a menu. The menu closes on Escape, or when the focus or a click goes elsewhere.
 * Its items are made each time that it opens.
 */
export function menu(
  label: Markup,
  items: (close: () => void) => Items | Promise<Items>,
  closed: AbortSignal,
): HTMLDetailsElement {
  const details = make<HTMLDetailsElement>(
    html`<details class="dt-menu"><summary class="btn btn-sm dt-tool">${label}</summary><div popover="manual"></div></details>`,
  );
  const [summary, box] = [find(details, 'summary'), find(details, 'div')];
  const close = (): void => {
    details.open = false;
    summary.focus();
  };
  const fill = async (): Promise<void> => {
    const made = details.open ? await items(close) : [];
    box.replaceChildren(...((details.open && made) || []));
    if (box.matches(':popover-open')) box.hidePopover();
    if (box.isConnected && box.hasChildNodes()) floatWhenLoaded(box, summary, 'under-end');
    box.querySelector<HTMLElement>('[autofocus]')?.focus();
  };
  details.addEventListener('toggle', () => void fill());
  const closeIfOutside = (event: Event): void => void (details.open &&= event.composedPath().includes(details));
  for (const type of ['click', 'focusin']) document.addEventListener(type, closeIfOutside, { signal: closed });
  details.addEventListener(
    'focusout',
    ({ relatedTarget }) => (details.open &&= !relatedTarget || details.contains(relatedTarget as Node)),
  );
  details.addEventListener('keydown', ({ key, isComposing }) => key === 'Escape' && !isComposing && close());
  return details;
}
