// Draws one series. Each point is a real button with its name and value, which is what a keyboard and a screen reader need.
import { extent, nice, ticks } from 'd3-array';
import { area, line } from 'd3-shape';
import { attributes, html, type Markup } from '../../wire/html.js';
import { find, findAll, horizontalStep, make } from '../dom.js';

export interface Mark {
  readonly title: string;
  /** This goes under the mark. */
  readonly label: string;
  /** Without a value, a line has a gap. */
  readonly value: number | null;
  readonly text: string;
  /** A mark without rows has nothing to open. */
  readonly open?: () => void;
}

export interface PlotOptions {
  readonly title: string;
  readonly marks: readonly Mark[];
  readonly isLine: boolean;
  /** The values are counts, so the axis has no fractions. */
  readonly isWhole: boolean;
  /** Writes a value in a few characters. */
  readonly brief: (value: number) => string;
  readonly root: HTMLElement;
}

const TICKS = 4;
const MOST_DOTS = 60;
const LETTER_PX = 8;
const LABEL_GAP_PX = 12;

/** The axis always includes zero, so that heights can be compared. */
function axisOf({ marks, isWhole }: PlotOptions): { steps: number[]; percentOf: (value: number) => number } {
  const [least, most] = extent([0, ...marks.map(({ value }) => value ?? 0)]) as [number, number];
  const [low, high] = nice(least, most === least ? 1 : most, TICKS);
  return {
    steps: ticks(low, high, TICKS).filter((step) => !isWhole || Number.isInteger(step)),
    percentOf: (value) => (100 * (value - low)) / (high - low),
  };
}

/** In the drawing, each mark is one unit wide, and the axis a hundred units high. */
function lineMarkup(marks: readonly Mark[], yOf: (value: number) => number): Markup {
  const x = (_: Mark, index: number): number => index + 0.5;
  const y = ({ value }: Mark): number => yOf(value!);
  const hasValue = ({ value }: Mark): boolean => value !== null;
  return html`<path class="dt-chart-area" d="${area(x, yOf(0), y).defined(hasValue)(marks)}"/><path class="dt-chart-line" d="${line(x, y).defined(hasValue)(marks)}"/>`;
}

export class Plot {
  readonly element: HTMLElement;
  private readonly buttons: HTMLElement[];

  constructor(private readonly options: PlotOptions) {
    const { title, marks, isLine, brief } = options;
    const { steps, percentOf } = axisOf(options);
    const yOf = (value: number): number => 100 - percentOf(value);
    const rules = steps.map(
      (step) => html`<path class="dt-chart-${step === 0 ? 'zero' : 'rule'}" d="M0 ${yOf(step)}H${marks.length}"/>`,
    );
    const drawn = marks.map(({ title, label, value, text, open }, index) => {
      const state = { 'aria-label': `${title}: ${text}`, 'aria-disabled': !open && 'true', tabindex: index ? -1 : 0 };
      const shape = value !== null && html`<i>${!isLine && html`<bdi>${brief(value)}</bdi>`}</i>`;
      return html`<div class="dt-mark"><div aria-hidden="true">${shape}<span><bdi>${label}</bdi></span></div><button type="button"${attributes(state)}></button></div>`;
    });
    this.element = make(html`<figure class="dt-plot ${isLine ? 'dt-as-line' : 'dt-as-bars'}" aria-label="${title}">
<figcaption><strong>${title}</strong><span aria-hidden="true"></span></figcaption>
<div class="dt-axis" aria-hidden="true">${steps.map((step) => html`<bdi>${brief(step)}</bdi>`)}</div>
<div class="dt-plot-frame"><div class="dt-marks" role="toolbar" aria-label="${title}"><svg viewBox="0 0 ${marks.length} 100" preserveAspectRatio="none" aria-hidden="true">${rules}${isLine && lineMarkup(marks, yOf)}</svg>${drawn}</div></div></figure>`);
    this.element.classList.toggle('dt-dense', marks.length > MOST_DOTS);
    this.buttons = findAll(this.element, 'button');

    // A strict content security policy refuses a `style` attribute, but not these calls.
    const place = ({ style }: HTMLElement, value: number): void => style.setProperty('--at', `${percentOf(value)}%`);
    this.element.style.setProperty('--zero', `${percentOf(0)}%`);
    findAll(this.element, '.dt-axis > *').forEach((label, index) => place(label, steps[index]!));
    this.buttons.forEach((button, index) => {
      place(button.parentElement!, marks[index]!.value ?? 0);
      button.addEventListener('click', () => marks[index]!.open?.());
    });
    for (const type of ['pointerover', 'focusin', 'pointerleave', 'focusout'])
      this.element.addEventListener(type, (event) => this.readOut(event));
    this.element.addEventListener('focusin', ({ target }) => {
      for (const button of this.buttons) button.tabIndex = button === target ? 0 : -1;
    });
    this.element.addEventListener('keydown', (event) => this.onKey(event));
  }

  /** Labels as many of a line's points as there is room for. */
  fitLabels(): void {
    const { isLine, marks } = this.options;
    if (!isLine) return;
    const labelWidth = Math.max(...marks.map(({ label }) => label.length)) * LETTER_PX + LABEL_GAP_PX;
    const room = Math.max(1, Math.floor(find(this.element, '.dt-marks').clientWidth / labelWidth));
    const every = Math.ceil(marks.length / room);
    // A label is centred on its point, so it needs this many points on either side.
    const margin = Math.floor((every - 1) / 2);
    findAll(this.element, '.dt-mark').forEach((mark, index) =>
      mark.classList.toggle('dt-labelled', index % every === margin && index + margin < marks.length),
    );
  }

  /** Shows the name and the exact value of the mark under the pointer, or with the focus. */
  private readOut({ type, target }: Event): void {
    const remaining = { pointerleave: 'button:focus', focusout: 'button:hover' }[type];
    const button = remaining
      ? this.element.querySelector<HTMLElement>(remaining)
      : (target as Element).closest('button');
    const mark = this.options.marks[this.buttons.indexOf(button!)];
    find(this.element, 'figcaption > span').innerHTML = mark
      ? html`<bdi>${mark.title}</bdi> <strong><bdi>${mark.text}</bdi></strong>`.markup
      : '';
  }

  private onKey(event: KeyboardEvent): void {
    const { buttons } = this;
    const step = horizontalStep(event, this.options.root);
    const end = { Home: 0, End: buttons.length - 1 }[event.key];
    const next = step ? buttons.indexOf(event.target as HTMLElement) + step : end;
    if (next === undefined || event.altKey) return;
    event.preventDefault();
    buttons[next]?.focus();
  }
}
