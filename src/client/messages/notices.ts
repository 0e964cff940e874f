import { html } from '../../wire/html.js';
import type { DataTableTexts } from '../../wire/texts.js';
import { button, icon, make } from '../dom.js';
import { ServerError } from '../server/refusals.js';

const SUCCESS_MS = 5000;
const UNDO_MS = 15_000;

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows the errors and the successes of a table or a form, without hiding or blocking the rest of the page. */
export class Notices {
  readonly element = make(html`<div class="dt-notices"><div role="alert"></div><div role="status"></div></div>`);
  private toast?: AbortController;

  constructor(
    private readonly texts: () => DataTableTexts,
    private readonly loginUrl: () => string,
  ) {}

  /** Makes a separate area for notices, such as a dialog's, with the same texts and login link. */
  newArea(): Notices {
    return new Notices(this.texts, this.loginUrl);
  }

  problem(error: unknown, retry?: () => unknown): void {
    const texts = this.texts();
    const expired = error instanceof ServerError && error.status === 401;
    const message = expired ? texts.expired : messageOf(error);
    // The login opens in another tab, so that what was typed here is kept.
    const link = expired && html` <a class="alert-link" target="_blank" href="${this.loginUrl()}">${texts.signIn}</a>`;
    const alert = make(
      html`<div class="alert dt-tone-${expired ? 'warning' : 'danger'}">${icon('exclamation-triangle')}<span>${message}${link}</span></div>`,
    );
    alert.append(retry ? button(texts.retry, 'dt-tool', retry) : button(texts.dismiss, 'dt-tool', () => this.clear()));
    this.toast?.abort();
    this.element.firstElementChild!.replaceChildren(alert);
  }

  success(message: string, undo?: () => unknown): void {
    this.clear();
    this.toast?.abort();
    const shown = (this.toast = new AbortController());
    const toast = make(html`<div class="dt-toast">${icon('check-circle')}${message}</div>`);
    shown.signal.addEventListener('abort', () => toast.remove());
    if (undo) toast.append(this.undoButton(undo, shown));
    this.element.lastElementChild!.append(toast);
    const timer = setInterval(
      () => toast.matches(':hover, :focus-within') || shown.abort(),
      undo ? UNDO_MS : SUCCESS_MS,
    );
    shown.signal.addEventListener('abort', () => clearInterval(timer));
  }

  /** Makes the Undo button. It is far from the row, so Ctrl+Z presses it too, unless that would undo typing. */
  private undoButton(undo: () => unknown, shown: AbortController): HTMLElement {
    const made = button(this.texts().undo, 'btn-link', () => (shown.abort(), undo()));
    made.setAttribute('aria-keyshortcuts', 'Control+Z Meta+Z');
    const onKey = (event: KeyboardEvent): void => {
      // On a Russian or an Arabic keyboard, the key in that place has another letter.
      const isZ = event.key === 'z' || (event.code === 'KeyZ' && event.key > '\u024f');
      if (!(event.ctrlKey || event.metaKey) || !isZ || event.defaultPrevented || !made.isConnected) return;
      if ((event.composedPath()[0] as Element).matches(':read-write, dialog *')) return;
      event.preventDefault();
      made.click();
    };
    document.addEventListener('keydown', onKey, { signal: shown.signal });
    return made;
  }

  clear(): void {
    this.element.firstElementChild!.replaceChildren();
  }
}
