// Shows rows in groups. DataTables draws the open groups' rows as usual, and the headings are put between them.
import { cellClassOf, CellFormat, formatCount, totalsMarkup } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html, type Markup } from '../../wire/html.js';
import type { DataTableGroups, DataTableRow } from '../../wire/list.js';
import type { Chart, Charted } from '../chart/chart.js';
import { find, findAll, icon, make } from '../dom.js';
import type { Rows } from '../grid/counts.js';
import { columnOf, loadPart, type Screen } from '../screen.js';
import { asRows } from '../server/answers.js';
import { readGroups } from '../server/column-values.js';
import type { Store } from '../state/store.js';
import { matchQuery, type Query, sortText, type TableState } from '../state/table-state.js';
import { groupBar } from './group-bar.js';
import { periodWriter } from './period-titles.js';

type Group = DataTableGroups['data'][number];

const GROUPS_AT_ONCE = 50;
// A line over periods starts with this many, so that it can show a year of days.
const PERIODS_IN_CHART = 400;

const idOf = ({ id }: Group): string => JSON.stringify(id);

function titleWriter(screen: Screen, column: ColumnConfig, period: TableState['period']): Charted['titleOf'] {
  const format = new CellFormat(column, screen);
  const ofPeriod = period && periodWriter(period, screen);
  return ({ id, label }) => {
    if (id === null || id === '') return screen.texts.noValue;
    return ofPeriod ? ofPeriod(String(id)) : column.kind === 'relation' ? label : format.text(id);
  };
}

export class Groups {
  /** This names the column and the period that the open groups belong to. */
  private groupedBy = '';
  /** The user has asked for this many groups. `open` holds how many pages of rows each open group shows. */
  private groupsWanted = 0;
  private readonly open = new Map<string, number>();
  /** The answers for the present search and order are kept, so that opening one group reads only that one. */
  private answers = { request: '', groups: [] as DataTableGroups[], rows: new Map<string, DataTableRow[][]>() };
  private shown?: Charted & { rows: (DataTableRow[] | undefined)[] };
  private chart?: Chart;
  /** This group was opened from the chart, so it is brought into sight once it has been drawn. */
  private sought?: string;
  private readonly bar: HTMLElement;

  constructor(
    private readonly screen: Screen,
    store: Store,
    private readonly scroller: HTMLElement,
    private readonly redraw: () => void,
  ) {
    this.bar = groupBar(screen, store);
    scroller.closest('.dt-container')!.before(this.bar);
  }

  /** The table is no longer grouped. */
  clear(): void {
    this.forget();
    this.groupedBy = '';
    this.shown = undefined;
    this.chart?.draw(undefined);
  }

  forget(request = ''): void {
    this.answers = { request, groups: [], rows: new Map() };
  }

  async read(state: TableState, signal: AbortSignal): Promise<Rows> {
    const { group: key, period, chart, perPage } = state;
    const query: Query = [...matchQuery(state), ['sort', sortText(state.order)]];
    if (period) query.push(['_period', period]);
    const isLine = period !== '' && chart !== '';
    const request = JSON.stringify([query, key, perPage, isLine]);
    if (request !== this.answers.request) this.forget(request);
    const groupedBy = `${key} ${period}`;
    if (groupedBy !== this.groupedBy) {
      this.open.clear();
      [this.groupedBy, this.groupsWanted] = [groupedBy, 0];
    }

    const [pages] = await Promise.all([this.pagesOf(key, query, isLine, signal), chart && this.loadChart()]);
    const groups = pages.flatMap(({ data }) => data);
    const rows = await Promise.all(
      groups.map((group) => this.rowsOf(group, [...query, ['_group', key]], perPage, signal)),
    );
    signal.throwIfAborted();
    const { hasMore } = pages.at(-1)!;
    const titleOf = titleWriter(this.screen, columnOf(this.screen, key), period);
    this.shown = { grouping: { group: key, period, chart }, groups, hasMore, titleOf, rows };
    const count = groups.reduce((sum, group) => sum + group.count, 0);
    return {
      data: rows.flatMap((some) => some ?? []),
      recordsTotal: count,
      recordsFiltered: count,
      atLeast: { recordsTotal: true, recordsFiltered: hasMore },
    };
  }

  draw(table: HTMLTableElement, keys: string[], rows: [HTMLElement, DataTableRow][]): void {
    const { shown, screen } = this;
    const body = table.tBodies[0]!;
    for (const old of findAll(body, ':scope > [data-line]')) old.remove();
    this.chart?.draw(shown?.grouping.chart ? shown : undefined);
    if (!shown?.groups.length) return;
    body.querySelector('td.dt-empty')?.parentElement!.remove();
    const titles = table.tHead!.rows[0]!;
    const more = (name: string, label: string, want: () => unknown): HTMLElement =>
      this.line(
        html`<tr class="dt-more" data-line="${name}"><td colspan="${titles.cells.length}"><button type="button" class="btn btn-sm btn-link">${label}</button></td></tr>`,
        want,
      );

    let position = 0;
    for (const [index, group] of shown.groups.entries()) {
      const own = shown.rows[index];
      const name = idOf(group);
      const toggle = (): unknown => this.open.delete(name) || this.open.set(name, 1);
      const heading = this.line(this.heading(group, own !== undefined, keys, titles), toggle);
      body.insertBefore(heading, rows[position]?.[0] ?? null);
      position += own?.length ?? 0;
      if (!own || own.length >= group.count) continue;
      const further = (): unknown => this.open.set(name, (this.open.get(name) ?? 0) + 1);
      // The button's name changes with each use, so that the focus moves on to the first of the new rows.
      body.insertBefore(more(`${name} ${own.length}`, screen.texts.moreRows, further), rows[position]?.[0] ?? null);
    }
    const { length } = shown.groups;
    if (shown.hasMore) body.append(more(`+${length}`, screen.texts.moreGroups, () => (this.groupsWanted = length + 1)));
    // The grid has yet to arrange the columns, which moves the rows.
    queueMicrotask(() => this.showSought(table));
  }

