// Finds the pieces of the plain form that the server writes.
import { findAll } from '../dom.js';

let copies = 0;

/** Prefixes these attributes, because several cells, dialogs and lines can hold the same field at once. */
export function makeUnique(holder: HTMLElement, attributes: readonly string[]): void {
  const prefix = `f${++copies}-`;
  for (const name of attributes)
    for (const node of findAll(holder, `[${name}]`)) node.setAttribute(name, prefix + node.getAttribute(name)!);
}

export const ID_ATTRIBUTES = ['id', 'for', 'aria-describedby'];

/** Finds a field with its label and help. In a line, an action or a bulk edit, its name ends in `[name]`. */
export function fieldIn(holder: ParentNode, name: string): HTMLElement | undefined {
  const escaped = CSS.escape(name);
  return (
    holder.querySelector(`[name="${escaped}"], [name$="[${escaped}]"]`)?.closest<HTMLElement>('.mb-3') ?? undefined
  );
}

/** Takes the lines out of their field. The spare one comes last, if there is room for it. */
export function takeLines(form: HTMLElement, name: string): { element: HTMLElement; lines: HTMLElement[] } {
  const element = form.querySelector<HTMLElement>(`fieldset[data-name="${CSS.escape(name)}"]`)!;
  const lines = findAll(element, ':scope > fieldset');
  for (const line of lines) line.remove();
  return { element, lines };
}
