import type { FormField } from '../../wire/form.js';
import { html, type Markup } from '../../wire/html.js';
import type { PickerOption } from '../../wire/list.js';
import { fillIn } from '../../wire/texts.js';
import type { Option } from '../../wire/values.js';
import { afterTyping, find, findAll, icon, make } from '../dom.js';
import { float } from '../floating/placement.js';
import { showChips } from './chips.js';
import { type Followed, Offer } from './offer.js';
import type { FormHost } from './part.js';

function isNamed({ label }: Option, text: string): boolean {
  return label.localeCompare(text.trim(), undefined, { sensitivity: 'base' }) === 0;
}

/** Puts a combobox in front of a relation's `<select>`, which stays in the form and holds the value. */
export class Picker {
  private readonly element: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly list: HTMLElement;
  private readonly offer: Offer;
  /** Holds what the server said about the rows that were chosen here, by id. */
  private readonly known = new Map<string, PickerOption>();
  private found: PickerOption[] = [];
  /** The search for this text gave the options in `found`. */
  private foundFor?: string;
  private active = -1;
  /** The user has typed since the list was last closed. */
  private wantsList = false;
  private lookingUp?: Promise<void>;
  private creating?: Promise<void>;
  private searching?: AbortController;

  constructor(
    private readonly host: FormHost,
    private readonly select: HTMLSelectElement,
    private readonly described: FormField,
  ) {
    const { screen } = host;
    this.offer = new Offer(screen.server, described.optionsUrl!);
    const { id } = select;
    this.element = make(html`<div class="dt-picker"><span class="dt-list"></span>
<input id="${id}" class="form-control" role="combobox" autocomplete="off" aria-autocomplete="list" aria-expanded="false" aria-controls="${id}-options">
<ul id="${id}-options" role="listbox" aria-label="${described.label}" tabindex="-1" popover="manual" hidden></ul></div>`);
    this.input = find(this.element, 'input');
    this.list = find(this.element, 'ul');
    this.input.ariaRequired = String(select.required);
    this.input.setAttribute('aria-describedby', select.getAttribute('aria-describedby') ?? '');
    this.input.placeholder = described.placeholder ?? screen.texts.choose;
    select.removeAttribute('id');
    select.hidden = true;
    select.after(this.element);

    const search = afterTyping(() => this.wantsList && !this.busy && this.search(this.input.value));
    this.input.addEventListener('input', () => {
      this.searching?.abort();
      if (!select.multiple && this.input.value === '') this.choose(undefined);
      this.wantsList = true;
      search();
    });
    this.input.addEventListener('click', () => void this.search(this.query));
    // The text is selected, so that typing replaces the choice after a click as it does after Tab.
    this.input.addEventListener('focus', () => this.hasLooseText || this.input.select());
    this.input.addEventListener('blur', () => {
      this.show(false);
      if (this.creating) return;
      if (this.hasLooseText) void this.resolveText();
      else this.showChoice();
    });
    this.input.addEventListener('keydown', (event) => this.onKey(event));
    // An option is chosen on mousedown, because a click would come after the input has lost the focus.
    this.list.addEventListener('mousedown', (event) => {
      event.preventDefault();
      this.take(findAll(this.list, 'li:not([aria-disabled])').findIndex((item) => item.contains(event.target as Node)));
    });
    this.showChoice();
  }

  /** Tells whether the input holds text that is not a choice yet. */
  get hasLooseText(): boolean {
    return this.input.value !== this.shownText();
  }

  get chosen(): Option[] {
    return [...this.select.selectedOptions].flatMap(({ value, text }) => (value ? { id: value, label: text } : []));
  }

  /** Resolves when the choice that is being looked up or created has been made. */
  get busy(): Promise<void> | undefined {
    return this.creating ?? this.lookingUp;
  }

  get isCreating(): boolean {
    return this.creating !== undefined;
  }

  /** Narrows the offer to what fits the values of these fields. */
  follow(fields: () => Followed[]): void {
    this.offer.followed = fields;
  }

