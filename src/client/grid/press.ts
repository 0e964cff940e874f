// A button that is replaced between the press and the release gets no click. So drawing waits for the release.
const presses = new WeakMap<HTMLElement, Promise<void>>();

/** A tap's click comes a little after the finger has left. */
const CLICK_MS = 100;

function nextClick(): Promise<void> {
  const over = new AbortController();
  const options = { capture: true, signal: over.signal };
  return new Promise<void>((resolve) => {
    addEventListener('click', () => setTimeout(resolve), options);
    for (const type of ['pointerup', 'pointercancel', 'contextmenu'])
      addEventListener(type, () => setTimeout(resolve, CLICK_MS), options);
    // The page may miss the release, as when the browser has shown a window of its own.
    addEventListener('pointermove', ({ buttons }) => buttons || setTimeout(resolve, CLICK_MS), options);
  }).then(() => over.abort());
}

export function watchPresses(root: HTMLElement): void {
  root.addEventListener('pointerdown', (event) => {
    if (!(event.target as Element).closest('tbody, .dt-paging, .dt-panel-actions')) return;
    const press: Promise<void> = nextClick().then(() => void (presses.get(root) === press && presses.delete(root)));
    presses.set(root, press);
  });
}

/** If something that drawing would replace is being pressed, gives a promise that resolves after its click. */
export function pendingClick(root: HTMLElement): Promise<void> | undefined {
  return presses.get(root);
}