  private async loadChart(): Promise<void> {
    const part = await loadPart(this.screen, import('../chart/chart.js'));
    if (!part || this.chart) return;
    this.chart = new part.Chart(this.screen, (group) => {
      this.open.clear();
      this.open.set((this.sought = idOf(group)), 1);
      this.redraw();
    });
    this.bar.after(this.chart.element);
  }

  private showSought(table: HTMLTableElement): void {
    const heading = findAll(table, ':scope > tbody > .dt-group').find(({ dataset }) => dataset.line === this.sought);
    this.sought = undefined;
    if (!heading) return;
    const { scroller } = this;
    find(heading, 'button').focus({ preventScroll: true });
    scroller.scrollTop +=
      heading.getBoundingClientRect().top - scroller.getBoundingClientRect().top - table.tHead!.offsetHeight;
    scroller.scrollIntoView({ block: 'nearest' });
  }

  private async pagesOf(key: string, query: Query, isLine: boolean, signal: AbortSignal): Promise<DataTableGroups[]> {
    const { screen } = this;
    const size = Math.min(isLine ? PERIODS_IN_CHART : GROUPS_AT_ONCE, screen.config.maxPageSize);
    const wanted = Math.max(this.groupsWanted, isLine ? PERIODS_IN_CHART : size);
    const pages = this.answers.groups;
    while (pages.length * size < wanted && pages.at(-1)?.hasMore !== false) {
      const page = pages.length + 1;
      pages[page - 1] = await readGroups(screen, key, { query: [...query, ['page', `${page}`]], size, signal });
    }
    return pages;
  }

  private async rowsOf(
    group: Group,
    query: Query,
    size: number,
    signal: AbortSignal,
  ): Promise<DataTableRow[] | undefined> {
    const { server, config } = this.screen;
    const wanted = this.open.get(idOf(group));
    if (!wanted) return undefined;
    const pages = this.answers.rows.get(idOf(group)) ?? [];
    this.answers.rows.set(idOf(group), pages);
    const own = {
      raw: 'true',
      _counts: 'later',
      ...(group.id !== null && { _groupId: `${group.id}` }),
    };
    for (let page = pages.length; page < wanted && page * size < group.count; page++) {
      const paging = Object.entries({ ...own, start: `${page * size}`, length: `${size}` });
      pages[page] = (await server.json(asRows, config.urls.list, { query: [...query, ...paging], signal })).data;
    }
    return pages.slice(0, wanted).flat();
  }

  private line(markup: Markup, change: () => unknown): HTMLElement {
    const line = make(markup);
    line.addEventListener('click', () => {
      find(line, 'button').focus({ preventScroll: true });
      change();
      this.redraw();
    });
    return line;
  }

  /** Makes a group's heading, whose label spans the columns up to the first one that has a total. */
  private heading(group: Group, isOpen: boolean, keys: string[], titles: HTMLTableRowElement): Markup {
    const { screen } = this;
    const [span, hasButtons] = [titles.cells.length, titles.querySelector('.dt-actions') !== null];
    const columns = keys.map((key) => columnOf(screen, key));
    const totalOf = (column: ColumnConfig): Markup => totalsMarkup(column, group, screen);
    const firstTotal = columns.findIndex(({ summary }, index) => summary && index > 0);
    const cells = (firstTotal < 0 ? [] : columns.slice(firstTotal)).map(
      (column) => html`<td class="dt-filler ${cellClassOf(column)}">${totalOf(column)}</td>`,
    );
    if (cells.length > 0 && hasButtons) cells.push(html`<td class="dt-filler dt-actions"></td>`);
    return html`<tr class="dt-group" data-line="${idOf(group)}"><th scope="rowgroup" colspan="${span - cells.length}"><button type="button" aria-expanded="${String(isOpen)}">${icon('chevron-down')}<bdi>${this.labelOf(group)}</bdi> <span class="dt-count">${formatCount(group.count, screen)}</span> ${columns[0] && totalOf(columns[0])}</button></th>${cells}</tr>`;
  }

  private labelOf(group: Group): Markup | string {
    const { grouping, titleOf } = this.shown!;
    if (group.id === null || group.id === '') return html`<span class="dt-missing">${titleOf(group)}</span>`;
    const column = columnOf(this.screen, grouping.group);
    return column.choices && column.kind !== 'relation'
      ? new CellFormat(column, this.screen).markup(group.id)
      : titleOf(group);
  }
}
