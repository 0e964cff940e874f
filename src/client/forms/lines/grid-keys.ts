import type { Line } from './line.js';

/** Tells whether a control has no use of its own for the up and down arrows. */
function sparesArrows(target: Element, line: Line): boolean {
  if (target.matches('select, textarea, [type=radio], [type^=date], [type=time], [aria-expanded=true]')) return false;
  return !line.fields.parts.some(({ element, hasLooseText }) => hasLooseText && element.contains(target));
}

/** Finds the control in the same column as `target` in the nearest of these lines that has one. */
function sameColumn(target: Element, from: Line, others: readonly Line[]): HTMLElement | undefined {
  const name = from.fields.parts.find(({ element }) => element.contains(target))?.name;
  for (const line of others) {
    const control = name ? line.fields.open.find((part) => part.name === name)?.control : line.removeButton;
    if (control) return control;
  }
  return undefined;
}

export function focusCell(control: HTMLElement | undefined): void {
  control?.focus({ preventScroll: true });
  control?.scrollIntoView({ block: 'nearest' });
  if (control instanceof HTMLInputElement) control.select();
}

/** The arrows move up and down a column. Enter goes on to the next line, and calls `add` after the last. */
export function listenToKeys(list: HTMLElement, lines: () => readonly Line[], add: () => void): void {
  const placeOf = (target: Element): number => lines().findIndex(({ element }) => element.contains(target));
  const onArrow = (event: KeyboardEvent): void => {
    const { key, ctrlKey, metaKey } = event;
    if ((key !== 'ArrowDown' && key !== 'ArrowUp') || event.altKey || event.shiftKey || event.isComposing) return;
    const target = event.target as Element;
    const [all, place] = [lines(), placeOf(target)];
    if (!ctrlKey && !metaKey && !sparesArrows(target, all[place]!)) return;
    const others = key === 'ArrowDown' ? all.slice(place + 1) : all.slice(0, place).reverse();
    const next = sameColumn(target, all[place]!, others);
    if (!next) return;
    event.preventDefault();
    event.stopPropagation();
    focusCell(next);
  };
  // This comes before a closed picker can take the arrow to open its list.
  list.addEventListener('keydown', onArrow, { capture: true });
  list.addEventListener('keydown', (event) => {
    const target = event.target as Element;
    if (event.key !== 'Enter' || event.ctrlKey || event.metaKey || event.defaultPrevented || event.isComposing) return;
    if (target.matches('button, textarea, [type=color]')) return;
    event.preventDefault();
    const next = lines()[placeOf(target) + 1];
    if (next) focusCell(next.control);
    else add();
  });
}
