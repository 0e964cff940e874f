import { cellClassOf, CellFormat } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import type { Screen } from '../screen.js';

function tableOf(screen: Screen, title: string, columns: readonly ColumnConfig[], lines: DataTableRow[]): Markup {
  const titles = columns.map((column) => html`<th scope="col" class="${cellClassOf(column)}">${column.title}</th>`);
  const formats = columns.map((column) => [column, new CellFormat(column, screen)] as const);
  const rows = lines.map(
    (line) =>
      html`<tr>${formats.map(([column, format]) => html`<td class="${cellClassOf(column)}">${format.of(line).markup(line[column.key])}</td>`)}</tr>`,
  );
  return html`<div class="dt-line-table" role="group" tabindex="0" aria-label="${title}"><table class="table"><thead><tr>${titles}</tr></thead><tbody>${rows}</tbody></table></div>`;
}

/** Shows the rows that are edited inside this one: many as a table, and a single one as a list of its values. */
function linesOf(screen: Screen, { title, many, lineColumns = [] }: ColumnConfig, lines: DataTableRow[]): Markup {
  const columns = lineColumns.filter(({ key }) => lines.some((line) => key in line));
  const shown = many ? tableOf(screen, title, columns, lines) : listOf(screen, columns, lines[0]!);
  return html`<div class="dt-long"><dt>${title}</dt><dd>${shown}</dd></div>`;
}

function listOf(screen: Screen, columns: readonly ColumnConfig[], row: DataTableRow): Markup {
  const entries = columns.map((column) => {
    const { key, title, long, kind } = column;
    const lines = row._lines?.[key];
    if (lines?.length) return linesOf(screen, column, lines);
    const value = new CellFormat(column, screen).of(row).markup(row[key]);
    const isMarkup = kind === 'html' || kind === 'template';
    return html`<div${long && html` class="dt-long"`}><dt>${title}</dt><dd${!isMarkup && html` class="dt-lines"`}>${value}</dd></div>`;
  });
  return html`<dl class="dt-detail">${entries}</dl>`;
}

/** Lists a row's values by section. */
export function detailsMarkup(screen: Screen, row: DataTableRow): Markup {
  const { detailColumns, columns: listed } = screen.config;
  const columns = (detailColumns ?? listed).filter(({ key }) => key in row || row._lines?.[key]);
  if (!columns.some(({ section }) => section)) return listOf(screen, columns, row);
  const sections = [...new Set([undefined, ...columns.map(({ section }) => section)])].map((title) => {
    const own = columns.filter(({ section }) => section === title);
    return own.length > 0 && html`${title && html`<h3>${title}</h3>`}${listOf(screen, own, row)}`;
  });
  return html`<div class="dt-sections">${sections}</div>`;
}
