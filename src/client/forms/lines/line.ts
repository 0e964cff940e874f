import type { FormField, FormLine } from '../../../wire/form.js';
import { html } from '../../../wire/html.js';
import { fillIn } from '../../../wire/texts.js';
import { find, icon, make } from '../../dom.js';
import { valueAt } from '../../server/loose-json.js';
import { Field } from '../field.js';
import { FieldSet, type Origin } from '../field-set.js';
import { type Errors, type FormHost, problemsOf, takeError, type Values, valuesOf } from '../part.js';
import { fieldIn, ID_ATTRIBUTES, makeUnique } from '../server-markup.js';

/** A line lacks the cells of the columns that it does not have. */
type Cell = { readonly element: HTMLElement; readonly described: FormField } | undefined;

/** Shows one line, or the row of a one-to-one. It is a small form. */
export class Line {
  readonly element = make(html`<div class="dt-form-line" role="group"></div>`);
  readonly fields: FieldSet;
  readonly removeButton?: HTMLButtonElement;
  private message?: HTMLElement;

  constructor(
    private readonly host: FormHost,
    cells: readonly Cell[],
    readonly origin: Origin,
    isRemovable: boolean,
    readonly id?: string,
  ) {
    const { element } = this;
    for (const [place, cell] of cells.entries()) {
      const holder = element.appendChild(document.createElement('div'));
      holder.style.setProperty('--place', String(place));
      holder.className = `dt-slot dt-slot-${cell?.described.type ?? 'absent'}`;
      holder.append(cell?.element ?? '');
    }
    // Radio buttons of one name are one group, whichever lines they are in.
    makeUnique(element, [...ID_ATTRIBUTES, 'name']);
    const fields = cells.flatMap((cell) => (cell ? new Field(host, cell.element, cell.described) : []));
    for (const field of fields) {
      if (origin === 'blank') field.startWith(field.described.value);
      if (origin === 'stored' && field.described.writeOnly) field.control.placeholder = host.screen.texts.keptIfBlank;
    }
    this.fields = new FieldSet(element, fields, origin);
    if (isRemovable)
      this.removeButton = element.appendChild(
        make<HTMLButtonElement>(
          html`<button type="button" class="btn btn-sm dt-icon-button">${icon('trash')}</button>`,
        ),
      );
  }

  /** A new line that nothing was typed into is not saved. */
  get isUnused(): boolean {
    return this.origin === 'blank' && !this.fields.changed;
  }

  get control(): HTMLElement | undefined {
    return this.fields.open[0]?.control ?? this.removeButton;
  }

  get value(): Values {
    return { ...(this.id !== undefined && { DT_RowId: this.id }), ...valuesOf(this.fields.toSend) };
  }

  /** Gives the line the name by which a screen reader tells it from the others. */
  name(label: string): void {
    const { element, removeButton, host } = this;
    if (element.ariaLabel === label) return;
    element.ariaLabel = label;
    if (removeButton) removeButton.ariaLabel = removeButton.title = fillIn(host.screen.texts.remove, { label });
  }

  problems(key: string): Promise<Errors> {
    return problemsOf(this.fields.toSend, `${key}.`);
  }

  /** An error of a field that has no cell, such as a rule of the entity, is shown under the whole line. */
  takeErrors(errors: Errors, key: string): void {
    this.fields.takeErrors(errors, `${key}.`);
    const own = [...errors.keys()].filter((other) => other === key || other.startsWith(`${key}.`));
    this.tell(own.map((other) => takeError(errors, other)).join(' '));
  }

  tell(text: string): void {
    this.message?.remove();
    this.message = text ? make(html`<div class="invalid-feedback d-block" role="alert">${text}</div>`) : undefined;
    if (this.message) this.element.append(this.message);
  }
}

/** Makes lines from the server's markup of them. */
export class LineMaker {
  private readonly blankCells: HTMLElement[];

  /** `markups` has the lines that the form starts with, and then the spare one. */
  constructor(
    private readonly host: FormHost,
    private readonly columns: readonly FormField[],
    private readonly markups: readonly HTMLElement[],
    private readonly isRemovable: boolean,
  ) {
    this.blankCells = columns.map((column) => this.blankCell(column));
  }

  existing({ id, fields }: FormLine, place: number): Line {
    const cells = this.columns.map((column): Cell => {
      const element = fieldIn(this.markups[place]!, column.name);
      return element && { element, described: { ...column, ...(valueAt(fields, column.name) as object) } };
    });
    return new Line(this.host, cells, id === undefined ? 'copy' : 'stored', this.isRemovable, id);
  }

  blank(): Line {
    const cells = this.columns.map((described, place): Cell => {
      const element = this.blankCells[place]!.cloneNode(true) as HTMLElement;
      return described.disabled && !described.fillFrom ? undefined : { element, described };
    });
    return new Line(this.host, cells, 'blank', this.isRemovable);
  }

  /** A full list has no spare line, so another line lends its cell. The spare line has no disabled cells either. */
  private blankCell({ name, label, disabled, type }: FormField): HTMLElement {
    const isUsable = (line: HTMLElement): boolean => fieldIn(line, name)?.querySelector(':disabled') === null;
    const lender = disabled ? undefined : this.markups.findLast(isUsable);
    if (lender) return fieldIn(lender, name)!.cloneNode(true) as HTMLElement;
    const control =
      type === 'select' ? html`<select class="form-select"></select>` : html`<input class="form-control">`;
    const cell = make(html`<div class="mb-3"><label class="form-label" for="cell">${label}</label>${control}</div>`);
    Object.assign(find(cell, 'input, select'), { id: 'cell', name, disabled }, type === 'checkbox' && BOX);
    return cell;
  }
}

const BOX = { type: 'checkbox', className: 'form-check-input', value: 'true' };
