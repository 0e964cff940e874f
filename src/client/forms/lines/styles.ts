const css = String.raw;

export const LINE_STYLES = css`
dialog.modal-content.dt-with-lines {
  width: min(max(48rem, var(--grid-width)), 100vw - 1.5rem);
}
.dt-with-lines :is(form, form > .dt-section, .dt-line-group .dt-form-line) {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(min(18rem, 100%), 1fr));
  column-gap: 1.25rem;
}
.dt-with-lines :is(fieldset.dt-section, .dt-form-lines, legend, .dt-slot-textarea, .dt-form-line > .invalid-feedback),
.dt-with-lines :is(form, .dt-section) > .mb-3:has(> textarea) {
  grid-column: 1 / -1;
}
.dt-form-lines > legend + * {
  clear: both;
}
.dt-form-lines > .form-text {
  margin: -0.4rem 0 0.5rem;
}
.dt-form-lines > .invalid-feedback:empty {
  margin: 0;
}
.dt-line-foot {
  display: flex;
  align-items: center;
  gap: 0.75rem;
  margin-top: 0.5rem;
  color: var(--muted);
}
.dt-form-line {
  position: relative;
  counter-increment: line;
}
.dt-form-lines {
  counter-reset: line;
}
.dt-line-totals {
  font-weight: 600;
}
.dt-line-totals small {
  color: var(--muted);
  font-weight: 400;
}

/* A one-to-one */
.dt-line-group {
  position: relative;
}
.dt-line-group .dt-form-line {
  position: static;
}
.dt-line-group .dt-form-line > button {
  position: absolute;
  inset-block-start: 0.55rem;
  inset-inline-end: 0;
}
.dt-line-group .dt-line-foot:has([hidden]),
:is(.dt-line-group, .dt-line-cards) :is(.dt-slot-absent, .dt-slot:has(> [hidden])) {
  display: none;
}
.dt-root .dt-unused .form-label::after,
.dt-root .dt-unused > .btn {
  display: none;
}
.dt-root .dt-line-group:has(.dt-form-line) {
  margin-bottom: 0 !important;
}

/* The grid. Each line is laid out by itself, so that the browser can skip those that are out of sight. */
.dt-line-grid :is(.dt-line-titles, .dt-form-line, .dt-line-totals) {
  display: grid;
  grid-template-columns: 1.6rem var(--columns) 1.9rem;
  align-items: start;
  column-gap: 0.375rem;
  padding-block: 0.1875rem;
}
.dt-line-grid :is(.dt-line-titles, .dt-line-totals)::before {
  content: '';
}
.dt-line-grid :is(.dt-line-titles, .dt-line-totals) {
  position: sticky;
  z-index: 1;
  background: var(--surface);
}
.dt-line-grid :is(.dt-line-titles, .dt-line-totals) > * {
  padding-inline: 0.55rem;
}
.dt-line-titles > * {
  overflow-wrap: anywhere;
}
.dt-line-grid .dt-line-totals > * {
  display: flex;
  flex-wrap: wrap;
  align-items: baseline;
  justify-content: flex-end;
  column-gap: 0.3rem;
}
.dt-line-grid .dt-line-titles {
  top: -0.75rem;
  color: var(--muted);
  font-size: 0.8125rem;
  font-weight: 500;
}
.dt-line-titles small {
  display: block;
  font-weight: 400;
}
.dt-line-titles [data-required] > span::after {
  content: ' *';
  color: var(--danger);
}
.dt-line-grid .dt-line-totals {
  bottom: 0;
  padding-block: 0.4rem;
}
.dt-line-grid .dt-form-line {
  content-visibility: auto;
  contain-intrinsic-block-size: auto 2rem;
}
.dt-line-grid .dt-form-line::before {
  content: counter(line) / '';
  color: var(--muted);
  font-size: 0.75rem;
  line-height: 2rem;
  text-align: end;
}
.dt-line-grid .dt-slot,
.dt-line-grid .mb-3 > .dt-amount {
  grid-area: 1 / calc(var(--place) + 2);
}
.dt-line-grid .dt-form-line > button {
  grid-area: 1 / -2;
}
/* A number's column is narrow, so its error may run on under the next ones. */
.dt-line-grid .dt-slot-number,
.dt-line-grid .dt-slot-number > .mb-3 {
  display: contents;
}
.dt-line-grid .dt-form-line .invalid-feedback {
  grid-area: auto / calc(var(--place, 0) + 2) / auto / -1;
}
.dt-root .dt-line-grid .dt-form-line .mb-3 {
  margin: 0 !important;
}
.dt-root .dt-line-grid :is(.form-control, .form-select) {
  min-height: 2rem;
  padding-block: 0.25rem;
  border-radius: 0.375rem;
}
.dt-root .dt-line-grid .form-control {
  padding-inline: 0.5rem;
  text-overflow: ellipsis;
}
/* The titles and the totals must not cover the cell that has the focus. */
.dt-with-lines .modal-body {
  scroll-padding-block: 3rem 4.5rem;
}
.dt-line-grid .dt-slot-radio {
  padding: 0.35rem 0.55rem 0;
}
.dt-root .dt-line-grid .mb-3.form-check {
  padding: 0.35rem 0.55rem;
}
.dt-root .dt-line-grid .mb-3.form-check > .form-check-input {
  float: none;
  margin-inline: 0;
}
.dt-root .dt-line-grid .dt-icon-button {
  width: 1.75rem;
  min-height: 2rem;
}
.dt-line-grid .dt-amount {
  font-variant-numeric: tabular-nums;
  text-align: end;
}
.dt-line-grid [data-currency]::before,
.dt-line-cards .dt-line-titles,
.dt-line-cards .dt-line-totals > :empty {
  display: none;
}
.dt-line-grid .dt-form-line :is(.form-label, .form-text, .mb-3 > .form-check-label),
.dt-line-grid .dt-line-totals span {
  position: absolute;
  width: 1px;
  height: 1px;
  overflow: hidden;
  clip-path: inset(50%);
}

/* In a narrow window, each line is a card. */
.dt-line-cards .dt-form-line {
  display: flex;
  flex-wrap: wrap;
  gap: 0.4rem 0.5rem;
  margin-bottom: 0.5rem;
  padding: 0.5rem 0.6rem 0.6rem;
  background: var(--raised);
  border: 1px solid var(--bs-border-color);
  border-radius: 0.5rem;
  content-visibility: auto;
  contain-intrinsic-block-size: auto 10rem;
}
.dt-line-cards .dt-form-line::before {
  content: attr(aria-label) / '';
  flex-basis: 100%;
  color: var(--muted);
  font-size: 0.8125rem;
  font-weight: 600;
}
.dt-line-cards .dt-form-line > div {
  flex: 1 1 14rem;
  min-width: 0;
}
.dt-line-cards .dt-form-line > :is(.dt-slot-number, .dt-slot-checkbox) {
  flex-basis: 6.5rem;
}
.dt-root .dt-line-cards .dt-form-line .mb-3 {
  margin: 0 !important;
}
.dt-root .dt-line-cards .dt-form-line > .dt-icon-button {
  position: absolute;
  inset-block-start: 0.15rem;
  inset-inline-end: 0.15rem;
  width: 2.5rem;
  height: 2.25rem;
}
.dt-line-cards .dt-line-totals > * {
  display: flex;
  align-items: baseline;
  gap: 0.4rem;
}
.dt-line-cards .dt-line-totals span {
  margin-inline-end: auto;
  font-weight: 500;
}
.dt-root .dt-line-grid.dt-form-lines textarea {
  min-height: 2rem;
}
@media (hover: none) {
  .dt-key-hint {
    display: none;
  }
}
`;