  set(options: readonly Option[]): void {
    const all = options.length > 0 || this.select.multiple ? options : [{ id: '', label: '' }];
    this.select.replaceChildren(...all.map(({ id, label }) => new window.Option(label, String(id), false, true)));
    this.showChoice();
  }

  /** Gives the values that the chosen row has for other fields. */
  async fills(): Promise<PickerOption['fills']> {
    const id = this.select.value;
    return id === '' ? undefined : (this.known.get(id) ?? (await this.among([id]))?.[0])?.fills;
  }

  /** Drops the chosen rows that are not on offer any more, and gives them. */
  async dropMisfits(): Promise<Option[]> {
    const [asked, narrowing] = [this.chosen.map(({ id }) => String(id)), JSON.stringify(this.offer.narrowing)];
    const fitting = await this.among(asked);
    if (!fitting || narrowing !== JSON.stringify(this.offer.narrowing)) return [];
    const misfits = asked.filter((id) => fitting.every((option) => String(option.id) !== id));
    const dropped = this.chosen.filter(({ id }) => misfits.includes(String(id)));
    if (dropped.length === 0) return [];
    // The user may be typing the next choice already.
    const isTyping = this.hasLooseText;
    for (const option of [...this.select.options]) if (misfits.includes(option.value)) option.remove();
    if (!this.select.multiple) this.select.replaceChildren(new window.Option('', '', false, true));
    if (!isTyping) this.showChoice();
    this.tellOfChange();
    return dropped;
  }

  /** Chooses the row that the typed text means. If there is not exactly one, it keeps the text and gives `false`. */
  async resolveText(): Promise<boolean> {
    await this.creating;
    if (this.hasLooseText) await (this.lookingUp ??= this.lookUp().finally(() => (this.lookingUp = undefined)));
    return !this.hasLooseText;
  }

  private get query(): string {
    return this.hasLooseText ? this.input.value : '';
  }

  private among(ids: readonly string[]): Promise<PickerOption[] | undefined> {
    return this.offer.among(ids).catch((error: unknown) => void this.host.report(error));
  }

  /** Opens the other table's create form, and chooses the row that is saved there. */
  private async create(): Promise<void> {
    const { host, offer, query } = this;
    this.searching?.abort();
    this.show(false);
    const chosen = new Map(
      offer
        .followed()
        .flatMap(({ name, picker }) => picker?.chosen.slice(0, 1).map((row) => [name, row] as const) ?? []),
    );
    const id = await host.create({ ...this.described.create!, text: query.trim(), chosen });
    if (id === undefined) return;
    const [option] = id === '' ? [] : await offer.among([id]);
    if (option) return this.choose(option);
    this.showChoice();
    host.report(host.screen.texts.createdNotOffered);
  }

  private async lookUp(): Promise<void> {
    const text = this.input.value;
    await this.search(text);
    if (this.foundFor !== text || this.input.value !== text) return;
    const named = this.found.filter((option) => isNamed(option, text));
    const [only, another] = named.length > 0 ? named : this.found;
    if (only && !another) this.choose(only);
  }

  private async search(text: string): Promise<void> {
    this.searching?.abort();
    const { signal } = (this.searching = new AbortController());
    try {
      const { data, hasMore } = await this.offer.search(text, signal);
      [this.found, this.foundFor] = [data, text];
      this.list.innerHTML = this.listMarkup(text.trim(), hasMore).markup;
      if (!this.input.matches(':focus')) return;
      this.show(true);
      const named = data.findIndex((option) => isNamed(option, text));
      this.highlight(text === '' ? -1 : Math.max(0, named));
    } catch (error) {
      if (!signal.aborted) this.host.report(error);
    }
  }

