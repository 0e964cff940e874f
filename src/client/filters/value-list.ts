import { formatCount } from '../../wire/cell-format.js';
import type { FilterSubject } from '../../wire/filter-controls.js';
import { attributes, html } from '../../wire/html.js';
import { afterTyping, find, findAll, make } from '../dom.js';
import { folded } from '../folded.js';
import type { Screen } from '../screen.js';
import { readGroups, readOptions } from '../server/column-values.js';
import type { Store } from '../state/store.js';
import { matchQuery, type Query } from '../state/table-state.js';
import type { ChipText } from './chip-text.js';
import { choicesOf, replaceFilters } from './subjects.js';

const AT_ONCE = 50;
const FEW = 8;

export interface FilterContext {
  readonly screen: Screen;
  readonly store: Store;
  readonly text: ChipText;
}

interface Found {
  readonly labels: Map<string, string>;
  readonly counts?: Map<string, number>;
  readonly hasMore: boolean;
}

export function containsText(label: string, typed: string): boolean {
  return folded(label).includes(folded(typed.trim()));
}

/** Lists a subject's values to tick, each with the number of rows that it would show. */
export class ValueList {
  readonly element: HTMLElement;
  private readonly list: HTMLElement;
  private searching?: AbortController;

  constructor(
    private readonly context: FilterContext,
    private readonly subject: FilterSubject,
    readonly chosen: Set<string>,
  ) {
    const { texts } = context.screen;
    const choices = choicesOf(subject, texts);
    const searches = !choices || choices.length > FEW;
    this.element = make(
      html`<div class="dt-values">${searches && html`<input class="form-control form-control-sm" type="search" placeholder="${texts.findValue}" aria-label="${texts.findValue}">`}<div class="dt-scrolling"></div><small role="status"></small></div>`,
    );
    this.list = find(this.element, '.dt-scrolling');
    const box = this.element.querySelector('input');
    box?.addEventListener(
      'input',
      afterTyping(() => this.search(box.value)),
    );
    this.list.addEventListener('input', ({ target }) => this.onTick(target as HTMLInputElement));
    void this.search('');
  }

  private get takesOne(): boolean {
    const { declared } = this.subject;
    return declared !== undefined && !declared.multiple;
  }

  private get isCounted(): boolean {
    return Boolean(this.subject.column?.groupable && this.context.screen.config.urls.groups);
  }

  private onTick({ value, checked }: HTMLInputElement): void {
    if (this.takesOne) this.chosen.clear();
    this.chosen[checked ? 'add' : 'delete'](value);
  }

  private async search(typed: string): Promise<void> {
    const { texts } = this.context.screen;
    const status = find(this.element, 'small');
    const choices = choicesOf(this.subject, texts)?.filter(({ label }) => containsText(label, typed));
    this.searching?.abort();
    const { signal } = (this.searching = new AbortController());
    try {
      if (!choices) status.textContent = texts.loading;
      const found: Found = choices
        ? { labels: new Map(choices.map(({ value, label }) => [String(value), label])), hasMore: false }
        : await (this.isCounted ? this.readCounted(typed, signal) : this.readListed(typed, signal));
      this.draw(found.labels, typed === '');
      status.textContent = found.labels.size === 0 ? texts.noMatch : found.hasMore ? texts.moreMatches : '';
      // Fixed choices are usable at once, and their counts follow.
      this.drawCounts(choices && this.isCounted ? await this.readCounted('', signal) : found);
    } catch (error) {
      if (!signal.aborted) status.textContent = (error as Error).message;
    }
  }

  /** Reads the values and their counts among the rows that the search and the other filters leave. */
  private async readCounted(typed: string, signal: AbortSignal): Promise<Found> {
    const { subject } = this;
    const { screen, store } = this.context;
    const own: Query = typed.trim() === '' ? [] : [[`filter[${subject.key}][contains]`, typed.trim()]];
    const query = matchQuery({ ...store.state, filters: replaceFilters(subject, store.state.filters, own) });
    const { data, hasMore } = await readGroups(screen, subject.column!.key, { query, size: AT_ONCE, signal });
    const groups = data.filter(({ id }) => id !== null && id !== '');
    return {
      labels: new Map(groups.map(({ id, label }) => [String(id), label])),
      counts: new Map(groups.map(({ id, count }) => [String(id), count])),
      hasMore,
    };
  }

  private async readListed(typed: string, signal: AbortSignal): Promise<Found> {
    const query: Query = [['search', typed]];
    const { data, hasMore } = await readOptions(this.context.screen, this.subject.key, {
      query,
      size: AT_ONCE,
      signal,
    });
    return { labels: new Map(data.map(({ id, label }) => [String(id), label])), hasMore };
  }

  /** A ticked value stays in the list, even if no row has it. */
  private draw(labels: Map<string, string>, withChosen: boolean): void {
    const { subject, chosen } = this;
    const { text } = this.context;
    const rule = { operator: 'in', byId: subject.column?.kind === 'relation' && !subject.declared };
    for (const [value, label] of labels) text.keepLabel(subject, value, label);
    const missing = withChosen ? [...chosen].filter((value) => !labels.has(value)) : [];
    const items = [...missing, ...labels.keys()].map((value) => {
      const kind = this.takesOne ? { type: 'radio', name: 'value' } : { type: 'checkbox' };
      return html`<label class="dt-item"><input class="form-check-input"${attributes({ ...kind, value, checked: chosen.has(value) })}> <bdi>${text.valueOf(subject, rule, value)}</bdi> <span class="dt-count"></span></label>`;
    });
    this.list.innerHTML = html`${items}`.markup;
  }

  private drawCounts({ counts, hasMore }: Found): void {
    for (const item of counts ? findAll(this.list, 'label') : []) {
      const count = counts!.get(find<HTMLInputElement>(item, 'input').value) ?? (hasMore ? undefined : 0);
      find(item, '.dt-count').textContent = count === undefined ? '' : formatCount(count, this.context.screen);
    }
  }
}
