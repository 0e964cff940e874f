import { html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { button, find, focusedIn } from '../dom.js';
import { confirmed, openDialog } from '../messages/dialog.js';
import type { Notices } from '../messages/notices.js';
import type { Screen } from '../screen.js';
import { asOutcome } from '../server/answers.js';
import { ServerError } from '../server/refusals.js';
import { carryOver } from './carry-over.js';
import { type Form, loadForm } from './form.js';
import { makeRoomForGrids } from './lines/grid-frame.js';
import { type Errors, type FormHost, type Part, problemsOf, type Values, valuesOf, type WantedRow } from './part.js';
import { adoptFormStyles } from './styles.js';
import { askBeforeLeaving } from './unsaved.js';

/** Describes what a form in a dialog is for. */
export interface FormPurpose {
  readonly url: string;
  readonly title: string;
  /** The form edits this row. */
  readonly row?: DataTableRow;
  /** These words go on the button that sends the form. */
  readonly submit: string;
  /** This is shown above the fields. */
  readonly about?: Markup;
  /** Adds to the dialog, and chooses the fields to send. By default an edit form sends the changed ones, others all. */
  readonly prepare?: (form: Form, dialog: HTMLElement) => () => Part[];
  /** The form does not open once this has aborted. */
  readonly unwanted?: AbortSignal;
  readonly send: (values: Values, form: Form) => Promise<void>;
}

let formsRequested = 0;

/** Opens a form, and resolves when it closes to whether it was sent. If several are loading, only the last opens. */
export async function fillInForm(screen: Screen, purpose: FormPurpose): Promise<boolean> {
  const turn = ++formsRequested;
  const notices = screen.notices.newArea();
  const open = new AbortController();
  const host = formHost(screen, open.signal, (error) => {
    notices.problem(error);
    notices.element.scrollIntoView({ block: 'nearest' });
  });
  const load = (): Promise<Form> => loadForm(host, purpose.url, purpose.row);
  screen.root.classList.add('dt-waiting');
  try {
    const form = await load().finally(() => screen.root.classList.remove('dt-waiting'));
    if (turn !== formsRequested || screen.closed.aborted || purpose.unwanted?.aborted) return false;
    return await new FormDialog(host, purpose, notices, form, load).outcome(open);
  } finally {
    open.abort();
  }
}

export function formHost(screen: Screen, closed: AbortSignal, report: FormHost['report']): FormHost {
  adoptFormStyles(screen);
  return { screen, closed, report, create: (wanted) => createRow(screen, wanted, closed) };
}

/** Opens another table's create form over whatever is being filled in. */
async function createRow(screen: Screen, wanted: WantedRow, unwanted: AbortSignal): Promise<string | undefined> {
  const { texts, server } = screen;
  let id: string | undefined;
  await fillInForm(screen, {
    url: wanted.url,
    title: `${texts.create} · ${wanted.title}`,
    submit: texts.save,
    unwanted,
    prepare({ fields }) {
      carryOver(fields, wanted);
      return () => fields.toSend;
    },
    async send(values, form) {
      const { row } = await server.json(asOutcome, form.url, { method: 'POST', body: { ...values, _form: true } });
      // A row that its own table does not show is saved all the same, but nothing names it.
      id = row?.DT_RowId ?? '';
    },
  });
  return id;
}

class FormDialog {
  private readonly screen: Screen;
  private readonly dialog: HTMLDialogElement;
  private readonly toSend: () => Part[];
  private saving?: Promise<void>;
  private sent = false;

  constructor(
    private readonly host: FormHost,
    private readonly purpose: FormPurpose,
    private readonly notices: Notices,
    private form: Form,
    private readonly load: () => Promise<Form>,
  ) {
    const screen = (this.screen = host.screen);
    const { title, about, submit, prepare } = purpose;
    const body = html`${about && html`<div class="dt-about">${about}</div>`}<div class="modal-body"></div>`;
    const dialog = (this.dialog = openDialog(screen, title, body, () => [
      button(screen.texts.cancel, 'dt-tool', () => this.leave()),
      button(submit, 'btn-primary', () => this.submit()),
    ]));
    find(dialog, '.modal-body').append(notices.element, this.withoutOwnButton(form));
    makeRoomForGrids(dialog);
    this.toSend = prepare?.(form, dialog) ?? (() => this.form.fields.toSend);
    dialog.addEventListener('submit', (event) => {
      event.preventDefault();
      this.submit();
    });
    // Typing is blocked during a save, because it would be shown and then lost.
    dialog.addEventListener('beforeinput', (event) => this.saving && event.preventDefault());
    dialog.addEventListener('keydown', (event) => this.onKey(event));
    dialog.addEventListener('cancel', (event) => this.onEscape(event));
    const first = form.fields.open[0]?.control as HTMLInputElement | undefined;
    // Typing goes on after the stored text, not before it.
    if (typeof first?.selectionStart === 'number') first.selectionStart = first.value.length;
    first?.focus();
  }

  async outcome(open: AbortController): Promise<boolean> {
    askBeforeLeaving(() => this.hasTyping, open.signal);
    await new Promise((resolve) => this.dialog.addEventListener('close', resolve));
    open.abort();
    await this.saving;
    return this.sent;
  }

  private get hasTyping(): boolean {
    return this.form.fields.changed;
  }

  private withoutOwnButton({ element }: Form): HTMLElement {
    // The dialog has its own button. The form's is hidden and not removed, so that Enter still submits.
    find(element, 'button[type=submit]').hidden = true;
    return element;
  }

  private onKey(event: KeyboardEvent): void {
    if (event.defaultPrevented || event.isComposing) return;
    // The key is handled as well as `cancel`, because a browser lets a page refuse only one `cancel` in a row.
    if (event.key === 'Escape') this.onEscape(event);
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    this.submit();
  }

  private onEscape(event: Event): void {
    if (!event.cancelable || !this.hasTyping) return;
    event.preventDefault();
    void this.leave();
  }

  /** Asks before it drops what was typed, since Escape is pressed by habit and Cancel is next to Save. */
  private async leave(): Promise<void> {
    const { screen } = this;
    if (!this.hasTyping || (await confirmed(screen, screen.texts.confirmDiscard, screen.texts.discard, true)))
      this.dialog.close();
  }

  private submit(): void {
    this.saving ??= this.save()
      .catch((error: unknown) => this.explain(error))
      .catch((error: unknown) => this.notices.problem(error))
      .finally(() => {
        this.saving = undefined;
        this.dialog.classList.remove('dt-waiting');
      });
  }

  private async save(): Promise<void> {
    this.dialog.classList.add('dt-waiting');
    this.notices.clear();
    await this.form.fields.settle();
    const problems = await problemsOf(this.toSend());
    const isRefused = problems.size > 0;
    this.showErrors(problems);
    if (isRefused) return;
    await this.purpose.send(valuesOf(this.toSend()), this.form);
    this.sent = true;
    this.dialog.close();
  }

  private async explain(error: unknown): Promise<void> {
    if (!this.dialog.open) return this.screen.notices.problem(error);
    if (!(error instanceof ServerError)) throw error;
    if (error.status === 409 && !error.errors && this.form.version && (await this.catchUp()))
      return this.host.report(this.screen.texts.conflict);
    const errors = Object.entries(error.errors ?? {});
    const unplaced = this.showErrors(new Map(errors.map(([key, messages]) => [key, messages.join(' ')])));
    if (unplaced.length > 0 || errors.length === 0) this.host.report(unplaced.join(' ') || error);
  }

  /** Takes the row's new version and values, except where the user has typed. Gives `false` if nothing is new. */
  private async catchUp(): Promise<boolean> {
    const [fresh, old] = [await this.load(), this.form];
    if (fresh.version === old.version) return false;
    const focused = focusedIn(document);
    const name = old.fields.parts.find(({ element }) => element.contains(focused))?.name;
    fresh.fields.takeTyping(old.fields);
    old.element.replaceWith(this.withoutOwnButton(fresh));
    this.form = fresh;
    (focused?.isConnected ? focused : fresh.fields.parts.find((part) => part.name === name)?.control)?.focus();
    return true;
  }

  /** Shows each error at its field, and returns the messages that belong to no field. */
  private showErrors(errors: Errors): string[] {
    const { fields, element } = this.form;
    fields.takeErrors(errors);
    element.querySelector<HTMLElement>('.is-invalid')?.focus();
    element.querySelector('.invalid-feedback:not(:empty)')?.scrollIntoView({ block: 'nearest' });
    return [...errors.values()];
  }
}
