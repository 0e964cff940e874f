import { CellFormat, isNumberColumn } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import { editUrlOf } from '../actions/offers.js';
import { button, find, make } from '../dom.js';
import { float } from '../floating/placement.js';
import { holdRows } from '../grid/typing.js';
import { messageOf } from '../messages/notices.js';
import { ignoreSecondClick } from '../messages/second-click.js';
import { announceSave, type Screen } from '../screen.js';
import { asOutcome } from '../server/answers.js';
import { ServerError } from '../server/refusals.js';
import type { Field } from './field.js';
import { type Form, loadForm } from './form.js';
import { formHost } from './form-dialog.js';
import { readNumber, writeNumber } from './local-numbers.js';
import { type FormHost, type Value, valuesOf } from './part.js';
import { askBeforeLeaving } from './unsaved.js';

/** Says which cell to edit next: 1 after Tab, -1 after Shift+Tab, and 0 for none. */
export type Step = 1 | -1 | 0;

const MOST_TRIES = 3;
/** The rows are held this long after an editor closes, so that the next one can open before a redraw. */
const HANDOVER_MS = 100;

const editors = new Map<HTMLElement, CellEditor>();
// Each save gives its row a new version. So cells are saved in turn, and an editor reads the version again after one.
let lastSave: Promise<unknown> = Promise.resolve();
let savesEnded = 0;

/**
 * Opens a cell's editor, and resolves when the user has left it. The cell and `row` are updated once they are saved.
 * Meanwhile the cell has the class `dt-editing`, and its clicks and keys do not reach the grid.
 */
export function editCell(screen: Screen, cell: HTMLElement, row: DataTableRow, column: ColumnConfig): Promise<Step> {
  const editor = editors.get(cell) ?? new CellEditor(screen, cell, row, column, editUrlOf(screen, row)!);
  editors.set(cell, editor);
  return editor.takeFocus();
}

/** Tells whether a plain input can hold the value without spoiling it. */
function isOneLine({ kind, type, many }: ColumnConfig, value: unknown): boolean {
  if (many || type === 'json' || ['date', 'boolean', 'html'].includes(kind)) return false;
  return typeof value !== 'string' || !/[\r\n]/.test(value);
}

/** Shows one field of the row's edit form over its cell. */
class CellEditor {
  private readonly element: HTMLElement;
  /** This plain input takes the first keys while the form loads. */
  private readonly standIn: HTMLInputElement;
  private readonly open = new AbortController();
  private readonly host: FormHost;
  private loading?: Promise<Field>;
  private field?: Field;
  private form?: Form;
  private savesSeen = 0;
  private saving = false;
  /** The last save failed, and nothing has been typed since. */
  private refused = false;
  private byPointer = false;
  private resolveStep?: (step: Step) => void;

  constructor(
    private readonly screen: Screen,
    private readonly cell: HTMLElement,
    private readonly row: DataTableRow,
    private readonly column: ColumnConfig,
    private readonly url: string,
  ) {
    this.host = formHost(screen, this.open.signal, (error) => this.fail(error));
    const element = (this.element = make(
      html`<div class="dt-cell-editor" popover="manual"><input class="form-control" autocomplete="off" aria-label="${column.title}" value="${this.shownText()}"><div role="alert"></div></div>`,
    ));
    this.standIn = find(element, 'input');
    this.standIn.readOnly = !isOneLine(column, row[column.key]);
    cell.classList.add('dt-editing');
    cell.append(element);
    float(element, cell, 'over');
    this.listen();

    const release = holdRows(element);
    const { signal } = this.open;
    askBeforeLeaving(() => this.hasTyping, signal);
    screen.closed.addEventListener('abort', () => this.close(), { signal });
    signal.addEventListener('abort', () => setTimeout(release, HANDOVER_MS));
    this.loadField().catch((error: unknown) => this.fail(error));
  }

  /** Takes the focus, and resolves when the user is done here, which may be before the save is. */
  takeFocus(): Promise<Step> {
    this.resolveStep?.(0);
    this.focus();
    return new Promise((resolve) => (this.resolveStep = resolve));
  }

  private get hasTyping(): boolean {
    return this.field?.changed ?? this.standIn.value !== this.standIn.defaultValue;
  }

