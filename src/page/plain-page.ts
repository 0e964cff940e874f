// Renders the table as links and one form, each of which keeps the rest of the state.
import {
  cellClassOf,
  CellFormat,
  formatCount,
  formatWindow,
  type Looks,
  pageSizesOf,
  totalsMarkup,
} from '../wire/cell-format.js';
import type { ColumnConfig, DataTableConfig } from '../wire/config.js';
import { columnFilter, declaredFilter, filterGroup, isReplaced } from '../wire/filter-controls.js';
import { attributes, html, type Markup } from '../wire/html.js';
import { urlWithId } from '../wire/links.js';
import type { DataTableResponse, DataTableRow } from '../wire/list.js';
import type { Pager } from '../wire/pager.js';
import { type Frame, pageDocument } from './document.js';

export interface PlainPage extends Frame {
  readonly page: DataTableResponse;
  readonly path: string;
  readonly values: URLSearchParams;
}

function linkWith({ path, values }: PlainPage, changes: Record<string, string>): string {
  const kept = [...values].filter(
    ([name, value]) => value !== '' && !['page', 'cursor'].includes(name) && !(name in changes),
  );
  return `${path}?${new URLSearchParams([...kept, ...Object.entries(changes).filter(([, value]) => value !== '')]).toString()}`;
}

function firstSort({ config, values }: PlainPage): readonly [key?: string, direction?: string] {
  const [, key, direction = 'asc'] = /^([^,]+?)(?:\.(asc|desc))?(?:,|$)/.exec(values.get('sort') ?? '') ?? [];
  const [, arrowKey, arrow] = /^([^,]+)-(up|down)/.exec(values.get('order_by') ?? '') ?? [];
  if (key) return [key, direction];
  return arrowKey ? [arrowKey, arrow === 'up' ? 'desc' : 'asc'] : (config.defaultOrder[0] ?? []);
}

function heading(plain: PlainPage, column: ColumnConfig): Markup {
  const [key, direction] = firstSort(plain);
  const sorted = key === column.key ? (direction === 'asc' ? 'ascending' : 'descending') : undefined;
  const href = linkWith(plain, { sort: `${column.key}.${sorted === 'ascending' ? 'desc' : 'asc'}`, order_by: '' });
  const title = column.orderable ? html`<a href="${href}">${column.title}</a>` : column.title;
  return html`<th scope="col"${attributes({ class: cellClassOf(column), 'aria-sort': sorted })}>${title}</th>`;
}

function pageLink(label: string, url: string | null, current = false): Markup {
  if (url === null)
    return html`<li class="page-item disabled"><span class="page-link" aria-disabled="true">${label}</span></li>`;
  return html`<li class="page-item${current && ' active'}"><a class="page-link"${attributes({ href: url, 'aria-current': current && 'page' })}>${label}</a></li>`;
}

function pagerMarkup({ pages, links }: Pager, looks: Looks): Markup {
  const { texts } = looks;
  const numbers = pages.map((item) =>
    'gap' in item ? pageLink('…', null) : pageLink(formatCount(item.page, looks), item.url, item.current),
  );
  return html`<nav aria-label="${texts.pages}"><ul class="pagination">${pageLink(texts.previous, links.prev)}${numbers}${pageLink(texts.next, links.next)}</ul></nav>`;
}

/** Without a record panel, each related table is a link from the row. */
function relatedLinks({ related = [] }: DataTableConfig, { DT_RowId }: DataTableRow): Markup[] {
  return related.map(
    ({ title, url }) => html`<a class="btn btn-sm btn-link" href="${urlWithId(url, DT_RowId)}">${title}</a>`,
  );
}

/** Only links work without JavaScript. */
function linksOf({ actions, texts }: DataTableConfig, row: DataTableRow): Markup[] {
  return (row.actions ?? []).flatMap(({ name, url }) => {
    const action = actions.find((candidate) => candidate.name === name && candidate.link && !candidate.confirmation);
    return action
      ? html`<a class="btn btn-sm btn-link" href="${url}">${action.label ?? texts[action.type as 'edit']}</a>`
      : [];
  });
}

function tableMarkup(plain: PlainPage, looks: Looks): Markup {
  const { config, page, values } = plain;
  const { texts } = config;
  const columns = config.columns.filter(({ visible }) => visible);
  const around = { ...looks, values };
  const formats = columns.map((column) => new CellFormat(column, looks));
  const linked = config.related !== undefined || config.actions.some(({ link, type }) => link && type !== 'create');
  const cells = (cell: (column: ColumnConfig, index: number) => Markup | false, last?: Markup[]): Markup =>
    html`${columns.map((column, index) => html`<td class="${cellClassOf(column)}">${cell(column, index)}</td>`)}${linked && html`<td>${last}</td>`}`;

  const rows = (page.data as DataTableRow[]).map(
    (row) =>
      html`<tr${attributes({ class: row.DT_RowClass })}>${cells(({ key }, index) => formats[index]!.of(row).markup(row[key]), [...linksOf(config, row), ...relatedLinks(config, row)])}</tr>`,
  );
  const none = html`<tr><td class="dt-empty" colspan="${columns.length + Number(linked)}">${page.recordsTotal > 0 ? texts.noResults : texts.empty}</td></tr>`;
  const totals = page.summary && html`<tfoot><tr>${cells((column) => totalsMarkup(column, page, looks))}</tr></tfoot>`;
  return html`<div class="dt-scroll" tabindex="0" role="region" aria-label="${config.title}"><table class="table">
<thead><tr>${columns.map((column) => heading(plain, column))}${linked && html`<th scope="col">${config.actionsLabel ?? texts.actions}</th>`}</tr>
<tr>${cells((column) => column.searchable && !isReplaced(column, config.filters) && columnFilter(column, around))}</tr></thead>
<tbody>${rows.length > 0 ? rows : none}</tbody>${totals}</table></div>`;
}

export function plainPage(plain: PlainPage): string {
  const { config, page, path, values } = plain;
  const { texts } = config;
  const looks = { locale: config.locale, timeZone: config.timeZone ?? 'UTC', texts };
  const { pager } = page;
  const around = { ...looks, values };
  const declared = config.filters.map((filter) => filterGroup(filter.label, declaredFilter(filter, around)));
  const controls = html`<div class="dt-toolbar"><input class="form-control form-control-sm dt-search-box"${attributes({ type: 'search', name: 'search', value: values.get('search') ?? '', placeholder: texts.search, 'aria-label': texts.search })}>
<button class="btn btn-sm btn-primary">${texts.apply}</button></div>
${declared.length > 0 && html`<div class="dt-filters">${declared}</div>`}${tableMarkup(plain, looks)}`;
  // What has no control of its own, such as the sort, goes along hidden.
  const hidden = [...values]
    .filter(([name]) => !['page', 'cursor'].includes(name) && !controls.markup.includes(html` name="${name}"`.markup))
    .map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);

  const sizes = pageSizesOf(config, pager.perPage).map((size) =>
    pageLink(String(size), linkWith(plain, { per_page: String(size) }), size === pager.perPage),
  );
  const shown = formatWindow(
    looks,
    (pager.page - 1) * pager.perPage,
    page.data.length,
    page.recordsFiltered,
    page.atLeast?.recordsFiltered,
  );
  return pageDocument(
    plain,
    html`<form class="dt-card" method="get" action="${path}">${hidden}${controls}
<div class="dt-footer"><span>${shown}</span><nav class="dt-sizes" aria-label="${texts.perPage}">${texts.perPage}<ul class="pagination">${sizes}</ul></nav>${pagerMarkup(pager, looks)}</div></form>`,
  );
}
