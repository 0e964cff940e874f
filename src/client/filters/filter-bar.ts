import { type FilterSubject, filterSubjects } from '../../wire/filter-controls.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import { button, find, icon, iconButton, make } from '../dom.js';
import { isOpenFrom } from '../floating/popover.js';
import { loaded, type Screen } from '../screen.js';
import type { View } from '../views/view.js';
import { ChipText } from './chip-text.js';
import { FilterPanel } from './filter-panel.js';
import { replacing, rulesOf, subjectsIn } from './subjects.js';

// More boxes than this are harder to use than a list to pick one from.
const MOST_BOXES = 12;

/** The filters in force as chips, and the ways to add one. */
export class FilterBar {
  readonly element = make(html`<div class="dt-chips" hidden></div>`);
  readonly toggle: HTMLButtonElement;
  /** Absent in a table with many filters, or none. */
  readonly panel?: FilterPanel;
  private readonly chips = new Map<string, HTMLElement>();
  private readonly text: ChipText;
  private readonly add: HTMLButtonElement;
  private readonly reset: HTMLButtonElement;

  constructor(
    private readonly screen: Screen,
    private readonly view: View,
  ) {
    const { texts, config } = screen;
    const subjects = filterSubjects(config);
    const panel = (this.panel =
      subjects.length > 0 && subjects.length <= MOST_BOXES ? new FilterPanel(screen, view, subjects) : undefined);
    this.text = new ChipText(screen, () => this.draw());
    this.toggle = button(
      html`${icon('funnel')}<span>${texts.filters}</span><span class="badge dt-tone-primary" hidden></span>`,
      'dt-tool',
      () => (panel ? this.showPanel(this.toggle.ariaExpanded !== 'true') : this.edit(this.toggle)),
    );
    this.add = button(html`${icon('plus-lg')}${texts.addFilter}`, 'dt-add', () => this.edit(this.add));
    this.reset = button(texts.resetFilters, 'btn-link dt-reset', () => {
      view.change({ filters: [] });
      this.toggle.focus();
    });
    for (const opener of [this.toggle, this.add])
      Object.assign(opener, { ariaExpanded: 'false', hidden: subjects.length === 0 });
    this.element.append(this.add, this.reset);
    view.watch(
      ({ filters }) => filters,
      () => this.draw(),
    );
    // A bookmark opens with its boxes filled in.
    if (panel?.hasBoxFor(view.state.filters) && !view.state.saved) this.showPanel(true);
  }

  private showPanel(open: boolean): void {
    this.toggle.ariaExpanded = String(open);
    void this.panel!.show(open);
    this.draw();
  }

  /** Without a subject, the user picks one first. */
  private async edit(anchor: HTMLElement, subject?: FilterSubject): Promise<void> {
    if (isOpenFrom(anchor)) return;
    const editing = await loaded(this.screen, import('./filter-editor.js'));
    editing?.openFilterEditor({ screen: this.screen, view: this.view, text: this.text }, anchor, subject);
  }

  private draw(): void {
    const { filters } = this.view.state;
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
    const { view } = this;
    const chip = make(html`<span class="dt-chip"></span>`);
    const words = button(html`<span></span>`, '', () => this.edit(words, subject));
    Object.assign(words, { ariaExpanded: 'false', disabled: !subject.declared && !subject.column?.searchable });
    const remove = iconButton('x-lg', fillIn(this.screen.texts.remove, { label: subject.title }), () => {
      view.change({ filters: replacing(subject, view.state.filters, []) });
      (this.element.hidden ? this.toggle : this.add).focus();
    });
    chip.append(words, remove);
    this.add.before(chip);
    this.chips.set(subject.key, chip);
    return chip;
  }
}