  private get hasFocus(): boolean {
    // Unlike `:focus`, this stays true while the user is in another window.
    return this.element.contains((this.element.getRootNode() as ShadowRoot).activeElement);
  }

  private shownText(): string {
    const { column, screen } = this;
    const value = this.row[column.key];
    if (isNumberColumn(column) && !column.many) return writeNumber(`${(value ?? '') as string}`, screen.locale, column);
    return new CellFormat(column, screen).text(value);
  }

  private listen(): void {
    const { element } = this;
    ignoreSecondClick(element);
    for (const type of ['click', 'dblclick', 'keydown'])
      element.addEventListener(type, (event) => event.stopPropagation());
    element.addEventListener('keydown', (event) => this.onKey(event));
    element.addEventListener('pointerdown', () => (this.byPointer = true));
    element.addEventListener('input', () => (this.refused = false));
    element.addEventListener('change', ({ target }) => {
      const isWhole = (target as Element).matches('select:not([multiple]), [type=checkbox], [type=radio]');
      if (this.byPointer && isWhole) void this.save();
    });
    const isLeft = (): boolean => !this.hasFocus && !this.field?.picker?.isCreating;
    element.addEventListener('focusout', () => setTimeout(() => isLeft() && !this.refused && void this.save()));
    // A click on the editor's padding must not take the focus away, which would save and close it.
    element.addEventListener('mousedown', (event) => {
      if (!(event.target as Element).closest('input, select, textarea')) event.preventDefault();
    });
  }

  private onKey(event: KeyboardEvent): void {
    const { key, shiftKey } = event;
    this.byPointer = false;
    if (event.defaultPrevented || event.isComposing) return;
    if (key === 'Escape') this.close();
    else if (key === 'Enter' && !(shiftKey && event.target instanceof HTMLTextAreaElement)) void this.save();
    else if (key === 'Tab') {
      // The next cell opens at once, so that no key is lost during the save. Tab does not send a refused value again.
      if (!this.refused) void this.save();
      if (this.resolveStep) this.handOver(shiftKey ? -1 : 1);
      else return;
    } else return;
    event.preventDefault();
  }

  private handOver(step: Step): void {
    this.resolveStep?.(step);
    this.resolveStep = undefined;
  }

  private focus(): void {
    const control = this.field?.control ?? this.standIn;
    control.focus();
    if (!this.hasTyping && control instanceof HTMLInputElement) control.select();
  }

  private async fetchField(): Promise<[Form, Field]> {
    this.savesSeen = savesEnded;
    const form = await loadForm(this.host, this.url, this.row);
    const field = form.fields.field(this.column.key);
    if (!field || !form.fields.open.includes(field)) throw new Error(this.screen.texts.notEditable);
    return [form, field];
  }

  private loadField(): Promise<Field> {
    return (this.loading ??= this.fetchField().then(
      ([form, field]) => this.show(form, field),
      (error: unknown) => {
        this.loading = undefined;
        throw error;
      },
    ));
  }

  private show(form: Form, field: Field): Field {
    const { standIn, hasFocus, hasTyping } = this;
    const { control } = field;
    const { selectionStart, selectionEnd } = standIn;
    const [stored, outdated] = [field.text, hasTyping && this.isOutdated(field)];
    [this.form, this.field] = [form, field];
    standIn.replaceWith(field.element);
    if (hasTyping) field.enter(standIn.value);
    if (hasFocus) this.focus();
    if (hasTyping && typeof control.selectionStart === 'number')
      control.setSelectionRange(selectionStart, selectionEnd);
    if (outdated) this.fail(fillIn(this.screen.texts.changedTo, { value: stored }));
    return field;
  }

  /** Tells whether the stored value differs from the one on the page, from which the user began to type. */
  private isOutdated({ text, value, described }: Field): boolean {
    const shown = this.standIn.defaultValue;
    if (described.type === 'number')
      return Number(value) !== Number(readNumber(shown, this.screen.locale, this.column) ?? '');
    return shown === '' ? value !== '' : text !== shown;
  }

