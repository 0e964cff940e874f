// Decides how a value looks on the screen. The browser and the page without JavaScript share this code.
import type { ColumnConfig } from './config.js';
import { attributes, html, type Markup, trustedMarkup } from './html.js';
import { urlWithId } from './links.js';
import type { DataTableRow } from './list.js';
import { isSafeUrl } from './safe-url.js';
import { type DataTableTexts, fillIn } from './texts.js';
import { type Summarized, type Total, totalsOf } from './totals.js';
import type { Choice, Option } from './values.js';

export interface Looks {
  readonly locale: string;
  /** Without a time zone, the browser's own is used. */
  readonly timeZone?: string;
  readonly texts: DataTableTexts;
  /** Draws an icon. Without this function, or for an unknown name, only the label is shown. */
  readonly icon?: (name: string) => Markup | undefined;
}

const PAGE_SIZES = [10, 20, 50, 100];

export function pageSizesOf(
  { pageSize, maxPageSize }: { pageSize: number; maxPageSize: number },
  current = pageSize,
): number[] {
  return [...new Set([...PAGE_SIZES, pageSize, current])].filter((size) => size <= maxPageSize).sort((a, b) => a - b);
}

export function isNumberColumn({ type, kind, choices }: ColumnConfig): boolean {
  return (kind === 'number' || kind === 'money') && !choices && type !== 'text';
}

export function cellClassOf(column: ColumnConfig): string {
  return [isNumberColumn(column) && !column.many && 'dt-number', column.kind === 'date' && 'dt-date', column.className]
    .filter(Boolean)
    .join(' ');
}

export function formatCount(count: number, { locale }: Looks, atLeast = false): string {
  return count.toLocaleString(locale) + (atLeast ? '+' : '');
}

export function formatWindow(looks: Looks, start: number, length: number, count: number, atLeast = false): string {
  const [from, to] = [formatCount(start + 1, looks), formatCount(start + length, looks)];
  return length === 0 ? '' : fillIn(looks.texts.showing, { from, to, count: formatCount(count, looks, atLeast) });
}

/** Intl throws on any other name of a currency. */
export function isCurrencyCode(name = ''): boolean {
  return /^[a-z]{3}$/i.test(name);
}

function numberWriter(
  { kind, currency, decimals, grouping }: ColumnConfig,
  { locale }: Looks,
): (text: string) => string {
  const digits = decimals === undefined ? undefined : Math.min(decimals, 20);
  const format = new Intl.NumberFormat(locale, {
    ...(currency && { style: 'currency', currency }),
    useGrouping: grouping !== false,
    minimumFractionDigits: digits ?? (kind === 'money' && !currency ? 2 : undefined),
    maximumFractionDigits: digits ?? (kind === 'money' ? undefined : 20),
  });
  // Given as text, a decimal keeps every digit.
  return (text) => (text.trim() === '' || Number.isNaN(Number(text)) ? text : format.format(text as `${number}`));
}

function dateWriter({ type }: ColumnConfig, { locale, timeZone }: Looks): (text: string) => string {
  // Search reads dates in this calendar and these digits.
  const common = { calendar: 'gregory', numberingSystem: 'latn', timeZone: 'UTC' };
  const day = new Intl.DateTimeFormat(locale, { ...common, dateStyle: 'medium' });
  const time = new Intl.DateTimeFormat(locale, { ...common, timeStyle: 'short' });
  const moment = new Intl.DateTimeFormat(locale, { ...common, timeZone, dateStyle: 'medium', timeStyle: 'short' });
  return (text) => {
    const instant =
      type === 'time'
        ? Date.parse(text.startsWith('24') ? '' : `1970-01-01T${text}Z`)
        : /^\d{4}-\d\d-\d\d(T|$)/.test(text)
          ? Date.parse(text)
          : NaN;
    return Number.isNaN(instant) ? text : (type === 'time' ? time : text.length === 10 ? day : moment).format(instant);
  };
}

function badge({ label, badge: tone, icon }: Omit<Choice, 'value'>, looks: Looks): Markup {
  const content = html`${icon ? looks.icon?.(icon) : undefined}${label}`;
  return tone || icon
    ? html`<span class="${tone ? `badge dt-tone-${tone}` : 'dt-with-icon'}">${content}</span>`
    : content;
}

/** Formats the cells of one column. Making it is slow and using it is fast. */
export class CellFormat {
  private readonly write: (text: string) => string;
  private readonly byCurrency = new Map<string, CellFormat>();

  constructor(
    private readonly column: ColumnConfig,
    private readonly looks: Looks,
  ) {
    this.write = isNumberColumn(column)
      ? numberWriter(column, looks)
      : column.kind === 'date'
        ? dateWriter(column, looks)
        : String;
  }

