import { html, type Markup, trustedMarkup } from '../wire/html.js';

/** The build fills this in. */
declare const BUNDLED_ICONS: Record<string, string>;

/** Maps each icon's name to the inside of a 16 by 16 SVG. */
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

/** Finds the focused element, even inside shadow roots. */
export function focusedIn({ activeElement }: DocumentOrShadowRoot): HTMLElement | null {
  return (activeElement?.shadowRoot && focusedIn(activeElement.shadowRoot)) ?? (activeElement as HTMLElement | null);
}

export function button(content: Markup | string, className: string, onClick: () => unknown): HTMLButtonElement {
  const made = make<HTMLButtonElement>(html`<button type="button" class="btn btn-sm ${className}">${content}</button>`);
  made.addEventListener('click', () => void onClick());
  return made;
}

export function iconButton(name: string, label: string, onClick: () => unknown): HTMLButtonElement {
  return Object.assign(button(html`${icon(name)}`, 'dt-icon-button', onClick), { ariaLabel: label, title: label });
}

/** Gives 1 for the arrow key that points the way of reading, -1 for its opposite, and 0 for any other key. */
export function horizontalStep({ key }: KeyboardEvent, root: HTMLElement): number {
  return ({ ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0) * (root.dir === 'rtl' ? -1 : 1);
}

const TYPING_PAUSE_MS = 300;

/** Gives a listener that runs `work` once typing has paused, and an input method has finished its word. */
export function afterTyping(work: () => unknown): (event?: Event) => void {
  let timer: number | undefined;
  const typed = (event?: Event): void => {
    clearTimeout(timer);
    if (event instanceof InputEvent && event.isComposing)
      event.target!.addEventListener('compositionend', typed, { once: true });
    else timer = setTimeout(work, TYPING_PAUSE_MS);
  };
  return typed;
}

/** Ignores calls while an earlier one is still running, so that a double click acts once. */
export function oneAtATime<Input extends unknown[]>(work: (...input: Input) => unknown): (...input: Input) => void {
  let running: Promise<unknown> | undefined;
  return (...input) => void (running ??= Promise.resolve(work(...input)).finally(() => (running = undefined)));
}
