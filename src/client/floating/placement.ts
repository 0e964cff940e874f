// Places every floating box. Floating UI is too large for the first load, so code in that load uses `place-later.ts`.
import { autoUpdate, computePosition, flip, offset, shift, size } from '@floating-ui/dom';

/** A box hangs under its anchor, lined up with the anchor's start or end, or else it covers the anchor. */
export type Position = 'under-start' | 'under-end' | 'over';

const GAP_TO_ANCHOR = 4;
const GAP_TO_WINDOW = 6;

/** Tells the styles how large the anchor is, and how high the box may grow. */
const shareSizes = size({
  padding: GAP_TO_WINDOW,
  apply({ elements: { floating }, rects, availableHeight }) {
    floating.style.setProperty('--anchor-width', `${rects.reference.width}px`);
    floating.style.setProperty('--anchor-height', `${rects.reference.height}px`);
    floating.style.setProperty('--available-height', `${availableHeight}px`);
  },
});

/** Keeps an open `popover` element at its anchor and inside the window, until it is hidden or removed. */
export function place(box: HTMLElement, anchor: HTMLElement, position: Position, lastSeen?: DOMRect): void {
  // A redraw may remove the anchor. The box then stays where the anchor was last seen.
  let rect = lastSeen ?? anchor.getBoundingClientRect();
  const reference = {
    contextElement: anchor,
    getBoundingClientRect: () => (rect = anchor.checkVisibility() ? anchor.getBoundingClientRect() : rect),
  };
  const middleware = [
    offset(({ rects }) => (position === 'over' ? -rects.reference.height : GAP_TO_ANCHOR)),
    // With the extra pixel, a box that was shortened to fit still moves above its anchor if there is more room there.
    flip({ padding: GAP_TO_WINDOW + 1, crossAxis: false, flipAlignment: false }),
    shift({ padding: GAP_TO_WINDOW }),
    shareSizes,
  ];
  const placement = position === 'under-end' ? 'bottom-end' : 'bottom-start';
  const update = async (): Promise<void> => {
    const { x, y } = await computePosition(reference, box, { strategy: 'fixed', placement, middleware });
    Object.assign(box.style, { left: `${x}px`, top: `${y}px` });
    // Hiding or removing the box changes its size, which causes this last update.
    if (!box.matches(':popover-open')) stop();
  };
  box.classList.add('dt-placed');
  const stop = autoUpdate(reference, box, () => void update());
}

/** Shows and places a `popover` element, unless it is open already. No scrolling box around it can clip it. */
export function float(box: HTMLElement, anchor: HTMLElement, position: Position): void {
  if (!box.isConnected || box.matches(':popover-open')) return;
  box.showPopover();
  place(box, anchor, position);
}