  /** Gives the format for this row's cell, which may name a currency of its own. */
  of({ _currencies }: DataTableRow): CellFormat {
    return this.in(_currencies?.[this.column.key]);
  }

  /** Gives the format for amounts in this currency. */
  in(currency: string | null | undefined): CellFormat {
    if (!currency || !isCurrencyCode(currency)) return this;
    if (!this.byCurrency.has(currency))
      this.byCurrency.set(currency, new CellFormat({ ...this.column, currency }, this.looks));
    return this.byCurrency.get(currency)!;
  }

  text(value: unknown): string {
    const { column, looks } = this;
    if (value === null || value === undefined) return '';
    if (column.type === 'json' && typeof value === 'object') return JSON.stringify(value);
    if (Array.isArray(value)) return value.map((item) => this.text(item)).join(', ');
    if (typeof value === 'object') return column.kind === 'relation' ? (value as Option).label : JSON.stringify(value);
    const choice = this.choiceOf(value);
    if (choice) return choice.label;
    return typeof value === 'boolean' ? looks.texts[value ? 'yes' : 'no'] : this.write(`${value as string | number}`);
  }

  /** `value` is unescaped, except in HTML and template columns, where the server has made it safe. */
  markup(value: unknown): Markup {
    const { column, looks } = this;
    const isList = Array.isArray(value) && column.type !== 'json';
    if (value === null || value === undefined || (isList && value.length === 0)) {
      return html`<span class="dt-missing">${column.defaultContent}</span>`;
    }
    // Lines seldom have a name, and their ids would tell the user nothing.
    if (isList && column.lineColumns && (value as Option[]).every(({ id, label }) => String(id) === label))
      return html`${fillIn(looks.texts.rowCount, { count: formatCount(value.length, looks) })}`;
    if (isList) return html`<span class="dt-list">${value.map((item) => this.element(item))}</span>`;

    const text = this.text(value);
    const choice = this.choiceOf(value);
    if (choice) return badge(choice, looks);
    if (typeof value === 'boolean') {
      const icon = looks.icon?.(value ? 'check-circle' : 'x-circle');
      return icon
        ? html`<span class="dt-boolean dt-${String(value)}" role="img" aria-label="${text}">${icon}</span>`
        : html`${text}`;
    }
    if (column.kind === 'html' || column.kind === 'template')
      return typeof value === 'string' ? trustedMarkup(value) : html`${text}`;
    const { id } = value as Partial<Option>;
    if (column.recordUrl && id !== undefined && id !== null)
      return html`<a class="dt-record" href="${urlWithId(column.recordUrl, id)}">${text || id}</a>`;
    if (column.kind === 'email')
      return html`<a href="mailto:${encodeURIComponent(text).replace('%40', '@')}">${text}</a>`;
    if (column.kind === 'url' && isSafeUrl(text)) return html`<a href="${text}" rel="noopener noreferrer">${text}</a>`;
    if (column.kind === 'image' && text !== '' && isSafeUrl(text)) {
      return html`<img${attributes({ class: 'dt-image', src: text, alt: column.title, loading: 'lazy', referrerpolicy: 'no-referrer' })}>`;
    }
    return html`${text}`;
  }

  private element(item: unknown): Markup {
    const plain =
      !this.choiceOf(item)?.badge &&
      ['relation', 'text', 'number', 'money', 'date', 'choice'].includes(this.column.kind);
    return plain ? html`<span class="badge">${this.markup(item)}</span>` : this.markup(item);
  }

  private choiceOf(value: unknown): Choice | undefined {
    return this.column.choices?.find((choice) => String(choice.value) === String(value));
  }
}

/** Gives the function that writes the totals of a column with a `summary`. */
export function totalWriter(column: ColumnConfig, looks: Looks): (total: Total) => string {
  const { summary, decimals = 0 } = column;
  if (summary === 'count') return ({ value }) => formatCount(Number(value), looks);
  const format = new CellFormat(summary === 'avg' ? { ...column, decimals: Math.max(decimals, 2) } : column, looks);
  return ({ value, currency }) =>
    format.in(currency).text(value) + (currency && !isCurrencyCode(currency) ? ` ${currency}` : '');
}

/** Draws a column's totals for the footer or a group's heading: one, or one for each currency. */
export function totalsMarkup(column: ColumnConfig, answer: Summarized, looks: Looks): Markup {
  const totals = totalsOf(answer, column.key);
  if (!column.summary || totals.length === 0) return html``;
  const texts = totals.map(totalWriter(column, looks));
  const each = texts.map((text) => html`<bdi>${text}</bdi> `);
  return html`<small>${looks.texts[column.summary]}</small> ${texts.length > 1 ? html`<span class="dt-totals">${each}</span>` : texts}`;
}
