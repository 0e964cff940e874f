// A row that is created under `_parent` gets that relation from the request, and its form does not ask for it.
import type { EntityInput } from '../forms/inputs.js';
import { isPicker } from '../forms/inputs.js';
import { notEditable } from '../forms/caller-inputs.js';
import { textsIn } from '../forms/reactions.js';
import { ALWAYS } from '../query/conditions.js';
import type { Parent } from '../request/narrowing.js';
import type { PostedForm } from '../request/posted-form.js';
import type { EntityReader } from '../source/source.js';
import { throwIfInvalid } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { PickerOption } from '../wire/list.js';
import type { CellValue } from '../wire/values.js';
import type { Call } from './call.js';
import type { FormContent } from './form-fields.js';
import { addFills } from './pickers.js';

function inputOf({ form }: Call, { column }: Parent): EntityInput | undefined {
  return form?.inputs.find((input) => input.column.key === column.key && input.creatable && isPicker(input));
}

/** Says whether a new row could be given each of the request's parents. */
export function canSetParents(call: Call): boolean {
  return call.parsed.narrowing().parents.every((parent) => inputOf(call, parent));
}

function parentInputs(call: Call): (Parent & { readonly input: EntityInput })[] {
  return call.parsed.narrowing().parents.map((parent) => {
    const input = inputOf(call, parent);
    const { key } = parent.column;
    if (!input) throwIfInvalid({ [key]: [notEditable(call.detailColumns, key)] });
    return { ...parent, input: input! };
  });
}

/** Adds the parents to the posted values, where they are checked as any other choice is. */
export function withParentValues(call: Call, posted: PostedForm): PostedForm {
  const values = { ...posted.values };
  for (const { column, id } of parentInputs(call)) {
    const { key, many } = column;
    const given = Object.hasOwn(values, key) ? textsIn(values[key] as CellValue) : [id];
    if (!given.includes(id)) throwIfInvalid({ [key]: [notEditable(call.detailColumns, key)] });
    if (!Object.hasOwn(values, key)) values[key] = many ? [id] : id;
  }
  return { ...posted, values };
}

/** Leaves the parents out of a create form. The fields that react to one take it as settled. */
export async function withoutParentFields(call: Call, reader: EntityReader, given: FormContent): Promise<FormContent> {
  let content = given;
  for (const { column, id, input } of parentInputs(call)) {
    const { key } = column;
    const found: PickerOption[] = await reader.offered(input.column, { where: ALWAYS, offset: 0, limit: 1, ids: [id] });
    if (!found[0]) throwIfInvalid({ [key]: [coded('notOnOffer', { field: column.title })] });
    await addFills(reader, { input, siblings: call.form!.inputs }, found);
    const { id: value, fills = {} } = found[0]!;
    const { fields, settled } = content;
    content = {
      fields: fields
        .filter((field) => field.input.column.key !== key && field.input.chosenBy?.key !== key)
        .map((field) => ({ ...field, cell: field.cell ?? fills[field.input.column.key] ?? null })),
      settled: (other) => (other === key ? { value, isVisible: true } : settled!(other)),
    };
  }
  return content;
}
