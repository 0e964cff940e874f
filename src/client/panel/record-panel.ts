import { html } from '../../wire/html.js';
import { urlWithId } from '../../wire/links.js';
import type { DataTableRow } from '../../wire/list.js';
import { loadActions } from '../actions/load.js';
import { find, iconButton, make } from '../dom.js';
import type { Grid } from '../grid/grid.js';
import { pendingClick } from '../grid/press.js';
import { actionButton, expands, hasPanel, offersOf, withDangerClass } from '../grid/row-buttons.js';
import type { Notices } from '../messages/notices.js';
import { nameOf, type Screen } from '../screen.js';
import { asRow } from '../server/answers.js';
import type { Store } from '../state/store.js';
import { detailsMarkup } from './details.js';
import { RelatedTables } from './related-tables.js';

/** Shows one row beside the table, with its actions and its nested tables. The table stays in use behind it. */
export class RecordPanel {
  private readonly element = make(html`<aside class="dt-panel" aria-labelledby="dt-panel-title">
<header><h2 id="dt-panel-title" tabindex="-1"></h2></header><div class="dt-panel-actions"></div>
<div class="dt-panel-body" tabindex="0"><div class="dt-panel-values"></div><div class="dt-panel-tables"></div></div></aside>`);
  private readonly notices: Notices;
  private readonly steppers: [step: number, button: HTMLElement][];
  private reading?: AbortController;
  private related?: RelatedTables;
  /** These rows stood above the open one when it was last in the list. They mark its place once it has left. */
  private above?: string[];

  constructor(
    private readonly screen: Screen,
    private readonly store: Store,
    private readonly grid: Grid,
    private readonly afterClosing: () => void,
  ) {
    const { texts } = screen;
    const close = (): void => store.change({ record: '' });
    const stepper = (step: number, name: string, label: string): [number, HTMLElement] => [
      step,
      iconButton(name, label, () => store.change({ record: this.neighbour(step) ?? store.state.record }, true)),
    ];
    this.steppers = [stepper(-1, 'chevron-up', texts.rowAbove), stepper(1, 'chevron-down', texts.rowBelow)];
    this.part('header').append(...this.steppers.map(([, made]) => made), iconButton('x-lg', texts.closePanel, close));
    this.element.classList.toggle('dt-roomy', Boolean(screen.config.related?.length));
    this.notices = screen.notices.newArea();
    this.part('.dt-panel-body').prepend(this.notices.element);

    screen.root.addEventListener('keydown', (event) => {
      const isAnothers = (node: EventTarget): boolean =>
        node instanceof Element && node.matches('dialog, .dt-popover, .dt-menu, .dt-editing, [type=search]');
      if (event.key === 'Escape' && store.state.record && !event.composedPath().some(isAnothers)) close();
    });
    grid.drawn.on(() => this.markRow());
    grid.refreshed.on(() => store.state.record && this.read());
    store.watch(
      ({ record }) => record,
      (record) => (record ? this.open() : this.close()),
    );
    store.watch(
      ({ related }) => related,
      () => this.related?.showChosen(),
    );
  }

  private part(selector: string): HTMLElement {
    return find(this.element, selector);
  }

  private open(): void {
    const { screen, element } = this;
    const listed = this.grid.shownRows().find(([, row]) => row.DT_RowId === this.store.state.record)?.[1];
    this.part('h2').textContent = listed ? nameOf(screen, listed) : screen.texts.loading;
    this.empty();
    this.above = undefined;
    this.markRow();
    if (!element.isConnected) {
      screen.root.append(element);
      this.part('h2').focus();
    }
    void this.read();
  }

  private close(): void {
    this.reading?.abort();
    this.element.remove();
    this.empty();
    this.markRow();
    this.afterClosing();
  }

  private empty(): void {
    this.notices.clear();
    this.related = undefined;
    for (const name of ['actions', 'values', 'tables']) this.part(`.dt-panel-${name}`).replaceChildren();
  }

  private listedIds(): string[] {
    return this.grid.shownRows().flatMap(([, row]) => (hasPanel(this.screen, row) ? [row.DT_RowId] : []));
  }

  private neighbour(step: number): string | undefined {
    const { above } = this;
    if (!above) return undefined;
    const others = this.listedIds().filter((id) => id !== this.store.state.record);
    const before = others.findLastIndex((id) => above.includes(id));
    return others[step < 0 ? before : before + 1];
  }

  private markRow(): void {
    const ids = this.listedIds();
    const index = ids.indexOf(this.store.state.record);
    if (index >= 0) this.above = ids.slice(0, index);
    for (const [node, row] of this.grid.shownRows())
      node.classList.toggle('dt-current', row.DT_RowId === this.store.state.record);
    // A disabled button would drop the focus at the end of the page.
    for (const [step, made] of this.steppers) made.ariaDisabled = String(this.neighbour(step) === undefined);
  }

  private async read(): Promise<void> {
    const { server, config } = this.screen;
    this.reading?.abort();
    const { signal } = (this.reading = new AbortController());
    const url = urlWithId(config.urls.row!, this.store.state.record);
    try {
      const row = await server.json(asRow, url, { signal });
      await pendingClick(this.screen.root);
      if (signal.aborted) return;
      this.draw(row);
      void this.related?.count(signal);
    } catch (error) {
      if (signal.aborted) return;
      this.empty();
      this.part('h2').textContent = config.title;
      this.notices.problem(error, () => this.read());
    }
  }

  private draw(row: DataTableRow): void {
    const { screen } = this;
    this.notices.clear();
    this.part('h2').textContent = nameOf(screen, row);
    this.part('.dt-panel-values').innerHTML = detailsMarkup(screen, row).markup;
    this.drawActions(row);

    // Nested tables are made only once, so that they keep their own search and page.
    if (this.part('.dt-panel-tables').hasChildNodes()) this.related?.reload();
    else this.drawTables(row);
  }

  private drawTables(row: DataTableRow): void {
    const { screen } = this;
    const tables = this.part('.dt-panel-tables');
    for (const [action] of offersOf(screen, row)) {
      const { tableUrl } = row.actions!.find(({ name }) => name === action.name)!;
      if (!tableUrl) continue;
      if (action.label) tables.append(make(html`<h3>${action.label}</h3>`));
      tables.append(screen.nest(tableUrl));
    }
    if (!screen.config.related?.length) return;
    this.related = new RelatedTables(screen, this.store, row.DT_RowId);
    tables.append(this.related.element);
  }

  private drawActions(row: DataTableRow): void {
    const { screen } = this;
    const bar = this.part('.dt-panel-actions');
    const focused = bar.querySelector<HTMLElement>(':focus')?.dataset.action;
    const buttons = offersOf(screen, row)
      .filter(([action]) => !expands(action))
      .map((offer) =>
        actionButton(screen, offer, offer[0].className ?? withDangerClass(offer[0], 'dt-tool'), async () =>
          (await loadActions(screen))?.runOnRow(screen, offer[0], row),
        ),
      );
    bar.replaceChildren(...buttons);
    if (focused) (buttons.find(({ dataset }) => dataset.action === focused) ?? this.part('h2')).focus();
  }
}
