import type { FormField } from '../../wire/form.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { find, findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { readNumber, writeNumber } from './local-numbers.js';
import { Picker } from './picker.js';

const CONTROL = 'input:not([type=hidden], [type=color]), textarea, select:not([hidden])';

/** Wraps one field of the server's plain form, and adds a picker, local numbers or a colour swatch to it. */
export class Field {
  /** This control takes the focus. */
  readonly control: HTMLInputElement;
  private readonly picker?: Picker;
  private storedState: string;

  constructor(
    private readonly screen: Screen,
    readonly element: HTMLElement,
    readonly described: FormField,
    report: (error: unknown) => void,
  ) {
    const select = element.querySelector<HTMLSelectElement>('select[data-options-url]');
    if (select) this.picker = new Picker(screen, select, report, described.placeholder);
    if (described.type === 'color') this.addSwatch(find(element, 'input'));
    this.control = element.querySelector('[type=radio]:checked') ?? find(element, CONTROL);
    // With `maxlength`, the browser would silently cut a pasted text short.
    this.control.removeAttribute('maxlength');
    if (described.type === 'number') this.takeLocalNumbers();
    this.storedState = this.state;
  }

  get name(): string {
    return this.described.name;
  }

  /** Tells whether the field's picker holds text that is not a choice yet. */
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
    const { posted, described } = this;
    if (described.multiple) return posted.filter((item) => item !== '');
    // A tick box follows a hidden input of the same name, so the last value counts.
    const text = posted.at(-1) ?? '';
    return described.type === 'number' ? (readNumber(text, this.screen.locale, described.format) ?? '') : text;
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
    this.storedState = fresh.storedState;
    return differs ? fillIn(this.screen.texts.changedTo, { value: fresh.text }) : undefined;
  }

  showError(message: string | undefined): void {
    const { control, element } = this;
    const id = `${control.id}-error`;
    const others = (control.getAttribute('aria-describedby') ?? '').replace(id, '').trim();
    element.querySelector('.invalid-feedback')?.remove();
    control.classList.toggle('is-invalid', message !== undefined);
    control.ariaInvalid = message === undefined ? null : 'true';
    control.setAttribute('aria-describedby', message === undefined ? others : `${id} ${others}`.trim());
    if (message === undefined) return;
    const error = make(html`<div id="${id}" class="invalid-feedback d-block">${message}</div>`);
    element.insertBefore(error, element.querySelector(':scope > .form-text'));
  }

  private get posted(): string[] {
    return findAll<HTMLInputElement | HTMLSelectElement>(this.element, '[name]').flatMap((control) => {
      if (control instanceof HTMLSelectElement) return [...control.selectedOptions].map(({ value }) => value);
      return control.matches('[type=checkbox], [type=radio]') && !control.checked ? [] : [control.value];
    });
  }

  private get state(): string {
    return JSON.stringify(this.posted.sort());
  }

  private takeLocalNumbers(): void {
    const { control, described } = this;
    control.type = 'text';
    control.value = writeNumber(control.defaultValue, this.screen.locale, described.format);
    control.autocomplete = 'off';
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
