import type { DataTableConfig } from '../../wire/config.js';
import { LAYOUT_PARAMETERS } from '../columns/layout.js';
import { Signal } from '../signal.js';
import type { Address } from './address.js';
import type { Memory, SavedView } from './memory.js';
import {
  matchQuery,
  type Query,
  readState,
  usualOrder,
  type TableState,
  type TabState,
  writeState,
} from './table-state.js';

/** These parts of the state are remembered for the next visit, under these parameters. */
const REMEMBERED = { perPage: ['per_page'], order: ['sort'], layout: LAYOUT_PARAMETERS };

const same = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);
const parse = (text = ''): Query => [...new URLSearchParams(text)];
const only = (query: Query, names: string[]): Query => query.filter(([name]) => names.includes(name));
const without = (query: Query, names: string[]): Query => query.filter(([name]) => !names.includes(name));

/** Holds the state of one table. Its parts change it and draw from it, and the URL and the storage follow. */
export class Store {
  state: TableState;
  private readonly changed = new Signal();

  /** Without an `address`, the URL is left alone. */
  constructor(
    private readonly config: DataTableConfig,
    private readonly memory: Memory,
    private readonly address: Address | undefined,
    closed: AbortSignal,
  ) {
    // Remembered settings apply only if the URL has no state, so that a bookmark means the same to everyone.
    const inUrl = address?.read() ?? [];
    this.state = this.read(inUrl.length > 0 ? inUrl : parse(memory.read().usual));
    this.publish(this.state, true);
    if (address) addEventListener('popstate', () => this.publish(this.read(address.read()), true), { signal: closed });
  }

  get savedViews(): readonly SavedView[] {
    return this.memory.read().saved;
  }

  /** Gives the saved view that is open. A link from someone else may name one that this browser lacks. */
  get savedView(): SavedView | undefined {
    return this.savedAs(this.state.savedName);
  }

  get differsFromSaved(): boolean {
    const { savedView } = this;
    return savedView !== undefined && this.textOf(this.read(parse(savedView.query))) !== this.textOf(this.state);
  }

  /** Calls `draw` now, and whenever the part of the state that `pick` gives has changed. */
  watch<Part>(pick: (state: TableState) => Part, draw: (part: Part, before?: Part) => unknown): void {
    let drawn = pick(this.state);
    draw(drawn);
    this.changed.on(() => {
      const [before, now] = [drawn, pick(this.state)];
      if (!same(before, now)) draw((drawn = now), before);
    });
  }

  /** A new search, order or grouping goes to page 1. `replace` corrects the history entry instead of adding one. */
  change(changes: Partial<TableState>, replace = false): void {
    const before = this.state;
    const now = { ...before, ...changes };
    const rowsOf = (state: TableState): unknown => [matchQuery(state), state.order, state.group];
    const page = changes.page ?? (same(rowsOf(before), rowsOf(now)) ? now.page : 1);
    const toRemember = (['perPage', 'order', 'layout'] as const).filter((part) => !same(before[part], now[part]));
    if (toRemember.length > 0 && !this.savedView) this.remember(now, toRemember);
    this.publish({ ...now, page }, replace || 'layout' in changes);
  }

  /** Gives the state that a click on a tab leads to. It has the present search and filters, unless those belong to a saved view. */
  stateOfTab(tab: TabState): TableState {
    const { config } = this;
    const from = this.savedView ? this.read(parse(this.memory.read().usual)) : this.state;
    const [left, entered] = [usualOrder(config, from.declaredView), usualOrder(config, tab.declaredView)];
    const order = same(from.order, left) || !same(entered, config.defaultOrder) ? entered : from.order;
    return { ...from, ...tab, order, page: 1, savedName: '', record: '' };
  }

  openTab(tab: TabState): void {
    this.publish(this.stateOfTab(tab), false);
  }

  openSaved({ name, query }: SavedView): void {
    this.publish({ ...this.read([...parse(query), ['_name', name]]), savedName: name }, false);
  }

  /** Saves the state as a view. Gives `false` if the browser would not store it. */
  saveAs(name: string): boolean {
    const { savedViews } = this;
    const view = { name, query: this.textOf({ ...this.state, savedName: name }) };
    const saved = this.savedAs(name)
      ? savedViews.map((old) => (old.name === name ? view : old))
      : [...savedViews, view];
    if (!this.memory.write({ saved })) return false;
    this.change({ savedName: name }, true);
    return true;
  }

  forget(name: string): void {
    this.memory.write({ saved: this.savedViews.filter((view) => view.name !== name) });
    this.change(name === this.state.savedName ? { savedName: '' } : {}, true);
  }

  /** Gives a link to the present state, unless the table keeps its state out of the URL. */
  link(): string | undefined {
    return this.address?.with(parse(this.textOf(this.state)));
  }

  linkToRecord(id: string): string | undefined {
    return this.address?.with([['_row', id]]);
  }

  private savedAs(name: string | undefined): SavedView | undefined {
    return name ? this.savedViews.find((view) => view.name === name) : undefined;
  }

  private textOf(state: TableState): string {
    return new URLSearchParams(writeState(this.config, { ...state, page: 1, record: '' })).toString();
  }

  /** Reads a state. It gets the user's usual columns, unless the query arranges them or names a saved view. */
  private read(query: Query): TableState {
    const name = only(query, ['_name'])[0]?.[1];
    const arranged = name !== undefined || only(query, LAYOUT_PARAMETERS).length > 0;
    const own = parse(name ? this.savedAs(name)?.query : this.memory.read().usual);
    const columns = only(own, arranged ? ['_widths'] : LAYOUT_PARAMETERS);
    return readState(this.config, new URLSearchParams([...query, ...columns]));
  }

  private remember(state: TableState, parts: (keyof typeof REMEMBERED)[]): void {
    const names = parts.flatMap((part) => REMEMBERED[part]);
    const kept = without(parse(this.memory.read().usual), names);
    const usual = new URLSearchParams([...kept, ...only(writeState(this.config, state), names)]);
    this.memory.write({ usual: usual.toString() });
  }

  private publish(state: TableState, replace: boolean): void {
    this.state = state;
    // Column widths stay out of the URL, because they suit only one screen and would make every address long.
    this.address?.write(without(writeState(this.config, state), ['_widths']), replace);
    this.changed.emit();
  }
}
