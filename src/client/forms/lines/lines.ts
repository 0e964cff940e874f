import { formatCount } from '../../../wire/cell-format.js';
import type { FormField } from '../../../wire/form.js';
import { html } from '../../../wire/html.js';
import { fillIn } from '../../../wire/texts.js';
import { button, icon, make } from '../../dom.js';
import { allErrors, type Errors, type FormHost, type Part, takeError, type Value } from '../part.js';
import { GridFrame } from './grid-frame.js';
import { focusCell, listenToKeys } from './grid-keys.js';
import { type Line, LineMaker } from './line.js';

/** Edits the rows of a relation inside their parent's form: a list as a grid, and a one-to-one as a group of fields. */
export class Lines implements Part {
  readonly answered = true;
  private readonly isList: boolean;
  private readonly maker: LineMaker;
  private readonly frame?: GridFrame;
  private readonly list = make(html`<div></div>`);
  private readonly message = make(html`<div class="invalid-feedback d-block" role="alert"></div>`);
  private readonly hint = make(html`<small></small>`);
  private readonly addButton: HTMLButtonElement;
  private lines: Line[];
  /** The form started with these lines, and the user has removed them. */
  private removed: Line[] = [];

  constructor(
    private readonly host: FormHost,
    readonly element: HTMLElement,
    readonly described: FormField,
    markups: readonly HTMLElement[],
  ) {
    const { type, label, disabled, required } = described;
    const { fields, rows } = described.lines!;
    const { texts } = host.screen;
    const { list } = this;
    this.isList = type === 'lines';
    this.maker = new LineMaker(host, fields, markups, !disabled && (this.isList || !required));
    this.lines = rows.map((row, place) => this.maker.existing(row, place));
    if (rows.length === 0 && !disabled) this.lines.push(this.maker.blank());
    list.append(...this.lines.map((line) => line.element));

    const words = this.isList ? texts.addLine : fillIn(texts.addGroup, { label });
    this.addButton = button(html`${icon('plus-lg')}${words}`, 'dt-tool', () => this.add());
    const foot = make(html`<div class="dt-line-foot"></div>`);
    foot.append(this.addButton, this.hint);
    element.className = `mb-3 dt-form-lines ${this.isList ? '' : 'dt-line-group'}`;
    element.append(list, this.message, disabled ? '' : foot);
    if (this.isList) {
      this.frame = new GridFrame(host, element, list, fields);
      listenToKeys(
        list,
        () => this.lines,
        () => this.add(),
      );
    }
    list.addEventListener('input', () => this.showTyping());
    list.addEventListener('click', ({ target }) => {
      const line = this.lines.find(({ removeButton }) => removeButton?.contains(target as Node));
      if (line) this.remove(line);
    });
    this.showLines();
  }

  get name(): string {
    return this.described.name;
  }

  get control(): HTMLElement | undefined {
    return this.lines[0]?.control ?? this.addButton;
  }

  get changed(): boolean {
    return this.removed.length > 0 || this.lines.some(({ fields }) => fields.changed);
  }

  get hasLooseText(): boolean {
    return this.lines.some(({ fields }) => fields.parts.some(({ hasLooseText }) => hasLooseText));
  }

  get value(): Value {
    const values = this.used.map(({ value }) => value);
    return this.isList ? values : (values[0] ?? null);
  }

  async problems(key: string): Promise<Errors> {
    await Promise.all(this.lines.map(({ fields }) => fields.settle()));
    return allErrors(this.used.map((line, place) => line.problems(this.keyOf(key, place))));
  }

  takeErrors(errors: Errors, key: string): void {
    const { used } = this;
    this.message.textContent = takeError(errors, key) ?? '';
    for (const line of this.lines) {
      const place = used.indexOf(line);
      line.takeErrors(place < 0 ? new Map<string, string>() : errors, this.keyOf(key, place));
    }
  }

