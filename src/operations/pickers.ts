// Lists what a picker offers, be it in a row's form, in one of its lines or in an action's input.
import { ActionType } from '../declare/action.js';
import type { Column } from '../definition/definition.js';
import { type EntityInput, type Input, isPicker } from '../forms/inputs.js';
import { textsIn } from '../forms/reactions.js';
import { ALWAYS } from '../query/conditions.js';
import type { FormReader, OptionsQuery } from '../source/source.js';
import type { PickerOption } from '../wire/list.js';
import { type Call, findServed, namedAction, openEntities } from './call.js';
import { inputForm } from './caller-forms.js';

export interface Picker {
  readonly input: Input;
  /** These are the inputs of its form that the caller may see. */
  readonly siblings: readonly Input[];
  /** The picker is in a line of this column. */
  readonly parent?: Column;
}

function isInForm(call: Call, { editable, creatable }: EntityInput): boolean {
  return Boolean((editable && findServed(call, ActionType.Edit)) || (creatable && findServed(call, ActionType.Create)));
}

/** Finds the picker of this key, if one of the caller's forms has it. A line's has a key such as `lines.product`. */
export async function findPicker(call: Call, key: string): Promise<Picker | undefined> {
  const actionName = call.parsed.optionsAction();
  if (actionName !== undefined) {
    const siblings = (await inputForm(call, namedAction(call, actionName)))?.inputs ?? [];
    const input = siblings.find((one) => one.column.key === key && isPicker(one));
    return input && { input, siblings };
  }
  const siblings = call.form?.inputs ?? [];
  for (const input of siblings.filter((one) => isInForm(call, one))) {
    const { column, lines } = input;
    if (column.key === key && isPicker(input)) return { input, siblings };
    const inLine = lines?.inputs.find((one) => `${column.key}.${one.column.key}` === key && isPicker(one));
    if (inLine && (inLine.creatable || (inLine.editable && input.editable)))
      return { input: inLine, siblings: lines!.inputs, parent: column };
  }
  return undefined;
}

export async function addFills(
  reader: FormReader,
  { input, siblings }: Picker,
  options: readonly PickerOption[],
): Promise<void> {
  for (const { column, relation, reactions } of siblings) {
    if (reactions?.fillFrom?.key !== input.column.key || column.options.writeOnly) continue;
    const values = await reader.lookUp(
      reactions.fillFrom.lookup,
      options.map(({ id }) => String(id)),
    );
    // A related row is named only if its own picker offers it.
    const ids = relation ? [...new Set([...values.values()].flatMap(textsIn))] : [];
    const offered =
      ids.length > 0 ? await reader.offered(column, { where: ALWAYS, offset: 0, limit: ids.length, ids }) : [];
    for (const option of options) {
      const value = values.get(String(option.id));
      const fill = relation ? offered.find(({ id }) => String(id) === textsIn(value)[0]) : value;
      (option.fills ??= {})[column.key] = fill ?? null;
    }
  }
}

export async function pickerOptions(call: Call, picker: Picker, query: OptionsQuery): Promise<PickerOption[]> {
  const { input, siblings, parent } = picker;
  const own = await openEntities(call);
  const reader = parent ? own.linesOf(parent) : own;
  // The value of a hidden field is passed over, or the offer would tell which rows have it.
  const fitting = (input.reactions?.dependsOn ?? []).flatMap(({ key, lookup }) => {
    const values = siblings.some(({ column }) => column.key === key) ? call.parsed.formValues(key) : undefined;
    return values ? { lookup, values } : [];
  });
  const options: PickerOption[] = await reader.offered(input.column, {
    ...query,
    fitting,
    ids: call.parsed.chosenIds(),
  });
  await addFills(reader, picker, options);

  const rowId = (input as EntityInput).relation!.isOneToMany ? call.parsed.pickingFor() : undefined;
  if (rowId === undefined) return options;
  const holders = await own.holders(
    input.column,
    options.map(({ id }) => String(id)),
  );
  return options.map((option) => {
    const holder = holders.get(String(option.id));
    return holder === undefined || holder === rowId ? option : { ...option, taken: true, takenBy: holder ?? undefined };
  });
}
