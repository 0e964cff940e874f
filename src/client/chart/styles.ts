/** These come with the chart, so that the first load need not carry them. `--at` and `--zero` are heights on the axis. */
export const CHART_STYLES = `
.dt-chart {
  --height: clamp(7rem, 20dvh, 13rem);
  --above: 1.25rem;
  --below: 2.25rem;
  padding: 0 1rem 0.5rem;
}
.dt-chart > p {
  margin: 0.25rem 0 0;
  color: var(--muted);
  font-size: 0.8125rem;
}
.dt-chart > p:empty {
  display: none;
}
.dt-plots {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(100%, 20rem), 1fr));
  gap: 0.5rem 2rem;
}
.dt-plot {
  display: grid;
  grid-template-columns: auto minmax(0, 1fr);
  column-gap: 0.5rem;
  margin: 0;
}
.dt-plot.dt-as-line {
  --above: 0.75rem;
  --below: 1.5rem;
}
.dt-plot figcaption {
  display: flex;
  grid-column: 1 / -1;
  justify-content: space-between;
  gap: 1rem;
  min-width: 0;
  white-space: nowrap;
}
.dt-plot figcaption > * {
  overflow: hidden;
  text-overflow: ellipsis;
}
.dt-plot figcaption > span {
  flex: none;
  max-width: 100%;
}
.dt-plot strong {
  font-weight: 600;
}
.dt-axis,
.dt-mark {
  color: var(--muted);
  font-size: 0.75rem;
  line-height: 1rem;
  font-variant-numeric: tabular-nums;
}
.dt-axis {
  display: grid;
  height: var(--height);
  margin-top: var(--above);
}
.dt-axis > * {
  position: relative;
  bottom: calc(var(--at) - 0.5rem);
  grid-area: 1 / 1;
  place-self: end;
}
.dt-plot-frame {
  padding-block: var(--above) var(--below);
  overflow: auto hidden;
}
.dt-as-line .dt-plot-frame {
  overflow: visible;
}
.dt-marks {
  position: relative;
  display: flex;
  height: var(--height);
}
.dt-as-bars .dt-marks {
  min-width: min-content;
}
.dt-marks svg {
  position: absolute;
  width: 100%;
  height: 100%;
  overflow: visible;
}
.dt-root[dir='rtl'] .dt-marks svg {
  scale: -1 1;
}
.dt-marks path {
  fill: none;
  vector-effect: non-scaling-stroke;
}
.dt-chart-rule {
  stroke: var(--bs-border-color);
}
.dt-chart-zero {
  stroke: var(--muted);
}
.dt-chart-line {
  stroke: var(--accent-text);
  stroke-width: 2;
  stroke-linecap: round;
  stroke-linejoin: round;
}
.dt-marks .dt-chart-area {
  fill: var(--accent-text);
  opacity: 0.12;
}
.dt-mark {
  position: relative;
  flex: 1 1 0;
  text-align: center;
  min-width: 0;
}
.dt-as-bars .dt-mark {
  min-width: 4rem;
}
/* The button reaches over the bar's value and the label, so a click on those opens the rows too. */
.dt-root .dt-mark button {
  position: absolute;
  inset: calc(-1 * var(--above)) 0 calc(-1 * var(--below));
  width: 100%;
  padding: 0;
  background: none;
  border: 0;
  border-radius: 0.25rem;
  outline-offset: -2px;
}
.dt-root .dt-marks button:hover {
  background: var(--hover);
}
.dt-root .dt-marks [aria-disabled] {
  cursor: default;
}
.dt-marks i,
.dt-marks span {
  position: absolute;
  left: 50%;
  translate: -50%;
}
.dt-marks i {
  background: var(--accent-text);
  font-style: normal;
  forced-color-adjust: none;
}
.dt-marks span {
  top: calc(100% + 0.25rem);
}
.dt-as-bars i {
  top: calc(100% - max(var(--at), var(--zero)));
  bottom: min(var(--at), var(--zero));
  width: min(70%, 4.5rem);
  min-height: 1px;
  border-radius: 2px;
}
.dt-as-bars i > bdi {
  position: absolute;
  bottom: calc(100% + 0.125rem);
  left: 50%;
  translate: -50%;
  color: var(--bs-body-color);
  background: var(--surface);
  white-space: nowrap;
}
.dt-as-bars .dt-marks span {
  display: -webkit-box;
  width: calc(100% - 0.25rem);
  overflow: hidden;
  overflow-wrap: anywhere;
  -webkit-box-orient: vertical;
  -webkit-line-clamp: 2;
}
.dt-as-line i {
  bottom: calc(var(--at) - 0.25rem);
  width: 0.5rem;
  height: 0.5rem;
  border-radius: 50%;
  pointer-events: none;
}
.dt-as-line .dt-mark:has([aria-disabled]) i {
  background: var(--surface);
  border: 2px solid var(--accent-text);
}
.dt-as-line .dt-marks span {
  white-space: nowrap;
  pointer-events: none;
}
.dt-as-line .dt-mark:not(.dt-labelled) span,
.dt-as-line.dt-dense .dt-mark:not(:hover, :focus-within) i {
  display: none;
}
/* Within the card's usual height the chart could leave the rows no room, so the card grows instead. */
.dt-root .dt-workbench:has(> .dt-chart .dt-plot) {
  max-height: none;
}
.dt-root .dt-workbench:has(> .dt-chart .dt-plot) .dt-scroll {
  max-height: max(min(24rem, 90dvh), 100dvh - 35rem);
}
`;
