import type { BulkResult } from '../../wire/bulk.js';
import { formatCount } from '../../wire/cell-format.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { button, make } from '../dom.js';
import { askBeforeLeaving } from '../forms/unsaved.js';
import { openDialog } from '../messages/dialog.js';
import type { Screen } from '../screen.js';
import { sendWithProgress } from '../server/progress.js';
import type { RequestOptions } from '../server/server.js';

// An action that ends sooner shows no dialog, which would only flicker.
const QUIET_MS = 500;

/** The user has stopped a bulk action, and the server takes back what it had done. */
export class Cancelled extends Error {}

/** Runs a bulk action. If that takes a while, a dialog shows how far it is and offers to cancel it. */
export async function runWithProgress(
  screen: Screen,
  title: string,
  address: string,
  request: RequestOptions,
): Promise<BulkResult> {
  const { texts } = screen;
  const [stop, running] = [new AbortController(), new AbortController()];
  const label = make(html`<p>${texts.loading}</p>`);
  const bar = make<HTMLProgressElement>(html`<progress class="w-100" aria-label="${title}"></progress>`);
  const cancel = button(texts.cancel, 'dt-tool', () => stop.abort());
  const show = (): void => {
    if (screen.closed.aborted || running.signal.aborted) return;
    // The text takes the focus, or a stray Enter would press Cancel.
    const dialog = openDialog(screen, title, html`<div class="dt-about" tabindex="-1" autofocus></div>`, () => [
      cancel,
    ]);
    dialog.querySelector('.dt-about')!.append(label, bar);
    // Escape is pressed by habit, so only the button cancels. The browser lets a page refuse just one `cancel` in a row.
    dialog.addEventListener('keydown', (event) => event.key === 'Escape' && event.preventDefault());
    dialog.addEventListener('cancel', (event) => event.preventDefault());
    running.signal.addEventListener('abort', () => dialog.close());
  };
  const onProgress = (done: number, total: number): void => {
    const counts = { done: formatCount(done, screen), total: formatCount(total, screen) };
    label.textContent = fillIn(texts.importProgress, counts);
    bar.value = total && done / total;
    // After the last row the server commits, and nothing could take that back.
    cancel.disabled = done >= total;
  };
  setTimeout(show, QUIET_MS);
  askBeforeLeaving(() => true, running.signal);
  try {
    const options = { ...request, signal: stop.signal, onProgress, whenBroken: texts.bulkBroken };
    return await sendWithProgress<BulkResult>(screen, address, options);
  } catch (error) {
    throw stop.signal.aborted ? new Cancelled(texts.bulkCancelled) : error;
  } finally {
    running.abort();
  }
}
