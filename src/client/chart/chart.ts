// Shows the groups of a table as a line over periods, or as bars. This file is loaded with the first chart.
import { formatCount, isCurrencyCode, totalWriter } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html } from '../../wire/html.js';
import { fillIn } from '../../wire/texts.js';
import type { Total } from '../../wire/totals.js';
import { adoptStyles } from '../adopt-styles.js';
import { findAll, make } from '../dom.js';
import { measureName } from '../groups/group-bar.js';
import { periodWriter } from '../groups/period-titles.js';
import { columnOf, type Screen } from '../screen.js';
import type { Grouping } from '../state/grouping.js';
import { Plot } from './plot.js';
import { type Group, periodSlots, type Series, seriesOf, type Slot } from './series.js';
import { CHART_STYLES } from './styles.js';

export interface Charted {
  readonly grouping: Grouping;
  readonly groups: readonly Group[];
  readonly hasMore: boolean;
  readonly titleOf: (group: Pick<Group, 'id' | 'label'>) => string;
}

export class Chart {
  readonly element = make(html`<div class="dt-chart" hidden></div>`);
  private plots: Plot[] = [];
  private drawn = '';

  constructor(
    private readonly screen: Screen,
    private readonly open: (group: Group) => void,
  ) {
    const sizes = new ResizeObserver(() => this.fitLabels());
    sizes.observe(this.element);
    screen.closed.addEventListener('abort', () => sizes.disconnect());
  }

  /** The table is drawn again whenever a group opens. The chart then stays as it is, with its focus and its scrolling. */
  draw(charted: Charted | undefined): void {
    const drawn = JSON.stringify([charted?.grouping, charted?.groups, charted?.hasMore]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    const { element, screen } = this;
    adoptStyles(screen, CHART_STYLES);
    element.hidden = !charted?.groups.length;
    const focused = findAll(element, 'button').findIndex((button) => button.matches(':focus'));
    element.replaceChildren(...(charted ? this.partsOf(charted) : []));
    this.fitLabels();
    // A live table must not take the keyboard away.
    findAll(element, 'button')[focused]?.focus({ preventScroll: true });
  }

  private fitLabels(): void {
    for (const plot of this.plots) plot.fitLabels();
  }

  private partsOf(charted: Charted): HTMLElement[] {
    const { groups, grouping } = charted;
    const { period, chart } = grouping;
    const column = this.screen.config.columns.find(({ key }) => key === chart);
    const slots = period ? periodSlots(groups, period) : groups.map((group) => ({ id: group.id, group }));
    const series = slots.length > 0 ? seriesOf(slots, column, period !== '') : [];
    this.plots = series.map((one) => this.plotOf(one, column, charted));
    const plots = make(html`<div class="dt-plots"></div>`);
    plots.append(...this.plots.map(({ element }) => element));
    return [plots, make(html`<p role="note">${this.notesOn(charted, slots).join(' ')}</p>`)];
  }

  /** Says what the chart leaves out. */
  private notesOn({ groups, hasMore, grouping }: Charted, slots: Slot[]): string[] {
    const { screen } = this;
    const note = (text: string, count: number): string => fillIn(text, { count: formatCount(count, screen) });
    const undated = grouping.period ? groups.find(({ id }) => id === null) : undefined;
    const count = slots.filter(({ group }) => group).length;
    const isPartial = hasMore || count < groups.length - (undated ? 1 : 0);
    return [
      ...(isPartial ? [note(screen.texts.chartIsPartial, count)] : []),
      ...(undated ? [note(screen.texts.chartLacksUndated, undated.count)] : []),
    ];
  }

  private plotOf({ currency, points }: Series, column: ColumnConfig | undefined, charted: Charted): Plot {
    const { screen } = this;
    const { group: key, period, chart } = charted.grouping;
    const isWhole = !column || column.summary === 'count';
    const write = column ? totalWriter(column, screen) : ({ value }: Total) => formatCount(Number(value), screen);
    const code = isWhole ? undefined : (currency ?? column.currency);
    const brief = new Intl.NumberFormat(screen.locale, {
      notation: 'compact',
      maximumSignificantDigits: 3,
      ...(isCurrencyCode(code) && { style: 'currency', currency: code }),
    });
    const shortTitleOf = period && periodWriter(period, screen, true);
    const title = fillIn(screen.texts.chartTitle, {
      value: measureName(screen, chart) + (currency ? ` (${currency})` : ''),
      label: columnOf(screen, key).title,
    });
    const marks = points.map(({ id, group, value }) => {
      const title = charted.titleOf(group ?? { id, label: '' });
      return {
        title,
        label: shortTitleOf ? shortTitleOf(String(id)) : title,
        value: value === null || !Number.isFinite(Number(value)) ? null : Number(value),
        text: value === null ? screen.texts.noValue : write({ value, currency }),
        open: group && (() => this.open(group)),
      };
    });
    return new Plot({
      title,
      marks,
      isWhole,
      isLine: period !== '',
      brief: (value) => brief.format(value),
      root: screen.root,
    });
  }
}
