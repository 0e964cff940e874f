import { html, type Markup } from '../../wire/html.js';
import { button, find, make } from '../dom.js';
import { holdRows } from '../grid/typing.js';
import type { Screen } from '../screen.js';
import { ignoreSecondClick } from './second-click.js';

/** Opens the browser's own modal dialog, which traps the focus, closes on Escape and gives the focus back. */
export function openDialog(
  { root, closed }: Screen,
  title: string,
  body: Markup,
  buttons: (dialog: HTMLDialogElement) => HTMLElement[],
): HTMLDialogElement {
  const dialog = make<HTMLDialogElement>(
    html`<dialog class="modal-content" aria-label="${title}"><h2 class="modal-title">${title}</h2>${body}<div class="modal-footer"></div></dialog>`,
  );
  find(dialog, '.modal-footer').append(...buttons(dialog));
  ignoreSecondClick(dialog);
  const release = holdRows(dialog);
  const close = (): void => dialog.close();
  closed.addEventListener('abort', close);
  dialog.addEventListener('close', () => {
    closed.removeEventListener('abort', close);
    dialog.remove();
    release();
  });
  root.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Asks for a confirmation. `about` goes under the question, to say which row is meant and what will happen. */
export function confirmed(
  screen: Screen,
  question: string,
  yes: string,
  dangerous: boolean,
  about?: Markup,
): Promise<boolean> {
  const dialog = openDialog(
    screen,
    question,
    html`${about?.markup && html`<div id="dt-about" class="dt-about">${about}</div>`}`,
    (self) => [
      button(screen.texts.cancel, 'dt-tool', () => self.close()),
      button(yes, dangerous ? 'btn-danger' : 'btn-primary', () => self.close('yes')),
    ],
  );
  if (about?.markup) dialog.setAttribute('aria-describedby', 'dt-about');
  return new Promise((resolve) => dialog.addEventListener('close', () => resolve(dialog.returnValue === 'yes')));
}
