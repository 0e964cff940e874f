import type { Position } from './placement.js';

/**
 * Shows a `popover` element at once, so that it takes keys, but keeps it transparent until the code that places it has
 * loaded. If that code cannot be loaded, the box appears in the middle of the window.
 */
export function floatWhenLoaded(box: HTMLElement, anchor: HTMLElement, position: Position): void {
  const lastSeen = anchor.getBoundingClientRect();
  box.classList.add('dt-unplaced');
  box.showPopover();
  void import('./placement.js')
    .then(({ place }) => place(box, anchor, position, lastSeen))
    .catch(() => undefined)
    .then(() => box.classList.remove('dt-unplaced'));
}
