import { type FilterSubject, filterSubjects } from '../../wire/filter-controls.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { button, find, icon, iconButton, make } from '../dom.js';
import { isOpenFrom } from '../floating/popover.js';
import { loadPart, type Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import { ChipText } from './chip-text.js';
import { FilterPanel } from './filter-panel.js';
import { replaceFilters, rulesOf, subjectsIn } from './subjects.js';

// More boxes than this are harder to use than a list to pick one from.
const MOST_BOXES = 12;

/** Shows each filter in force as a chip, with the buttons that add and reset filters. */
export class FilterBar {
  readonly element = make(html`<div class="dt-chips" hidden></div>`);
  readonly toggle: HTMLButtonElement;
  /** A table with no filters, or with too many, has no panel. */
  readonly panel?: FilterPanel;
  private readonly chips = new Map<string, HTMLElement>();
  private readonly text: ChipText;
  private readonly add: HTMLButtonElement;
  private readonly reset: HTMLButtonElement;

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
  ) {
    const { texts, config } = screen;
    const subjects = filterSubjects(config);
    const panel = (this.panel =
      subjects.length > 0 && subjects.length <= MOST_BOXES ? new FilterPanel(screen, store, subjects) : undefined);
    this.text = new ChipText(screen, () => this.draw());
    this.toggle = button(
      html`${icon('funnel')}<span>${texts.filters}</span><span class="badge dt-tone-primary" hidden></span>`,
      'dt-tool',
      () => (panel ? this.showPanel(this.toggle.ariaExpanded !== 'true') : this.edit(this.toggle)),
    );
    this.add = button(html`${icon('plus-lg')}${texts.addFilter}`, 'dt-add', () => this.edit(this.add));
    this.reset = button(texts.resetFilters, 'btn-link dt-reset', () => {
      store.change({ filters: [] });
      this.toggle.focus();
    });
    for (const opener of [this.toggle, this.add])
      Object.assign(opener, { ariaExpanded: 'false', hidden: subjects.length === 0 });
    this.element.append(this.add, this.reset);
    store.watch(
      ({ filters }) => filters,
      () => this.draw(),
    );
    // A bookmark opens with its boxes filled in.
    if (panel?.hasBoxFor(store.state.filters) && !store.state.savedName) this.showPanel(true);
  }

  private showPanel(open: boolean): void {
    this.toggle.ariaExpanded = String(open);
    void this.panel!.show(open);
    this.draw();
  }

  /** Opens the filter editor. Without a subject, the user picks one first. */
  private async edit(anchor: HTMLElement, subject?: FilterSubject): Promise<void> {
    if (isOpenFrom(anchor)) return;
    const editor = await loadPart(this.screen, import('./filter-editor.js'));
    editor?.openFilterEditor({ screen: this.screen, store: this.store, text: this.text }, anchor, subject);
  }

  private draw(): void {
    const { filters } = this.store.state;
    const subjects = subjectsIn(this.screen.config, filters);
    for (const [key, chip] of this.chips) {
      if (subjects.some((subject) => subject.key === key)) continue;
      this.chips.delete(key);
      chip.remove();
    }
    for (const subject of subjects) {
      const chip = this.chips.get(subject.key) ?? this.addChip(subject);
      find(chip, 'button > span').innerHTML = this.text.of(subject, rulesOf(subject, filters)).markup;
    }
    Object.assign(find(this.toggle, '.badge'), { textContent: subjects.length, hidden: subjects.length === 0 });
    this.element.hidden = subjects.length === 0 && !(this.panel && this.toggle.ariaExpanded === 'true');
  }

  private addChip(subject: FilterSubject): HTMLElement {
    const { store } = this;
    const chip = make(html`<span class="dt-chip"></span>`);
    const words = button(html`<span></span>`, '', () => this.edit(words, subject));
    Object.assign(words, { ariaExpanded: 'false', disabled: !subject.declared && !subject.column?.searchable });
    const remove = iconButton('x-lg', fillIn(this.screen.texts.remove, { label: subject.title }), () => {
      store.change({ filters: replaceFilters(subject, store.state.filters, []) });
      (this.element.hidden ? this.toggle : this.add).focus();
    });
    chip.append(words, remove);
    this.add.before(chip);
    this.chips.set(subject.key, chip);
    return chip;
  }
}
