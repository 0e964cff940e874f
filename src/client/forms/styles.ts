// These styles come with the forms' code, so that the first load does not carry them.
import { adoptStyles } from '../adopt-styles.js';
import type { Screen } from '../screen.js';
import { LINE_STYLES } from './lines/styles.js';

const css = String.raw;

const STYLES = css`
/* Pickers */
.dt-picker li small {
  display: block;
  color: var(--muted);
}
.dt-picker .badge {
  white-space: normal;
  text-align: start;
}
.dt-picker .badge small {
  font-size: inherit;
  font-weight: 400;
}
.dt-picker .badge small::before {
  content: '· ' / '';
}
.dt-create {
  display: flex;
  align-items: center;
  gap: 0.4rem;
  color: var(--accent-text);
  font-weight: 500;
  overflow-wrap: anywhere;
}
.dt-picker ul:has(.dt-create) {
  min-width: min(14rem, 100vw - 1rem);
  max-height: 14.5rem;
  scroll-padding-bottom: 2.5rem;
}
.dt-picker li:has(> .dt-create) {
  position: sticky;
  bottom: 0;
  box-shadow: 0 0.25rem var(--surface);
}
.dt-picker li:has(> .dt-create):not(:hover, [aria-selected='true']) {
  background: var(--surface);
}
.dt-note {
  margin-top: 0.25rem;
  color: var(--muted);
  font-size: 0.8125rem;
}

/* Bulk edit */
.dt-bulk-field {
  display: grid;
  grid-template-columns: auto minmax(0, 1fr);
  gap: 0.75rem;
}
.dt-bulk-field > :not(:checked) + * :is(label, legend) {
  color: var(--muted);
  font-weight: 400;
}
.dt-bulk-field > :not(:checked) + * :is(.form-control, .form-select):not(:focus) {
  background-color: var(--raised);
  border-style: dashed;
}
.dt-root .dt-bulk-field :is(.form-label, legend)::after {
  display: none;
}
.dt-preview {
  flex: 1;
  min-width: 0;
  font-weight: 500;
}

/* Cells */
.dt-cell-editor {
  width: var(--anchor-width);
  min-width: 11rem;
  min-height: var(--anchor-height);
  padding: 0.25rem;
  overflow: visible;
  align-content: center;
  text-align: start;
  white-space: normal;
  border: 0;
  border-radius: 0.6rem;
}
.dt-cell-editor:has(textarea, [type='datetime-local'], .dt-picker, .is-invalid) {
  min-width: min(17rem, 100vw - 1rem);
}
.dt-cell-editor.dt-waiting {
  color: var(--muted);
  box-shadow: none;
}
.dt-root .dt-cell-editor .mb-3 {
  margin: 0 !important;
}
.dt-root .dt-cell-editor .form-control {
  padding-inline: 0.45rem;
}
.dt-number > .dt-cell-editor input {
  text-align: end;
}
.dt-cell-editor .form-text {
  padding-inline: 0.45rem;
}
.dt-cell-editor [role='alert']:not(:empty) {
  display: flex;
  align-items: center;
  justify-content: space-between;
  gap: 0.5rem;
  padding: 0.4rem 0 0 0.45rem;
  color: var(--danger);
  font-size: 0.8125rem;
  overflow-wrap: anywhere;
}

`;

export function adoptFormStyles(screen: Screen): void {
  adoptStyles(screen, STYLES + LINE_STYLES);
}
