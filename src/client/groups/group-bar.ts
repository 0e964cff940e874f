import { html, type Markup } from '../../wire/html.js';
import { type DataTablePeriod, PERIODS } from '../../wire/periods.js';
import { button, icon, make } from '../dom.js';
import type { Screen } from '../screen.js';
import { canBeCharted, ROW_COUNT } from '../state/grouping.js';
import type { Store } from '../state/store.js';
import { periodName } from './period-titles.js';

/** Names what a chart can show, such as "Average · Price". */
export function measureName({ config, texts }: Screen, measure: string): string {
  const column = config.columns.find(({ key }) => key === measure);
  if (!column) return texts.count;
  const summary = texts[column.summary!];
  return summary === column.title ? summary : `${summary} · ${column.title}`;
}

function select(label: string, options: Markup[], choose: (value: string) => void): HTMLSelectElement {
  const made = make<HTMLSelectElement>(
    html`<select class="form-select form-select-sm" aria-label="${label}">${options}</select>`,
  );
  made.addEventListener('change', () => choose(made.value));
  return made;
}

/** Makes the bar above a grouped table, where the user chooses the period and the chart. */
export function groupBar(screen: Screen, store: Store): HTMLElement {
  const { config, texts } = screen;
  const measures = [ROW_COUNT, ...config.columns.filter(canBeCharted).map(({ key }) => key)];
  const periodBox = select(
    texts.period,
    PERIODS.map((period) => html`<option value="${period}">${periodName(period, screen)}</option>`),
    (period) => store.change({ period: period as DataTablePeriod }),
  );
  const measureBox = select(
    texts.chartShows,
    measures.map((key) => html`<option value="${key}">${measureName(screen, key)}</option>`),
    (chart) => store.change({ chart }),
  );
  const toggle = button(html`${icon('bar-chart')}${texts.chart}`, 'dt-tool', () =>
    store.change({ chart: store.state.chart ? '' : measureBox.value }),
  );
  const bar = make(html`<div class="dt-group-bar"></div>`);
  bar.append(periodBox, toggle, measureBox);
  store.watch(
    ({ group, period, chart }) => ({ group, period, chart }),
    ({ group, period, chart }) => {
      bar.hidden = !group;
      Object.assign(periodBox, { hidden: !period, value: period });
      Object.assign(measureBox, { hidden: !chart || measures.length < 2, value: chart || measureBox.value });
      toggle.ariaPressed = String(toggle.classList.toggle('dt-in-use', chart !== ''));
    },
  );
  return bar;
}
