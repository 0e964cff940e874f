import { formatCount } from '../../wire/cell-format.js';
import { html } from '../../wire/html.js';
import type { ImportResult } from '../../wire/import.js';
import { fillIn } from '../../wire/texts.js';
import { download } from '../actions/download.js';
import { button, find, icon, make } from '../dom.js';
import { openDialog } from '../messages/dialog.js';
import type { Notices } from '../messages/notices.js';
import type { Screen } from '../screen.js';
import { ServerError } from '../server/refusals.js';
import type { RequestOptions } from '../server/server.js';
import { outcomeOf } from './outcome.js';
import { ReadingOptions } from './reading-options.js';
import { sendFile } from './send-file.js';

/** Checks a file as soon as it is chosen, and again after each correction. Only the dialog's button imports it. */
export class ImportDialog {
  private readonly notices: Notices;
  private readonly reading: ReadingOptions;
  private readonly outcome = make(html`<div></div>`);
  private readonly progress = make(
    html`<label class="dt-import-progress" hidden><span></span><progress></progress></label>`,
  );
  private readonly confirm: HTMLButtonElement;
  private readonly dialog: HTMLDialogElement;
  private file?: File;
  private running?: AbortController;
  private isWriting = false;

  constructor(
    private readonly screen: Screen,
    title: string,
  ) {
    const { texts } = screen;
    this.notices = screen.notices.newArea();
    this.reading = new ReadingOptions(screen, () => void this.check());
    this.confirm = button(texts.import, 'btn-primary', () => this.write());
    this.confirm.disabled = true;
    this.dialog = openDialog(screen, title, html`<div class="modal-body"></div>`, (dialog) => [
      button(texts.cancel, 'dt-tool', () => dialog.close()),
      this.confirm,
    ]);
    this.dialog.classList.add('dt-import');
    const parts = [this.dropZone(), this.templates(), this.notices.element, this.reading.element, this.progress];
    find(this.dialog, '.modal-body').append(...parts, this.outcome);
    find(this.dialog, 'input').focus();
    // Closing the dialog would roll the import back, so Escape is ignored while it is being written.
    this.dialog.addEventListener('cancel', (event) => this.isWriting && event.preventDefault());
    this.dialog.addEventListener('close', () => this.running?.abort());
  }

  private dropZone(): HTMLElement {
    const zone = make(
      html`<label class="dt-import-drop">${icon('upload')}<strong></strong><span>${this.screen.texts.importDrop}</span><input class="visually-hidden" type="file" accept=".csv,.tsv,.txt,.xlsx"></label>`,
    );
    const input = find<HTMLInputElement>(zone, 'input');
    input.addEventListener('change', () => {
      void this.choose(input.files![0]);
      // The input is cleared, so that the same file can be chosen again once it is fixed.
      input.value = '';
    });
    this.dialog.addEventListener('dragover', (event) => event.preventDefault());
    this.dialog.addEventListener('drop', (event) => {
      event.preventDefault();
      void this.choose(event.dataTransfer?.files[0]);
    });
    return zone;
  }

  private templates(): HTMLElement {
    const { texts, config } = this.screen;
    const line = make(html`<p class="dt-import-aside dt-import-templates">${texts.importTemplate}</p>`);
    for (const [format, label] of Object.entries({ xlsx: 'Excel', csv: 'CSV' })) {
      const save = (): Promise<void> =>
        this.download(config.import!.templateUrl, { query: [['format', format]] }, `${config.name}.${format}`);
      line.append(button(html`${icon('download')}${label}`, 'dt-tool', save));
    }
    return line;
  }

  private download(address: string, options: RequestOptions, name: string): Promise<void> {
    return download({ ...this.screen, notices: this.notices }, address, options, name);
  }

  private async choose(file: File | undefined): Promise<void> {
    if (!file || this.isWriting) return;
    this.file = file;
    find(this.dialog, '.dt-import-drop strong').textContent = file.name;
    this.reading.startNextFile();
    await this.check();
    // On a small screen, the choices would hide what the import is about to do.
    this.outcome.scrollIntoView({ block: 'nearest' });
  }

  private requestWith(...more: [string, string][]): RequestOptions {
    return { method: 'POST', body: this.file, query: [...this.reading.query, ...more] };
  }

  private async check(): Promise<void> {
    const result = await this.send(this.screen.texts.importChecking, this.requestWith(['_preview', '1']));
    if (result) this.show(result, true);
  }

  private async changesFrom(row: number): Promise<ImportResult | undefined> {
    const { signal } = this.running!;
    const options = this.requestWith(['_preview', '1'], ['_changesFrom', String(row)]);
    try {
      return await sendFile(this.screen, { ...options, signal }, () => {});
    } catch (error) {
      if (!signal.aborted) this.notices.problem(error);
      return undefined;
    }
  }

  private async write(): Promise<void> {
    const { texts, notices, reload } = this.screen;
    this.isWriting = this.reading.element.inert = true;
    const result = await this.send(texts.importWriting, this.requestWith());
    this.isWriting = this.reading.element.inert = false;
    if (result?.errors.length) return this.show(result, false);
    // The rows may have been written even if no answer came.
    reload();
    if (!result) return;
    this.dialog.close();
    const [created, updated] = [formatCount(result.created, this.screen), formatCount(result.updated, this.screen)];
    notices.success(fillIn(texts.importDone, { created, updated }));
  }

  /** Sends the file and shows the progress. Gives nothing if it fails, or if a later request takes its place. */
  private async send(activity: string, options: RequestOptions): Promise<ImportResult | undefined> {
    const { screen, progress, file } = this;
    const { texts, config } = screen;
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    const [label, bar] = [find(progress, 'span'), find<HTMLProgressElement>(progress, 'progress')];
    this.notices.clear();
    this.outcome.replaceChildren();
    this.confirm.disabled = true;
    label.textContent = activity;
    bar.removeAttribute('value');
    progress.hidden = false;
    try {
      const { mostBytes } = config.import!;
      if (file!.size > mostBytes)
        throw new Error(fillIn(texts.importTooLarge, { size: formatCount(mostBytes / 1e6, screen) }));
      await file!
        .slice(0, 1)
        .arrayBuffer()
        .catch(() => Promise.reject(new Error(texts.importUnreadable)));
      const result = await sendFile(screen, { ...options, signal }, (done, total) => {
        const counts = { done: formatCount(done, screen), total: formatCount(total, screen) };
        if (total > 1) label.textContent = `${activity} ${fillIn(texts.importProgress, counts)}`;
        bar.value = total && done / total;
      });
      return signal.aborted ? undefined : result;
    } catch (error) {
      if (signal.aborted) return undefined;
      this.notices.problem(error, () => this.check());
      if (error instanceof ServerError && error.status === 400) this.reading.show();
      return undefined;
    } finally {
      if (!signal.aborted) progress.hidden = true;
    }
  }

  /** Shows a result. Only a check offers the file of errors, which would miss those that only writing has found. */
  private show(result: ImportResult, isCheck: boolean): void {
    const { texts, config } = this.screen;
    this.reading.show(result);
    this.outcome.replaceChildren(...outcomeOf(this.screen, result, (from) => this.changesFrom(from)));
    this.confirm.disabled = result.errors.length > 0 || result.created + result.updated === 0;
    const save = (): Promise<void> =>
      this.download(config.import!.url, this.requestWith(['_errors', '1']), this.file!.name);
    if (isCheck && result.failed > 0) {
      find(this.outcome, '.dt-import-fix').append(
        button(html`${icon('download')}${texts.importErrorFile}`, 'dt-tool', save),
      );
    }
  }
}
