// The server writes the menu, which works without a script. This adds what a long one needs.
import { html } from '../../wire/html.js';
import type { DataTableTexts } from '../../wire/texts.js';
import { button, find, findAll, icon, make } from '../dom.js';
import { folded } from '../folded.js';

function searchBox(tables: HTMLElement, texts: DataTableTexts): HTMLElement[] {
  const box = make(
    html`<div class="dt-search-box">${icon('search')}<input class="form-control form-control-sm" type="search" placeholder="${texts.findTable}" aria-label="${texts.findTable}"></div>`,
  );
  const status = make(html`<p class="dt-nav-status" role="status"></p>`);
  const input = find<HTMLInputElement>(box, 'input');
  const groups = findAll<HTMLDetailsElement>(tables, 'details');
  const firstMatchIn = (parent: HTMLElement): HTMLElement | null => parent.querySelector('li:not([hidden]) a');
  let unfolded: HTMLElement[] | undefined;

  input.addEventListener('input', () => {
    const term = folded(input.value.trim());
    unfolded ??= groups.filter(({ open }) => open);
    for (const entry of findAll(tables, 'li')) {
      const group = entry.closest('details')?.firstElementChild?.textContent ?? '';
      entry.hidden = !folded(`${group} ${entry.textContent}`).includes(term);
    }
    for (const group of groups)
      Object.assign(group, { hidden: !firstMatchIn(group), open: term !== '' || unfolded.includes(group) });
    if (term === '') unfolded = undefined;
    status.textContent = firstMatchIn(tables) ? '' : texts.noMatch;
  });
  input.addEventListener('keydown', ({ key, isComposing }) => {
    if (key === 'Enter' && !isComposing && input.value.trim()) firstMatchIn(tables)?.click();
  });
  return [box, status];
}

function stepThrough(nav: HTMLElement, event: KeyboardEvent): void {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || event.isComposing || event.altKey) return;
  event.preventDefault();
  const stops = findAll(nav, 'input, summary, a').filter((stop) => stop.checkVisibility());
  stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
}

/** Adds a search box, the arrow keys and a way past the entries, and keeps the open page's entry in sight. */
export function improveLongMenu(nav: HTMLElement, texts: DataTableTexts): void {
  // The table may start more than once.
  if (nav.querySelector('input')) return;
  const tables = find(nav, '.dt-nav-tables');
  tables.before(...searchBox(tables, texts));
  nav.prepend(
    button(texts.skipMenu, 'dt-tool dt-nav-skip', () =>
      Object.assign(find(document, 'main h1'), { tabIndex: -1 }).focus(),
    ),
  );
  nav.addEventListener('keydown', (event) => stepThrough(nav, event));

  // `scrollIntoView` would also move the place from which the first Tab starts.
  const showCurrent = (): void => {
    const current = tables.querySelector<HTMLElement>('[aria-current]');
    if (current && current.offsetTop + current.offsetHeight > tables.clientHeight)
      tables.scrollTop = current.offsetTop - tables.clientHeight / 2;
  };
  showCurrent();
  nav.addEventListener('toggle', showCurrent);
}
