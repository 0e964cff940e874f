import { html, type Markup, trustedMarkup } from '../wire/html.js';

/** Filled in by the build. */
declare const BUNDLED_ICONS: Record<string, string>;

/** The inside of a 16 by 16 SVG, by icon name. */
export const icons: Record<string, string> = { ...BUNDLED_ICONS };

export function icon(name: string | undefined): Markup | undefined {
  if (name === undefined || !Object.hasOwn(icons, name)) return undefined;
  return html`<svg class="dt-icon" viewBox="0 0 16 16" aria-hidden="true">${trustedMarkup(icons[name]!)}</svg>`;
}

export function make<Made extends HTMLElement = HTMLElement>({ markup }: Markup): Made {
  const template = document.createElement('template');
  template.innerHTML = markup;
  return document.adoptNode(template.content.firstElementChild as Made);
}

export function find<Found extends HTMLElement = HTMLElement>(parent: ParentNode, selector: string): Found {
  return parent.querySelector<Found>(selector)!;
}

export function findAll<Found extends HTMLElement = HTMLElement>(parent: ParentNode, selector: string): Found[] {
  return [...parent.querySelectorAll<Found>(selector)];
}

export function button(content: Markup | string, className: string, onClick: () => unknown): HTMLButtonElement {
  const made = make<HTMLButtonElement>(html`<button type="button" class="btn btn-sm ${className}">${content}</button>`);
  made.addEventListener('click', () => void onClick());
  return made;
}

const TYPING_PAUSE_MS = 300;

export function afterTyping(work: () => unknown): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, TYPING_PAUSE_MS);
  };
}

/** A button that opens a panel, which closes on Escape or when the focus or a click goes elsewhere. */
export function menu(label: Markup, items: readonly HTMLElement[], closed: AbortSignal): HTMLDetailsElement {
  const details = make<HTMLDetailsElement>(
    html`<details class="dt-menu"><summary class="btn btn-sm dt-tool">${label}</summary><div></div></details>`,
  );
  find(details, 'div').append(...items);
  const closeIfOutside = (event: Event): void => void (details.open &&= event.composedPath().includes(details));
  for (const type of ['click', 'focusin']) document.addEventListener(type, closeIfOutside, { signal: closed });
  details.addEventListener(
    'focusout',
    ({ relatedTarget }) => (details.open &&= !relatedTarget || details.contains(relatedTarget as Node)),
  );
  details.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    details.open = false;
    find(details, 'summary').focus();
  });
  return details;
}