  private async save(): Promise<void> {
    if (this.saving || this.open.signal.aborted) return;
    if (!this.hasTyping) return this.close();
    [this.saving, this.refused] = [true, false];
    this.element.classList.add('dt-waiting');
    try {
      const field = await this.loadField();
      if (this.refused) return;
      const problem = await field.problem();
      if (problem) return this.fail(problem);
      const { value, changed } = field;
      if (changed) this.showSaved(await this.send(field, value));
      if (JSON.stringify(value) === JSON.stringify(field.value)) return this.close();
      // The user typed more during the save, so the editor stays open.
      field.rebase((await this.fetchField())[1]);
    } catch (error) {
      this.fail(error);
    } finally {
      this.saving = false;
      this.element.classList.remove('dt-waiting');
    }
  }

  private send(field: Field, value: Value): Promise<DataTableRow | undefined> {
    const sent = lastSave.then(() => this.post(field, value));
    lastSave = sent.catch(() => undefined).then(() => savesEnded++);
    return sent;
  }

  /** Sends the value. If the row has a newer version but this field is unchanged, it tries again with that version. */
  private async post(field: Field, value: Value): Promise<DataTableRow | undefined> {
    if (this.savesSeen !== savesEnded) await this.catchUp(field);
    for (let tries = 1; ; tries++) {
      const { url, version, fields } = this.form!;
      // What the form would fill or empty because of this value is saved with it.
      fields.put(field);
      await fields.settle();
      try {
        const body = { ...valuesOf(fields.toSend), [field.name]: value, _version: version, _form: true };
        return (await this.screen.server.json(asOutcome, url, { method: 'POST', body })).row;
      } catch (error) {
        const isStale = error instanceof ServerError && error.status === 409 && !error.errors && tries < MOST_TRIES;
        if (isStale) await this.catchUp(field);
        if (this.form!.version === version) throw error;
      }
    }
  }

  private async catchUp(field: Field): Promise<void> {
    const [form, fresh] = await this.fetchField();
    this.form = form;
    const conflict = field.rebase(fresh);
    if (conflict) throw new Error(conflict);
  }

  /** Writes the saved value into the cell, because the reload waits until every editor has closed. */
  private showSaved(saved: DataTableRow | undefined): void {
    const { screen, cell, column, row } = this;
    if (saved?.DT_RowId === row.DT_RowId && column.key in saved) {
      row[column.key] = saved[column.key];
      for (const node of [...cell.childNodes]) if (node !== this.element) node.remove();
      cell.insertAdjacentHTML('afterbegin', new CellFormat(column, screen).of(row).markup(row[column.key]).markup);
    }
    const emptied = this.form!.fields.fields.flatMap(({ emptiedText }) => emptiedText ?? []);
    announceSave(screen, saved, { message: [screen.texts.saved, ...emptied].join(' ') });
  }

  private fail(error: unknown): void {
    const { element, screen } = this;
    const errors = error instanceof ServerError ? error.errors : undefined;
    const message = errors ? Object.values(errors).flat().join(' ') : messageOf(error);
    if (!element.isConnected || (!this.field && !this.hasTyping)) {
      if (!screen.closed.aborted) screen.notices.problem(errors ? message : error);
      return this.close();
    }
    // The table's banner is shown too, because it has the link to sign in.
    if (error instanceof ServerError && error.status === 401) screen.notices.problem(error);
    this.refused = true;
    const { control = this.standIn } = this.field ?? {};
    const alert = find(element, '[role=alert]');
    alert.id = `${control.id}-error`;
    alert.replaceChildren(
      make(html`<span>${message}</span>`),
      button(screen.texts.discard, 'dt-tool', () => this.close()),
    );
    control.classList.add('is-invalid');
    control.ariaInvalid = 'true';
    control.setAttribute('aria-describedby', alert.id);
    const { activeElement } = element.getRootNode() as ShadowRoot;
    const focused = [...editors.values()].find(({ hasFocus }) => hasFocus);
    const isTypingElsewhere = focused?.hasTyping ?? (activeElement ?? document.activeElement)?.matches(':read-write');
    if (!isTypingElsewhere) control.focus();
  }

  private close(): void {
    const { cell, element, hasFocus } = this;
    if (this.open.signal.aborted) return;
    this.open.abort();
    editors.delete(cell);
    cell.classList.remove('dt-editing');
    if (hasFocus) cell.focus();
    element.remove();
    // This is put off because the handler of Tab may still name the next cell.
    queueMicrotask(() => this.handOver(0));
  }
}