  private listMarkup(text: string, hasMore: boolean): Markup {
    const { found, list, described } = this;
    const { texts } = this.host.screen;
    const entry = (content: Markup, index: number): Markup =>
      html`<li id="${list.id}-${index}" role="option">${content}</li>`;
    const options = found.map(({ label, taken }, index) =>
      entry(html`${label}${taken && html` <small>${texts.taken}</small>`}`, index),
    );
    const hint = found.length === 0 ? texts.noMatch : hasMore && texts.moreMatches;
    const words = text === '' ? `${texts.create}…` : fillIn(texts.createNamed, { text });
    const creation =
      described.create && entry(html`<span class="dt-create">${icon('plus-lg')}${words}</span>`, found.length);
    return html`${options}${hint && html`<li role="option" aria-disabled="true">${hint}</li>`}${creation}`;
  }

  private onKey(event: KeyboardEvent): void {
    const open = !this.list.hidden;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    // The list may still be the answer to an earlier, shorter text.
    const active = open && this.foundFor === this.query ? this.active : -1;
    const highlighted = this.found[active];
    const last = this.found.length - (this.described.create ? 0 : 1);
    if (event.isComposing) return;
    // A save waits for the choice, so Ctrl+Enter and a quick second Enter go on to the form.
    const saves = event.key === 'Enter' && (event.ctrlKey || event.metaKey || this.busy !== undefined);
    if (event.key === 'Tab' || saves) return highlighted && this.choose(highlighted);
    // The entry that creates a row is the last, and Up leads straight to it.
    if (step === -1 && open && this.active <= 0 && this.described.create) this.highlight(last);
    else if (step && open) this.highlight(Math.max(0, Math.min(last, this.active + step)));
    else if (step) void this.search(this.query);
    else if (event.key === 'Escape' && (open || this.hasLooseText)) this.showChoice();
    else if (event.key === 'Enter' && active >= 0 && active <= last) this.take(active);
    // Enter on half-typed text must not save the old choice.
    else if (event.key === 'Enter' && this.hasLooseText) void this.resolveText();
    else return;
    event.preventDefault();
  }

  private highlight(index: number): void {
    this.active = index;
    const items = findAll(this.list, 'li:not([aria-disabled])');
    items.forEach((item, position) => item.setAttribute('aria-selected', String(position === index)));
    items[index]?.scrollIntoView({ block: 'nearest' });
    this.input.setAttribute('aria-activedescendant', items[index]?.id ?? '');
  }

  /** Acts on the entry at this place in the list. */
  private take(index: number): void {
    const option = this.found[index];
    if (option) this.choose(option);
    else if (index === this.found.length)
      this.creating ??= this.create()
        .catch(this.host.report)
        .finally(() => (this.creating = undefined));
  }

  private choose(option: PickerOption | undefined): void {
    const { select } = this;
    const value = String(option?.id ?? '');
    if (option) this.known.set(value, option);
    [...select.options].filter((old) => !select.multiple || old.value === value).forEach((old) => old.remove());
    select.add(new window.Option(option?.label, value, false, true));
    this.showChoice();
    this.tellOfChange();
  }

  private tellOfChange(): void {
    for (const type of ['input', 'change']) this.select.dispatchEvent(new Event(type, { bubbles: true }));
  }

  private shownText(): string {
    // An input drops line breaks.
    return this.select.multiple ? '' : (this.select.selectedOptions[0]?.textContent ?? '').replace(/[\r\n]/g, '');
  }

  /** Closes the list, and shows what the select holds. */
  private showChoice(): void {
    this.searching?.abort();
    this.show(false);
    this.input.value = this.shownText();
    const taken = (id: string): boolean => this.known.get(id)?.taken === true;
    if (this.select.multiple)
      showChips(find(this.element, '.dt-list'), this.select, this.host.screen.texts, taken, () => {
        this.input.focus();
        this.tellOfChange();
      });
  }

  private show(open: boolean): void {
    this.list.hidden = !open;
    this.wantsList &&= open;
    if (open) float(this.list, this.input, 'under-start');
    else if (this.list.matches(':popover-open')) this.list.hidePopover();
    this.input.setAttribute('aria-expanded', String(open));
    if (!open) this.input.removeAttribute('aria-activedescendant');
  }
}