  /** Lines are paired by id. So what someone else has added, changed or removed stays so, unless both touched it. */
  carryInto(fresh: Part): Part {
    if (!(fresh instanceof Lines) || fresh.described.disabled) return fresh;
    const { texts } = this.host.screen;
    const theirs = fresh.lines.filter(({ origin }) => origin === 'stored');
    const twinOf = (line: Line): Line | undefined => theirs.find(({ id }) => !this.isList || id === line.id);
    fresh.removed = this.removed.flatMap((line) => twinOf(line) ?? []);
    if (this.removed.some((line) => differ(line, twinOf(line)))) fresh.message.textContent = texts.removedLineChanged;
    fresh.lines = theirs.filter((line) => !fresh.removed.includes(line));
    for (const line of this.lines.filter(({ fields }) => fields.changed)) {
      const twin = twinOf(line);
      if (twin) twin.fields.takeTyping(line.fields);
      else fresh.lines.push(line.origin === 'stored' ? fresh.revive(line) : line);
    }
    fresh.list.replaceChildren(...fresh.lines.map(({ element }) => element));
    fresh.showLines();
    return fresh;
  }

  /** Lists the lines that are posted. A required one-to-one is posted even when blank, so that its fields get the errors. */
  private get used(): Line[] {
    return this.lines.filter(({ isUnused }) => !isUnused || (!this.isList && this.described.required));
  }

  /** The errors of a save name the lines by their places, so those must stay until it has ended. */
  private get isSaving(): boolean {
    return this.element.closest('dialog.dt-waiting') !== null;
  }

  private keyOf(key: string, place: number): string {
    return this.isList ? `${key}.${place}` : key;
  }

  /** Makes a new line of one that the user has changed and someone else has deleted. */
  private revive(deleted: Line): Line {
    const line = this.maker.blank();
    for (const field of line.fields.fields) {
      const old = deleted.fields.field(field.name);
      if (old) field.copy(old);
    }
    line.fields.accept();
    line.tell(this.host.screen.texts.lineWasRemoved);
    return line;
  }

  private add(): void {
    const last = this.lines.at(-1);
    if (last?.isUnused) return focusCell(last.control);
    if (this.isSaving || this.lines.length >= this.described.lines!.max) return;
    // A one-to-one has only one row that it can mean, so the removed one comes back.
    const line = (this.isList ? undefined : this.removed.pop()) ?? this.maker.blank();
    this.lines.push(line);
    this.list.append(line.element);
    this.showLines();
    focusCell(line.control);
  }

  private remove(line: Line): void {
    if (this.isSaving) return;
    const place = this.lines.indexOf(line);
    this.lines.splice(place, 1);
    if (line.origin !== 'blank') this.removed.push(line);
    line.element.remove();
    this.showLines();
    ((this.lines[place] ?? this.lines.at(-1))?.removeButton ?? this.addButton).focus();
  }

  private showLines(): void {
    const { lines, isList, addButton, described } = this;
    const { screen } = this.host;
    const { max } = described.lines!;
    lines.forEach((line, place) =>
      line.name(isList ? fillIn(screen.texts.lineNumber, { number: place + 1 }) : described.label),
    );
    const isFull = lines.length >= max;
    addButton.disabled = isFull;
    addButton.hidden = isFull && !isList;
    this.hint.className = isFull ? '' : 'dt-key-hint';
    if (isList)
      this.hint.textContent = isFull
        ? fillIn(screen.texts.mostLines, { max: formatCount(max, screen) })
        : screen.texts.lineKeys;
    this.showTyping();
  }

  private showTyping(): void {
    // A one-to-one that is left blank has no required fields, and nothing to remove.
    if (!this.isList) this.lines[0]?.element.classList.toggle('dt-unused', this.used.length === 0);
    this.frame?.showTotals((name) => this.used.flatMap(({ fields }) => fields.field(name)?.texts ?? []));
  }
}

function differ(mine: Line, theirs: Line | undefined): boolean {
  const storedIn = ({ fields }: Line): string => JSON.stringify(fields.fields.map(({ described }) => described.value));
  return theirs !== undefined && storedIn(mine) !== storedIn(theirs);
}
