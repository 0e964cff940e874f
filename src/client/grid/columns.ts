// Turns our columns into DataTables' column options. It inserts titles and cells as HTML, so both are escaped here.
import { cellClassOf, CellFormat, isNumberColumn } from '../../wire/cell-format.js';
import type { ColumnConfig } from '../../wire/config.js';
import { attributes, html, type Markup } from '../../wire/html.js';
import type { DataTableRow } from '../../wire/list.js';
import { canChange, editsInPlace } from '../actions/offers.js';
import type { Screen } from '../screen.js';
import type { Store } from '../state/store.js';
import { buttonsMarkup } from './row-buttons.js';
import { tickBox } from './tick-cells.js';

type Render = (data: unknown, purpose: string, row: DataTableRow) => unknown;

export interface ColumnOption {
  readonly name: string;
  readonly [option: string]: unknown;
}

function dataColumn(screen: Screen, store: Store, column: ColumnConfig): ColumnOption {
  const { key, title } = column;
  const format = new CellFormat(column, screen);
  const numeric = isNumberColumn(column) && !column.many;
  const shown = (row: DataTableRow): Markup => {
    if (!column.renderAsSwitch || !canChange(screen, row, column)) return format.of(row).markup(row[key]);
    return html`<input${attributes({ class: 'dt-switch', type: 'checkbox', role: 'switch', 'data-switch': key, 'aria-label': title, checked: row[key] === true })}>`;
  };
  const render: Render = (_data, purpose, row) => {
    if (purpose === 'display') return shown(row).markup;
    // The other purposes are client-side searching and sorting.
    const value = (row[key] ?? '') as string | number | object;
    if (column.kind === 'html' || column.kind === 'template') return format.text(value).replace(/<[^>]*>/g, '');
    const text = format.of(row).text(row[key]);
    const typed = (numeric || column.kind === 'date') && typeof value !== 'object';
    if (purpose === 'sort') return typed ? value : text;
    // The search also matches curly apostrophes, which phones type, and numbers and dates in their plain form.
    return [...new Set([text, text.replaceAll("'", '’'), typed ? String(value) : text])].join(' ');
  };
  return {
    render,
    data: null,
    name: key,
    title: html`${title}`.markup,
    ariaTitle: title,
    type: numeric ? 'num' : 'string-utf8',
    orderable: column.orderable,
    searchable: column.globalSearchable,
    visible: !store.state.layout.hidden.includes(key),
    className: [cellClassOf(column), column.kind === 'html' && 'dt-html'].filter(Boolean).join(' '),
    createdCell(cell: HTMLElement, _data: unknown, row: DataTableRow) {
      cell.dataset.key = key;
      cell.classList.toggle('dt-editable', editsInPlace(screen, row, column));
    },
  };
}

function controlColumn(name: string, title: Markup, cell: (row: DataTableRow) => Markup): ColumnOption {
  const render: Render = (_data, purpose, row) => (purpose === 'display' ? cell(row).markup : '');
  return {
    render,
    data: null,
    name,
    title: title.markup,
    className: `dt${name.replace('_', '-')}`,
    type: 'string',
    orderable: false,
    searchable: false,
    createdCell: (made: HTMLElement) => (made.dataset.key = name),
  };
}

export function columnOptions(screen: Screen, store: Store): ColumnOption[] {
  const { config, texts } = screen;
  const ticks = controlColumn('_select', tickBox(screen), (row) => tickBox(screen, row));
  const buttons = controlColumn('_actions', html`${config.actionsLabel ?? texts.actions}`, (row) =>
    buttonsMarkup(screen, store, row),
  );
  return [
    ...(config.urls.bulk ? [ticks] : []),
    ...config.columns.map((column) => dataColumn(screen, store, column)),
    ...(config.actions.some(({ type }) => type !== 'create' && type !== 'import') ? [buttons] : []),
  ];
}
