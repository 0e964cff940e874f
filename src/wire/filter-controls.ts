// Draws the controls that filter a table. Each is named after its parameter in a plain list request.
import { isNumberColumn } from './cell-format.js';
import type { ColumnConfig, DataTableConfig, FilterConfig } from './config.js';
import { attributes, html, type Markup } from './html.js';
import { holdsDates, NAMED_RANGES } from './periods.js';
import { capitalized, relativeDateText } from './relative-dates.js';
import type { DataTableTexts } from './texts.js';
import type { Choice } from './values.js';

interface Surroundings {
  readonly texts: DataTableTexts;
  /** With a locale to word them in, a range of dates also offers relative dates. */
  readonly locale?: string;
  /** Holds the current request's parameters. */
  readonly values: URLSearchParams;
}

/** The user can filter by a column, a declared filter, or a declared filter that replaces a column's own. */
export interface FilterSubject {
  /** This is the key in `filter[key]`. */
  readonly key: string;
  readonly title: string;
  readonly column?: ColumnConfig;
  readonly declared?: FilterConfig;
}

/** On any other column than a boolean, a yes or no filter asks only whether there is a value. */
function standsFor(filter: FilterConfig, { key, type }: ColumnConfig): boolean {
  return filter.column === key && (filter.kind !== 'boolean' || type === 'boolean');
}

export function isReplaced(column: ColumnConfig, filters: readonly FilterConfig[]): boolean {
  return filters.some((filter) => standsFor(filter, column));
}

export function filterSubjects({ columns, filters }: DataTableConfig): FilterSubject[] {
  const ofColumns = columns.filter((column) => column.searchable && !isReplaced(column, filters));
  return [
    ...ofColumns.map((column) => ({ key: column.key, title: column.title, column })),
    ...filters.map((declared) => {
      const column = columns.find((one) => standsFor(declared, one));
      return { key: declared.name, title: declared.label, declared, column };
    }),
  ];
}

function input(name: string, label: string, type: string, { values }: Surroundings, placeholder?: string): Markup {
  const value = values.get(name) ?? '';
  const step = type === 'number' ? 'any' : undefined;
  return html`<input class="form-control form-control-sm"${attributes({ type, name, value, step, placeholder, 'aria-label': label })}>`;
}

function select(name: string, label: string, choices: readonly Choice[], { texts, values }: Surroundings): Markup {
  const current = values.get(name) ?? '';
  // A bookmarked value that is no longer listed must still show, or the filter would be invisible.
  const all =
    current === '' || choices.some(({ value }) => String(value) === current)
      ? choices
      : [...choices, { value: current, label: current }];
  const options = all.map(
    ({ value, label }) =>
      html`<option${attributes({ value: String(value), selected: String(value) === current })}>${label}</option>`,
  );
  return html`<select class="form-select form-select-sm" name="${name}" aria-label="${label}"><option value="">${texts.any}</option>${options}</select>`;
}

function checkboxes(name: string, choices: readonly Choice[], { values }: Surroundings): Markup {
  const boxes = choices.map(({ value, label }) => {
    const checked = values.getAll(name).includes(String(value));
    return html`<label><input class="form-check-input"${attributes({ type: 'checkbox', name, value: String(value), checked })}> ${label}</label>`;
  });
  return html`<div class="dt-choices">${boxes}</div>`;
}

export function rangeFilter(name: string, label: string, type: string, around: Surroundings): Markup {
  const ends = (['from', 'to'] as const).map((end) => {
    const word = around.texts[end];
    return html`<label>${word}${input(`${name}[${end}]`, `${label}: ${word}`, type, around)}</label>`;
  });
  return html`<div class="dt-range">${ends}</div>`;
}

const USUAL_RANGES = [...NAMED_RANGES, 'last-7-days', 'last-30-days', 'next-7-days', 'next-30-days'];

function dateFilter(name: string, label: string, around: Surroundings): Markup {
  const { locale, texts, values } = around;
  const range = rangeFilter(name, label, 'date', around);
  if (!locale) return range;
  const choices = [...new Set([...USUAL_RANGES, values.get(`${name}[within]`) || 'today'])].map((value) => ({
    value,
    label: capitalized(relativeDateText(value, { locale, texts }), locale),
  }));
  return html`<div class="dt-dates">${select(`${name}[within]`, `${label}: ${texts.period}`, choices, around)}${range}</div>`;
}

function yesOrNo({ texts }: Surroundings): Choice[] {
  return [
    { value: true, label: texts.yes },
    { value: false, label: texts.no },
  ];
}

function isRanged(column: ColumnConfig): boolean {
  return holdsDates(column) || (column.kind !== 'relation' && column.type === 'time');
}

/** An address may say `filter[key]` for what the column's box sends as `filter[key][search]`. */
export function withBoxNames(columns: readonly ColumnConfig[], values: Iterable<[string, string]>): [string, string][] {
  const boxed = columns.filter((column) => !column.choices && column.type !== 'boolean' && !isRanged(column));
  return Array.from(values, ([name, value]) => [
    boxed.some(({ key }) => name === `filter[${key}]`) ? `${name}[search]` : name,
    value,
  ]);
}

/** Draws a column's filter. `listed` holds the column's distinct values, when it is filtered from a list of them. */
export function columnFilter(column: ColumnConfig, around: Surroundings, listed?: readonly Choice[]): Markup {
  const { key, title, type, choices, kind } = column;
  const name = `filter[${key}]`;
  if (choices ?? type === 'boolean') return select(name, title, choices ?? yesOrNo(around), around);
  if (listed) return select(kind === 'relation' ? `filter[${key}.id][eq]` : `${name}[eq]`, title, listed, around);
  if (holdsDates(column)) return dateFilter(name, title, around);
  if (isRanged(column)) return rangeFilter(name, title, 'time', around);
  return input(
    `${name}[search]`,
    title,
    'search',
    around,
    isNumberColumn(column) ? around.texts.numberHint : undefined,
  );
}

export function declaredFilter(
  { name: key, kind, label, choices = [], multiple }: FilterConfig,
  around: Surroundings,
): Markup {
  const name = `filter[${key}]`;
  if (kind === 'choice')
    return multiple ? checkboxes(`${name}[]`, choices, around) : select(name, label, choices, around);
  if (kind === 'boolean') return select(name, label, yesOrNo(around), around);
  if (kind === 'dateRange') return dateFilter(name, label, around);
  return kind === 'text' ? input(name, label, 'search', around) : rangeFilter(name, label, 'number', around);
}

export function filterGroup(label: string, control: Markup): Markup {
  return html`<fieldset class="dt-filter"><legend>${label}</legend>${control}</fieldset>`;
}
