import type { FormField } from '../../wire/form.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { find, findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { optionsIn, writeValue } from './control-value.js';
import { readNumber, writeNumber } from './local-numbers.js';
import { type Errors, type FormHost, type Part, takeError } from './part.js';
import { Picker } from './picker.js';

const CONTROL = 'input:not([type=hidden], [type=color]), textarea, select:not([hidden])';

/** Wraps one field of the server's plain form, and adds a picker, local numbers or a colour swatch to it. */
export class Field implements Part {
  readonly control: HTMLInputElement;
  readonly picker?: Picker;
  readonly described: FormField;
  private readonly screen: Screen;
  private readonly named: (HTMLInputElement | HTMLSelectElement)[];
  private stored: string[];
  /** `fillFrom` left the field in this state. */
  private filledState?: string;
  /** Reading a local number is slow, and a total reads one in every line at each key. */
  private lastRead = { typed: '', plain: '' };
  private error?: HTMLElement;
  private emptiedNote?: HTMLElement;

  /** The row's `ownCurrency` may be typed with an amount. It is not shown, since another field may change it. */
  constructor(
    host: FormHost,
    readonly element: HTMLElement,
    described: FormField,
    ownCurrency?: string,
  ) {
    const { type, format, required, value, optionsUrl, disabled } = described;
    this.screen = host.screen;
    this.described = { ...described, format: { ...format, currency: ownCurrency ?? format?.currency } };
    if (format?.currency) element.dataset.currency = format.currency;
    this.named = findAll(element, '[name]');
    // A plain form cannot insist on a field that may not exist, that the server fills, or that is in a spare line.
    if (required && value !== '' && type !== 'checkbox') for (const control of this.named) control.required = true;
    const select = optionsUrl && !disabled && element.querySelector('select');
    if (select) this.picker = new Picker(host, select, described);
    if (type === 'color') this.addSwatch(find(element, 'input'));
    this.control = element.querySelector('[type=radio]:checked') ?? find(element, CONTROL);
    // With `maxlength`, the browser would silently cut a pasted text short.
    this.control.removeAttribute('maxlength');
    if (type === 'number') this.takeLocalNumbers();
    this.stored = this.posted;
  }

  get name(): string {
    return this.described.name;
  }

  get hasLooseText(): boolean {
    return this.picker?.hasLooseText === true;
  }

  get changed(): boolean {
    return this.state !== this.storedState || this.hasLooseText || this.control.validity.badInput;
  }

  /** A group of radio buttons has no answer, and posts nothing, until one is chosen. */
  get answered(): boolean {
    return this.control.type !== 'radio' || this.posted.length > 0;
  }

  /** Gives what a plain form would post, with numbers as programs write them. */
  get value(): string | string[] {
    return this.valueIn(this.posted);
  }

  /** Lists the entries of the value that a save would leave. A field that does not exist now keeps what it had. */
  get texts(): string[] {
    const posted = this.element.hidden ? this.stored : this.posted;
    if (this.control.type === 'checkbox') return [String(posted.includes('true'))];
    return [this.valueIn(posted)].flat().filter((text) => text !== '');
  }

  get isBlank(): boolean {
    return this.posted.every((text) => text === '') && !this.control.validity.badInput;
  }

  get isAsFilled(): boolean {
    return this.state === this.filledState;
  }

  /** The picker's choice was dropped because another field has changed. This says so. */
  get emptiedText(): string | undefined {
    return this.emptiedNote?.parentNode ? this.emptiedNote.textContent : undefined;
  }

  /** Gives the value as the user reads it. */
  get text(): string {
    const { control, element, screen } = this;
    if (control.type === 'checkbox') return screen.texts[control.checked ? 'yes' : 'no'];
    if (!element.querySelector('select, [type=radio]')) return control.value;
    return findAll(element, 'option:checked, :checked + label')
      .map(({ textContent }) => textContent)
      .join(', ');
  }

  /** Takes what was typed before the field had loaded. A list chooses the entry that starts with that text. */
  enter(text: string): void {
    const { control, element } = this;
    const starts = ({ textContent }: HTMLElement): boolean =>
      text !== '' && textContent.toLowerCase().startsWith(text.toLowerCase());
    if (control.type === 'radio') findAll(element, 'label').find(starts)?.click();
    else if (control.matches('select'))
      control.value = findAll<HTMLOptionElement>(control, 'option').find(starts)?.value ?? control.value;
    else control.value = text;
    control.dispatchEvent(new Event('input'));
  }

  /** Starts the field with this value, which does not count as a change. */
  startWith(value: unknown): void {
    this.set(value);
    this.stored = this.posted;
  }

  /** Takes a value from the row that was chosen in another field. Without one, the last such value goes. */
  fill(value: unknown): void {
    if ((value ?? null) === null && !this.isAsFilled) return;
    this.set(value);
    this.filledState = this.state;
    // The user may have come here by Tab already, and be about to type another value.
    if (this.control.matches('input:focus')) this.control.select();
  }

  /** Takes what the same field of another line holds. */
  copy(other: Field): void {
    const { control } = other;
    if (other.picker) this.set(other.picker.chosen);
    else if (control.type === 'checkbox') this.set(control.checked);
    else if (control.matches('select, [type=radio]')) this.set(other.value);
    else this.control.value = control.value;
  }

