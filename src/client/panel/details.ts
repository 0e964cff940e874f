import { CellFormat } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import type { Screen } from '../screen.js';

function listOf(screen: Screen, columns: readonly ColumnConfig[], row: DataTableRow): Markup {
  const entries = columns.map((column) => {
    const { key, title, long, kind } = column;
    const value = new CellFormat(column, screen).of(row).markup(row[key]);
    const isMarkup = kind === 'html' || kind === 'template';
    return html`<div${long && html` class="dt-long"`}><dt>${title}</dt><dd${!isMarkup && html` class="dt-lines"`}>${value}</dd></div>`;
  });
  return html`<dl class="dt-detail">${entries}</dl>`;
}

/** Lists a row's values by section. */
export function detailsMarkup(screen: Screen, row: DataTableRow): Markup {
  const { detailColumns, columns: listed } = screen.config;
  const columns = (detailColumns ?? listed).filter(({ key }) => key in row);
  if (!columns.some(({ section }) => section)) return listOf(screen, columns, row);
  const sections = [...new Set([undefined, ...columns.map(({ section }) => section)])].map((title) => {
    const own = columns.filter(({ section }) => section === title);
    return own.length > 0 && html`${title && html`<h3>${title}</h3>`}${listOf(screen, own, row)}`;
  });
  return html`<div class="dt-sections">${sections}</div>`;
}
