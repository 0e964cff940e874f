import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import type { Option } from '../../wire/values.js';
import { afterTyping, find, findAll, icon, make } from '../dom.js';
import { float } from '../floating/placement.js';
import type { Screen } from '../screen.js';
import { asOptions } from '../server/answers.js';

function isNamed({ label }: Option, text: string): boolean {
  return label.localeCompare(text.trim(), undefined, { sensitivity: 'base' }) === 0;
}

/** Puts a combobox in front of a relation's `<select>`, which stays in the form and holds the value. */
export class Picker {
  private readonly element: HTMLElement;
  private readonly input: HTMLInputElement;
  private readonly list: HTMLElement;
  private found: Option[] = [];
  /** The search for this text gave the options in `found`. */
  private foundFor?: string;
  private active = -1;
  /** The user has typed since the list was last closed. */
  private wantsList = false;
  private lookingUp?: Promise<void>;
  private searching?: AbortController;

  constructor(
    private readonly screen: Screen,
    private readonly select: HTMLSelectElement,
    private readonly report: (error: unknown) => void,
    placeholder?: string,
  ) {
    const { id } = select;
    this.element = make(html`<div class="dt-picker"><span class="dt-list"></span>
<input id="${id}" class="form-control" role="combobox" autocomplete="off" aria-autocomplete="list" aria-expanded="false" aria-controls="${id}-options">
<ul id="${id}-options" role="listbox" aria-label="${select.labels[0]?.textContent}" tabindex="-1" popover="manual" hidden></ul></div>`);
    this.input = find(this.element, 'input');
    this.list = find(this.element, 'ul');
    this.input.ariaRequired = String(select.required);
    this.input.setAttribute('aria-describedby', select.getAttribute('aria-describedby') ?? '');
    this.input.placeholder = placeholder ?? screen.texts.choose;
    select.removeAttribute('id');
    select.hidden = true;
    select.after(this.element);

    const search = afterTyping(() => this.wantsList && !this.lookingUp && this.search(this.input.value));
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
      if (this.hasLooseText) void this.resolveText();
      else this.showChoice();
    });
    this.input.addEventListener('keydown', (event) => this.onKey(event));
    // An option is chosen on mousedown, because a click would come after the input has lost the focus.
    this.list.addEventListener('mousedown', (event) => {
      event.preventDefault();
      const option = this.found[findAll(this.list, 'li').indexOf(event.target as HTMLElement)];
      if (option) this.choose(option);
    });
    this.showChoice();
  }

  /** Tells whether the input holds text that is not a choice yet. */
  get hasLooseText(): boolean {
    return this.input.value !== this.shownText();
  }

  /** Chooses the row that the typed text means. If there is not exactly one, it keeps the text and gives `false`. */
  async resolveText(): Promise<boolean> {
    if (this.hasLooseText) await (this.lookingUp ??= this.lookUp().finally(() => (this.lookingUp = undefined)));
    return !this.hasLooseText;
  }

  private get query(): string {
    return this.hasLooseText ? this.input.value : '';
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
    const { server, texts } = this.screen;
    this.searching?.abort();
    const { signal } = (this.searching = new AbortController());
    try {
      const { data, hasMore } = await server.json(asOptions, this.select.dataset.optionsUrl!, {
        query: [['search', text]],
        signal,
      });
      [this.found, this.foundFor] = [data, text];
      const hint = data.length === 0 ? texts.noMatch : hasMore && texts.moreMatches;
      const options = data.map(
        ({ label }, index) => html`<li id="${this.list.id}-${index}" role="option">${label}</li>`,
      );
      this.list.innerHTML = html`${options}${hint && html`<li role="option" aria-disabled="true">${hint}</li>`}`.markup;
      if (!this.input.matches(':focus')) return;
      this.show(true);
      const named = data.findIndex((option) => isNamed(option, text));
      this.highlight(text === '' ? -1 : Math.max(0, named));
    } catch (error) {
      if (!signal.aborted) this.report(error);
    }
  }

  private onKey(event: KeyboardEvent): void {
    const open = !this.list.hidden;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    // The list may still be the answer to an earlier, shorter text.
    const highlighted = open && this.foundFor === this.query ? this.found[this.active] : undefined;
    if (event.isComposing) return;
    // A save waits for the choice, so Ctrl+Enter and a quick second Enter go on to the form.
    const saves = event.key === 'Enter' && (event.ctrlKey || event.metaKey || this.lookingUp !== undefined);
    if (event.key === 'Tab' || saves) return highlighted && this.choose(highlighted);
    if (step && open) this.highlight(Math.max(0, Math.min(this.found.length - 1, this.active + step)));
    else if (step) void this.search(this.query);
    else if (event.key === 'Escape' && (open || this.hasLooseText)) this.showChoice();
    else if (event.key === 'Enter' && highlighted) this.choose(highlighted);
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

  private choose(option: Option | undefined): void {
    const { select } = this;
    const value = String(option?.id ?? '');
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
    const chips = (this.select.multiple ? [...this.select.selectedOptions] : []).map((option) => {
      const label = fillIn(this.screen.texts.remove, { label: option.text });
      const chip = make(
        html`<span class="badge">${option.text}<button type="button" aria-label="${label}">${icon('x-lg')}</button></span>`,
      );
      // If the chip took the focus, the chips would be rebuilt before the click lands.
      chip.addEventListener('mousedown', (event) => event.preventDefault());
      find(chip, 'button').addEventListener('click', () => {
        option.remove();
        chip.remove();
        this.input.focus();
        this.tellOfChange();
      });
      return chip;
    });
    const holder = find(this.element, '.dt-list');
    if (holder.textContent !== chips.map((chip) => chip.textContent).join('')) holder.replaceChildren(...chips);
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
