import type { Column } from '../definition/definition.js';
import type { Input } from '../forms/inputs.js';
import { ALWAYS } from '../query/conditions.js';
import { fold } from '../query/folding.js';
import { QueryReader } from '../request/query-reader.js';
import type { ClientColumn } from '../request/sent-columns.js';
import type { Reader } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { log } from '../support/log.js';
import { escapeHtml } from '../wire/html.js';
import type { DataTableResponse, OptionLists, OptionsResponse } from '../wire/list.js';
import type { Option } from '../wire/values.js';
import { type Call, openList } from './call.js';
import { findPicker, type Picker, pickerOptions } from './pickers.js';

function fixedOptions({ field, relatedKey }: Column): Option[] | undefined {
  if (relatedKey) return undefined;
  if (field?.choices) return field.choices.map(({ value, label }) => ({ id: value, label }));
  return field?.type === 'boolean' ? [true, false].map((id) => ({ id, label: String(id) })) : undefined;
}

/** Remembers the keys of the pickers that have been warned of, by their table's options. */
const warnedOf = new WeakMap<object, Set<string>>();

/** A required picker without options keeps the user from sending the form, and only the developer can mend that. */
function warnOfEmptyPicker({ table }: Call, { required, column }: Input): void {
  const keys = warnedOf.get(table.options) ?? new Set();
  if (!required || column.options.offer === 'all' || keys.has(column.key)) return;
  warnedOf.set(table.options, keys.add(column.key));
  log.warn(`Table "${table.name}": the required picker "${column.key}" had nothing to offer. Check its "offer".`);
}

/** Only the value that the column shows and searches is ever listed. */
export function hasOptions(column: Column): boolean {
  const { field, kind, searchFields } = column;
  if (!field || searchFields.length === 0 || kind === 'template' || kind === 'html') return false;
  return field.choices !== undefined || (!field.list && field.type !== 'json');
}

/** Finds the column whose options are asked for. A `picker` may offer related rows that no row of the table uses yet. */
async function listedColumn(call: Call, key: string): Promise<{ column: Column; picker?: Picker }> {
  const picker = await findPicker(call, key);
  if (picker) return { column: picker.input.column, picker };
  const column = call.parsed.optionsAction() === undefined && call.columns.find((candidate) => candidate.key === key);
  if (column && hasOptions(column)) return { column };
  throw new RequestError(404, `There is no option list named ${quoted(key)}.`);
}

export async function listOptions(call: Call, key: string): Promise<OptionsResponse> {
  const { column, picker } = await listedColumn(call, key);
  const search = call.parsed.optionsSearch();
  const where = new QueryReader(call).searchAcross([{ searchFields: [column.field!] }], search);
  const { offset, limit } = call.parsed.window();
  const query = { where, offset, limit: limit + 1 };
  const folded = (text: string): string => fold(text.trim(), call.table.ignoreAccents);
  const fixed = fixedOptions(column)?.filter(({ label }) => folded(label).includes(folded(search)));
  const found =
    fixed?.slice(offset) ??
    (picker ? await pickerOptions(call, picker, query) : await (await openList(call)).distinct(column, query));
  const isWhole = search === '' && offset === 0 && !column.options.dependsOn;
  if (picker && found.length === 0 && isWhole && !call.parsed.chosenIds()) warnOfEmptyPicker(call, picker.input);
  return { data: found.slice(0, limit), hasMore: found.length > limit };
}

/** ColumnControl and SearchBuilder need their lists in every answer, or they drop the user's selection. */
export async function optionLists(
  call: Call,
  reader: Reader,
  sent: readonly ClientColumn[],
  escape: boolean,
): Promise<Pick<DataTableResponse, 'columnControl' | 'searchBuilder'>> {
  const columnControl: OptionLists = {};
  const searchBuilder: OptionLists = {};
  const loaded = new Map<Column, Option[] | undefined>();
  for (const { found, name, data } of sent) {
    const column = found?.column;
    if (!column || !hasOptions(column) || column.options.listOptions === false) continue;
    if (!loaded.has(column)) {
      const query = { where: ALWAYS, offset: 0, limit: call.table.limits.listLength };
      loaded.set(
        column,
        fixedOptions(column) ?? (column.options.listOptions ? await reader.distinct(column, query) : undefined),
      );
    }
    // SearchBuilder sends a list's value as if it had been typed, so a relation goes by its label.
    const options = loaded.get(column)?.map(({ id, label }) => ({
      label: escape ? escapeHtml(label) : label,
      value: column.relatedKey && found.part[0] !== 'id' ? label : id,
    }));
    if (options) columnControl[name] = searchBuilder[data] = options;
  }
  return Object.keys(columnControl).length > 0 ? { columnControl, searchBuilder: { options: searchBuilder } } : {};
}
