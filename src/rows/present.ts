import type { Column } from '../definition/definition.js';
import type { SourceRow } from '../source/source.js';
import { type Dictionary, isDictionary } from '../support/objects.js';
import { escapeHtml, html, isMarkup } from '../wire/html.js';
import type { DataTableRow } from '../wire/list.js';
import type { RowLayout } from './layout.js';
import { addButtons } from './row-actions.js';
import { sanitize } from './sanitize.js';
import type { Caller } from './caller.js';

function sanitized(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sanitized);
  return typeof value === 'string' ? sanitize(value) : value;
}

function cellsOf(caller: Caller, columns: readonly Column[]): (source: SourceRow) => DataTableRow {
  const templates = columns.filter((column) => column.kind === 'template');
  const priced = columns.filter(({ currency }) => currency);
  return (source) => {
    const row: DataTableRow = { DT_RowId: source.id };
    for (const { key, kind } of columns)
      row[key] = kind === 'html' ? sanitized(source.values[key]) : (source.values[key] ?? null);
    if (priced.length > 0) {
      const codes = priced.map(({ key, currency }) => [key, source.values[currency!.key] as string | null] as const);
      row._currencies = Object.fromEntries(codes);
    }
    for (const { key, options } of templates) {
      const rendered = options.render!(row, caller.context) ?? null;
      row[key] = rendered === null ? null : html`${rendered}`;
    }
    return row;
  };
}

/** Runs the templates and the hooks on rows. Text is not escaped yet, and HTML is `Markup`. */
export async function presentRows(
  caller: Caller,
  { shown: columns, buttons, lines = [] }: RowLayout,
  sourceRows: readonly SourceRow[],
): Promise<DataTableRow[]> {
  const { table, hooks, context, lineColumns } = caller;
  const present = cellsOf(caller, columns);

  const prepare = async (sources: readonly SourceRow[]): Promise<DataTableRow[]> => {
    const rows = sources.map(present);
    for (const { column } of lines) {
      const presentLine = cellsOf(caller, lineColumns.get(column.key)!);
      rows.forEach(
        (row, place) => ((row._lines ??= {})[column.key] = sources[place]!.lines![column.key]!.map(presentLine)),
      );
    }
    if (buttons.length > 0) await addButtons(caller, buttons, sources, rows);
    return rows;
  };

  const mapped = hooks.mapRow ? [] : await prepare(sourceRows);
  // The hook may change an entity that rows share, so each row is finished before the next one begins.
  for (const source of hooks.mapRow ? sourceRows : []) {
    const row = (await prepare([source]))[0]!;
    mapped.push((await hooks.mapRow!(row, source.entity!, context)) ?? row);
  }
  const rows = (hooks.processRows && (await hooks.processRows(mapped, context))) ?? mapped;

  // A hook that formats a column cannot know who is asking for it.
  const hidden = table.columns.filter((column) => !columns.includes(column));
  for (const row of rows) for (const { key } of hidden) delete row[key];
  return rows;
}

function written(value: unknown, escape: boolean): unknown {
  if (typeof value === 'string') return escape ? escapeHtml(value) : value;
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return value.map((item) => written(item, escape));
  if (!isDictionary(value)) return value ?? null;
  if (isMarkup(value)) return value.markup;
  if (typeof value.toJSON === 'function') return written((value.toJSON as () => unknown)(), escape);
  // Unlike an assignment, a spread keeps a key named `__proto__` as a plain one.
  let json: Dictionary = {};
  for (const key of Object.keys(value)) {
    const item = written(value[key], escape);
    if (key === '__proto__') json = { ...json, [key]: item };
    else json[escape ? escapeHtml(key) : key] = item;
  }
  return json;
}

/** Makes plain JSON of a row. `escape` is for clients that insert cells as HTML; they set `DT_Row…` values as attributes. */
export function toJsonRow(row: DataTableRow, escape = false): DataTableRow {
  const json: DataTableRow = { DT_RowId: row.DT_RowId };
  for (const key of Object.keys(row)) json[key] = written(row[key], escape && !key.startsWith('DT_Row'));
  return json;
}

/** A source's cells are plain JSON already, so a list is copied only if it is escaped or the app's code has filled it. */
export function toJsonRows(
  { hooks }: Caller,
  layout: RowLayout,
  rows: DataTableRow[],
  escape: boolean,
): DataTableRow[] {
  const hasMarkup = layout.shown.some(({ kind }) => kind === 'html' || kind === 'template') || layout.lines?.length;
  return escape || hasMarkup || hooks.mapRow || hooks.processRows ? rows.map((row) => toJsonRow(row, escape)) : rows;
}
