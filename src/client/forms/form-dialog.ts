import { html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { button, find } from '../dom.js';
import { confirmed, openDialog } from '../messages/dialog.js';
import type { Notices } from '../messages/notices.js';
import type { Screen } from '../screen.js';
import { ServerError } from '../server/refusals.js';
import type { Field } from './field.js';
import { type Errors, type Form, loadForm, problemsOf, type Values, valuesOf } from './form.js';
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
  readonly prepare?: (form: Form, dialog: HTMLElement) => () => Field[];
  readonly send: (values: Values, form: Form) => Promise<void>;
}

let formsRequested = 0;

/** Opens a form, and resolves when it closes to whether it was sent. If several are loading, only the last opens. */
export async function fillInForm(screen: Screen, purpose: FormPurpose): Promise<boolean> {
  const turn = ++formsRequested;
  const notices = screen.notices.newArea();
  const load = (): Promise<Form> => loadForm(screen, purpose.url, (error) => notices.problem(error), purpose.row);
  screen.root.classList.add('dt-waiting');
  const form = await load().finally(() => screen.root.classList.remove('dt-waiting'));
  if (turn !== formsRequested || screen.closed.aborted) return false;
  return new FormDialog(screen, purpose, notices, form, load).outcome();
}

class FormDialog {
  private readonly dialog: HTMLDialogElement;
  private readonly toSend: () => Field[];
  private saving?: Promise<void>;
  private sent = false;

  constructor(
    private readonly screen: Screen,
    private readonly purpose: FormPurpose,
    private readonly notices: Notices,
    private form: Form,
    private readonly load: () => Promise<Form>,
  ) {
    const { title, about, submit, prepare } = purpose;
    const body = html`${about && html`<div class="dt-about">${about}</div>`}<div class="modal-body"></div>`;
    const dialog = (this.dialog = openDialog(screen, title, body, () => [
      button(screen.texts.cancel, 'dt-tool', () => this.leave()),
      button(submit, 'btn-primary', () => this.submit()),
    ]));
    find(dialog, '.modal-body').append(notices.element, this.withoutOwnButton(form));
    this.toSend =
      prepare?.(form, dialog) ??
      (() => this.form.fields.filter(({ control, changed }) => !control.disabled && (changed || !form.version)));
    dialog.addEventListener('submit', (event) => {
      event.preventDefault();
      this.submit();
    });
    // Typing is blocked during a save, because it would be shown and then lost.
    dialog.addEventListener('beforeinput', (event) => this.saving && event.preventDefault());
    dialog.addEventListener('keydown', (event) => this.onKey(event));
    dialog.addEventListener('cancel', (event) => this.onEscape(event));
    const first = form.fields.find(({ control }) => !control.disabled)?.control;
    // Typing goes on after the stored text, not before it.
    if (typeof first?.selectionStart === 'number') first.selectionStart = first.value.length;
    first?.focus();
  }

  async outcome(): Promise<boolean> {
    const open = new AbortController();
    askBeforeLeaving(() => this.hasTyping, open.signal);
    await new Promise((resolve) => this.dialog.addEventListener('close', resolve));
    open.abort();
    await this.saving;
    return this.sent;
  }

  private get hasTyping(): boolean {
    return this.form.fields.some(({ changed }) => changed);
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
    const problems = await problemsOf(this.toSend());
    this.notices.clear();
    this.showErrors(problems ?? {});
    if (problems) return;
    await this.purpose.send(valuesOf(this.toSend()), this.form);
    this.sent = true;
    this.dialog.close();
  }

  private async explain(error: unknown): Promise<void> {
    if (!this.dialog.open) return this.screen.notices.problem(error);
    if (!(error instanceof ServerError)) throw error;
    if (error.status === 409 && !error.errors && this.form.version && (await this.catchUp()))
      return this.tell(this.screen.texts.conflict);
    const unplaced = this.showErrors(error.errors ?? {});
    if (unplaced.length > 0 || Object.keys(error.errors ?? {}).length === 0) this.tell(unplaced.join(' ') || error);
  }

  private tell(problem: unknown): void {
    this.notices.problem(problem);
    this.notices.element.scrollIntoView({ block: 'nearest' });
  }

  /** Takes the row's new version and values, except where the user has typed. Gives `false` if nothing is new. */
  private async catchUp(): Promise<boolean> {
    const [fresh, old] = [await this.load(), this.form];
    if (fresh.version === old.version) return false;
    const focused = old.fields.find(({ element }) => element.matches(':focus-within'))?.name;
    const fields = fresh.fields.map((field) => {
      const typed = old.fields.find(({ name, changed }) => changed && name === field.name);
      if (!typed) return field;
      field.element.replaceWith(typed.element);
      typed.showError(typed.rebase(field));
      return typed;
    });
    old.element.replaceWith(this.withoutOwnButton(fresh));
    this.form = { ...fresh, fields };
    fields.find(({ name }) => name === focused)?.control.focus();
    return true;
  }

  /** Shows each error at its field, and returns the messages that belong to no field. */
  private showErrors(errors: Errors): string[] {
    const left = new Map(Object.entries(errors));
    const { fields, element } = this.form;
    for (const field of fields) {
      field.showError(left.get(field.name)?.join(' '));
      left.delete(field.name);
    }
    element.querySelector<HTMLElement>('.is-invalid')?.focus();
    element.querySelector('.invalid-feedback')?.scrollIntoView({ block: 'nearest' });
    return [...left.values()].flat();
  }
}