  /** Drops the chosen rows that do not fit the fields which the picker depends on, and says so. */
  async dropMisfits(): Promise<void> {
    const dropped = (await this.picker?.dropMisfits()) ?? [];
    if (dropped.length === 0) return;
    const text = fillIn(this.screen.texts.noLongerFits, { value: dropped.map(({ label }) => label).join(', ') });
    this.emptiedNote?.remove();
    const note = (this.emptiedNote = make(html`<div class="dt-note" role="status">${text}</div>`));
    this.element.append(note);
    this.element.addEventListener('change', () => note.remove(), { once: true });
  }

  async problems(key: string): Promise<Errors> {
    const problem = await this.problem();
    return new Map(problem ? [[key, problem]] : []);
  }

  takeErrors(errors: Errors, key: string): void {
    this.showError(takeError(errors, key));
  }

  carryInto(fresh: Part): Part {
    if (!(fresh instanceof Field)) return fresh;
    fresh.element.replaceWith(this.element);
    this.showError(this.rebase(fresh));
    return this;
  }

  /** Says why the typed text cannot be sent, if it would arrive as an empty value or as the earlier one. */
  async problem(): Promise<string | undefined> {
    const { control, described } = this;
    const { texts, locale } = this.screen;
    if (this.picker) return (await this.picker.resolveText()) ? undefined : texts.notChosen;
    if (control.validity.badInput) return control.validationMessage;
    if (described.type !== 'number' || control.value.trim() === '' || this.value !== '') return undefined;
    const example = writeNumber(described.step === '1' ? '1250' : '1250.5', locale, described.format);
    return fillIn(texts.notANumber, { example });
  }

  /** Takes the stored value of `fresh` as the starting point. Gives a message if someone else has changed it. */
  rebase(fresh: Field): string | undefined {
    const differs = fresh.storedState !== this.storedState && fresh.storedState !== this.state;
    this.stored = fresh.stored;
    return differs ? fillIn(this.screen.texts.changedTo, { value: fresh.text }) : undefined;
  }

  private showError(message: string | undefined): void {
    const { control, element } = this;
    if (message === undefined && !this.error) return;
    const id = `${control.id}-error`;
    const others = (control.getAttribute('aria-describedby') ?? '').replace(id, '').trim();
    this.error?.remove();
    this.error = undefined;
    control.classList.toggle('is-invalid', message !== undefined);
    control.ariaInvalid = message === undefined ? null : 'true';
    control.setAttribute('aria-describedby', message === undefined ? others : `${id} ${others}`.trim());
    if (message === undefined) return;
    this.error = make(html`<div id="${id}" class="invalid-feedback d-block">${message}</div>`);
    element.insertBefore(this.error, element.querySelector(':scope > .form-text'));
  }

  private set(value: unknown): void {
    if (this.picker) this.picker.set(optionsIn(value, this.described));
    else writeValue(this.screen, this.element, this.described, value);
    this.showError(undefined);
    this.named.at(-1)!.dispatchEvent(new Event('input', { bubbles: true }));
  }

  private valueIn(posted: readonly string[]): string | string[] {
    const { multiple, type, format } = this.described;
    if (multiple) return posted.filter((item) => item !== '');
    // A tick box follows a hidden input of the same name, so the last value counts.
    const typed = posted.at(-1) ?? '';
    if (type !== 'number') return typed;
    if (typed !== this.lastRead.typed)
      this.lastRead = { typed, plain: readNumber(typed, this.screen.locale, format) ?? '' };
    return this.lastRead.plain;
  }

  private get posted(): string[] {
    return this.named.flatMap((control) => {
      if (control instanceof HTMLSelectElement) return [...control.selectedOptions].map(({ value }) => value);
      return control.matches('[type=checkbox], [type=radio]') && !control.checked ? [] : [control.value];
    });
  }

  private get state(): string {
    return JSON.stringify(this.posted.sort());
  }

  private get storedState(): string {
    return JSON.stringify([...this.stored].sort());
  }

  private takeLocalNumbers(): void {
    const { control, described } = this;
    control.type = 'text';
    control.value = writeNumber(control.defaultValue, this.screen.locale, described.format);
    control.autocomplete = 'off';
    control.classList.add('dt-amount');
    // A phone's number pad has no minus.
    if (Number(described.min ?? -1) >= 0) control.inputMode = 'decimal';
  }

  /** A colour input cannot be empty, so the value is held as text beside it. */
  private addSwatch(input: HTMLInputElement): void {
    const stored = input.defaultValue;
    const swatch = make<HTMLInputElement>(
      html`<input type="color" class="dt-swatch" aria-label="${this.screen.texts.pickColor}">`,
    );
    Object.assign(input, { type: 'text', value: stored, className: 'form-control' });
    const show = (): void => void (swatch.value = /^#[\da-f]{6}$/i.test(input.value) ? input.value : '#ffffff');
    swatch.disabled = input.disabled;
    swatch.addEventListener('input', () => (input.value = swatch.value));
    input.addEventListener('input', show);
    input.after(swatch);
    show();
  }
}
