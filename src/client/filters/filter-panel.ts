import { columnFilter, declaredFilter, filterGroup, type FilterSubject } from '../../wire/filter-controls.js';
import { html } from '../../wire/html.js';
import type { Choice } from '../../wire/values.js';
import { afterTyping, findAll, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { readOptions } from '../server/column-values.js';
import type { Store } from '../state/store.js';
import type { Query } from '../state/table-state.js';
import { filtersOf, replaceFilters } from './subjects.js';

// A longer drop-down is harder to use than a search box.
const LONGEST_LIST = 200;

type Lists = Map<FilterSubject, Choice[] | undefined>;

/** Gives the named controls that are filled in, as a form would send them. */
export function filledIn(parent: HTMLElement): Query {
  return findAll<HTMLInputElement>(parent, '[name]')
    .filter(({ type, checked, value }) => (checked || (type !== 'checkbox' && type !== 'radio')) && value.trim() !== '')
    .map(({ name, value }) => [name, value]);
}

/** A relative date and a range of dates replace each other. Together they would mostly match nothing. */
function clearOtherDates(changed: HTMLElement): void {
  const dates = changed.closest('.dt-dates');
  const others = dates ? findAll<HTMLInputElement>(dates, changed.matches('select') ? 'input' : 'select') : [];
  for (const other of others) other.value = '';
}

/** Shows a box for every filter at once. */
export class FilterPanel {
  readonly element = make<HTMLFormElement>(html`<form class="dt-filters" hidden></form>`);
  private readonly boxes = new Map<FilterSubject, HTMLElement>();
  /** The user has typed in these subjects' boxes, and the store does not know it yet. */
  private readonly changed = new Set<FilterSubject>();
  private loading?: Promise<Lists>;
  private lists: Lists = new Map();
  private isOpen = false;

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly subjects: readonly FilterSubject[],
  ) {
    const soon = afterTyping(() => this.read());
    this.element.addEventListener('input', (event) => {
      const target = event.target as HTMLElement;
      for (const [subject, box] of this.boxes) if (box.contains(target)) this.changed.add(subject);
      clearOtherDates(target);
      if (target.matches('select, [type=checkbox]')) this.read();
      else soon(event);
    });
    this.element.addEventListener('submit', (event) => event.preventDefault());
    store.watch(
      ({ filters }) => filters,
      () => this.update(),
    );
  }

  hasBoxFor(filters: Query): boolean {
    return filters.some(([name]) => !/\[(in|notIn|ne|notContains|null)\]/.test(name));
  }

  async show(open: boolean): Promise<void> {
    this.isOpen = open;
    if (open) {
      this.lists = await (this.loading ??= this.loadLists());
      for (const subject of this.subjects) this.boxes.set(subject, this.boxOf(subject));
      this.element.replaceChildren(...this.boxes.values());
    }
    this.element.hidden = !this.isOpen;
  }

  /** Has the drop-downs read again when the panel next opens, because the rows have changed. */
  forgetLists(): void {
    this.loading = undefined;
  }

  private read(): void {
    let { filters } = this.store.state;
    for (const subject of this.changed) filters = replaceFilters(subject, filters, filledIn(this.boxes.get(subject)!));
    this.changed.clear();
    this.store.change({ filters });
  }

  /** Only the boxes that differ are replaced, so that typing goes on undisturbed. */
  private update(): void {
    for (const [subject, box] of this.boxes) {
      const wanted = filtersOf(subject, this.store.state.filters);
      if (this.changed.has(subject) || String(filledIn(box)) === String(wanted)) continue;
      this.boxes.set(subject, this.boxOf(subject));
      box.replaceWith(this.boxes.get(subject)!);
    }
  }

  private boxOf(subject: FilterSubject): HTMLElement {
    const { texts, locale } = this.screen;
    const around = { texts, locale, values: new URLSearchParams(this.store.state.filters) };
    const { declared, column, title } = subject;
    const control = declared
      ? declaredFilter(declared, around)
      : columnFilter(column!, around, this.lists.get(subject));
    return make(filterGroup(title, control));
  }

  /** Reads the options of the drop-downs. A column whose list is long, or fails to load, gets a search box. */
  private async loadLists(): Promise<Lists> {
    const { config } = this.screen;
    const listed = this.subjects.filter(
      ({ column, declared }) =>
        !declared && column?.listOptions && !column.choices && column.type !== 'boolean' && config.urls.options,
    );
    const load = async (subject: FilterSubject): Promise<[FilterSubject, Choice[] | undefined]> => {
      const list = await readOptions(this.screen, subject.key, { size: LONGEST_LIST }).catch(() => undefined);
      return [subject, list?.hasMore === false ? list.data.map(({ id, label }) => ({ value: id, label })) : undefined];
    };
    return new Map(await Promise.all(listed.map(load)));
  }
}
