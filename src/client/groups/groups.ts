// Shows rows in groups. DataTables draws the open groups' rows as usual, and the headings are put between them.
import { cellClassOf, CellFormat, formatCount, summaryMarkup } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html, type Markup } from '../../wire/html.js';
import type { DataTableGroups, DataTableRow } from '../../wire/list.js';
import { find, findAll, icon, make } from '../dom.js';
import type { Rows } from '../grid/counts.js';
import { columnOf, type Screen } from '../screen.js';
import { asRows } from '../server/answers.js';
import { readGroups } from '../server/column-values.js';
import { matchQuery, type Query, sortText, type TableState } from '../state/table-state.js';

type Group = DataTableGroups['data'][number];

const GROUPS_AT_ONCE = 50;

const idOf = ({ id }: Group): string => JSON.stringify(id);

export class Groups {
  private key = '';
  /** The user has asked for this many pages of groups. `open` holds the same for the rows of each open group. */
  private pagesWanted = 1;
  private readonly open = new Map<string, number>();
  /** The answers for the present search and order are kept, so that opening one group reads only that one. */
  private answers = { request: '', groups: [] as DataTableGroups[], rows: new Map<string, DataTableRow[][]>() };
  private shown?: { column: ColumnConfig; groups: [Group, DataTableRow[] | undefined][]; hasMore: boolean };

  constructor(
    private readonly screen: Screen,
    private readonly redraw: () => void,
  ) {}

  forget(request = ''): void {
    this.answers = { request, groups: [], rows: new Map() };
  }

  async read(state: TableState, signal: AbortSignal): Promise<Rows> {
    const query: Query = [...matchQuery(state), ['sort', sortText(state.order)]];
    const request = JSON.stringify([query, state.group, state.perPage]);
    if (request !== this.answers.request) this.forget(request);
    if (state.group !== this.key) this.open.clear();
    if (state.group !== this.key) [this.key, this.pagesWanted] = [state.group, 1];

    const pages = this.answers.groups;
    while (pages.length < this.pagesWanted && pages.at(-1)?.hasMore !== false) {
      const page = pages.length + 1;
      const pageQuery: Query = [...query, ['page', `${page}`]];
      pages[page - 1] = await readGroups(this.screen, this.key, { query: pageQuery, size: GROUPS_AT_ONCE, signal });
    }
    const groups = pages.flatMap(({ data }) => data);
    const rows = await Promise.all(groups.map((group) => this.rowsOf(group, query, state.perPage, signal)));
    signal.throwIfAborted();
    const { hasMore } = pages.at(-1)!;
    const column = columnOf(this.screen, this.key);
    this.shown = { column, hasMore, groups: groups.map((group, index) => [group, rows[index]]) };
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
    if (!shown?.groups.length) return;
    body.querySelector('td.dt-empty')?.parentElement!.remove();
    const titles = table.tHead!.rows[0]!;
    const more = (name: string, label: string, want: () => unknown): HTMLElement =>
      this.line(
        html`<tr class="dt-more" data-line="${name}"><td colspan="${titles.cells.length}"><button type="button" class="btn btn-sm btn-link">${label}</button></td></tr>`,
        want,
      );

    let position = 0;
    for (const [group, own] of shown.groups) {
      const name = idOf(group);
      const toggle = (): unknown => this.open.delete(name) || this.open.set(name, 1);
      const heading = this.line(this.heading(shown.column, group, own !== undefined, keys, titles), toggle);
      body.insertBefore(heading, rows[position]?.[0] ?? null);
      position += own?.length ?? 0;
      if (!own || own.length >= group.count) continue;
      const further = (): unknown => this.open.set(name, (this.open.get(name) ?? 0) + 1);
      // The button's name changes with each use, so that the focus moves on to the first of the new rows.
      body.insertBefore(more(`${name} ${own.length}`, screen.texts.moreRows, further), rows[position]?.[0] ?? null);
    }
    if (shown.hasMore) body.append(more(`+${shown.groups.length}`, screen.texts.moreGroups, () => this.pagesWanted++));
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
      _group: this.key,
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
  private heading(
    grouped: ColumnConfig,
    group: Group,
    isOpen: boolean,
    keys: string[],
    titles: HTMLTableRowElement,
  ): Markup {
    const { screen } = this;
    const [span, hasButtons] = [titles.cells.length, titles.querySelector('.dt-actions') !== null];
    const columns = keys.map((key) => columnOf(screen, key));
    const totalOf = (column: ColumnConfig): Markup => summaryMarkup(column, group.summary[column.key], screen);
    const firstTotal = columns.findIndex(({ summary }, index) => summary && index > 0);
    const cells = (firstTotal < 0 ? [] : columns.slice(firstTotal)).map(
      (column) => html`<td class="dt-filler ${cellClassOf(column)}">${totalOf(column)}</td>`,
    );
    if (cells.length > 0 && hasButtons) cells.push(html`<td class="dt-filler dt-actions"></td>`);
    return html`<tr class="dt-group" data-line="${idOf(group)}"><th scope="rowgroup" colspan="${span - cells.length}"><button type="button" aria-expanded="${String(isOpen)}">${icon('chevron-down')}<bdi>${this.labelOf(grouped, group)}</bdi> <span class="dt-count">${formatCount(group.count, screen)}</span> ${columns[0] && totalOf(columns[0])}</button></th>${cells}</tr>`;
  }

  private labelOf(column: ColumnConfig, { id, label }: Group): Markup | string {
    if (id === null || id === '') return html`<span class="dt-missing">${this.screen.texts.noValue}</span>`;
    if (column.kind === 'relation') return label;
    const format = new CellFormat(column, this.screen);
    return column.choices ? format.markup(id) : format.text(id);
  }
}
