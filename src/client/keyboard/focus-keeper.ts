import type { Grid } from '../grid/grid.js';
import type { Screen } from '../screen.js';
import type { Cursor } from './cursor.js';

/** These give the focus back when they close, but only if the element that had it is still there. */
const TEMPORARY_BOXES = 'dialog, .dt-popover, .dt-panel, .dt-notices';

/** After drawing has removed the focused element, focuses its successor. A focus that is elsewhere is left alone. */
export function keepFocus({ root, closed }: Screen, grid: Grid, cursor: Cursor): () => void {
  let refocus: (() => void) | undefined;
  const onPager = (name: string) => (): void => {
    const same = `.dt-paging [data-dt-idx="${name}"]:not([aria-disabled])`;
    const button = root.querySelector<HTMLElement>(same) ?? root.querySelector('.dt-paging [aria-current]');
    button?.focus({ preventScroll: true });
  };
  const note = (event: Event): void => {
    const path = event.composedPath().filter((node) => node instanceof Element);
    // An event in a nested table counts as one on that table's element.
    const target = path.find((node) => root.contains(node));
    if (target?.closest(TEMPORARY_BOXES))
      return void (refocus ??= target.closest('.dt-panel') ? () => cursor.focus() : undefined);
    const page = target?.closest<HTMLElement>('[data-dt-idx]')?.dataset.dtIdx;
    const inRows = target?.closest('.dt-scroll, .dt-selection') && !target.closest('.dt-child');
    refocus = page !== undefined ? onPager(page) : inRows ? () => cursor.focus() : undefined;
  };
  // A move of the focus inside the shadow root does not reach the document.
  root.addEventListener('focusin', note);
  for (const type of ['focusin', 'pointerdown']) document.addEventListener(type, note, { signal: closed });

  const restore = (): void => {
    const focused = (root.getRootNode() as Partial<ShadowRoot>).activeElement;
    if (focused ? !focused.checkVisibility() : document.activeElement === document.body) refocus?.();
  };
  grid.counted.on(restore);
  for (const type of ['close', 'click']) root.addEventListener(type, () => setTimeout(restore), { capture: true });
  return restore;
}
