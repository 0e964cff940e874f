import { ActionType } from '../declare/action.js';
import type { DataTableSaveContext } from '../declare/context.js';
import { digitsOf } from '../forms/amounts.js';
import { figuresOf, keepFigures } from '../forms/apply-changes.js';
import { formValue } from '../forms/input-text.js';
import type { Input } from '../forms/inputs.js';
import { secretsIn, withoutSecrets } from '../forms/secrets.js';
import type { PostedForm } from '../request/posted-form.js';
import { selectionFor } from '../rows/present.js';
import { noteAttempt } from '../source/attempted-row.js';
import { cellValue } from '../source/cell-value.js';
import { type Draft, type EntityReader, readsEntities, type WritePlan, type Writer } from '../source/source.js';
import { withScale } from '../support/decimal.js';
import { invalidValues, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { DataTableRow } from '../wire/list.js';
import type { CellValue } from '../wire/values.js';
import { acting, type Call, openEntities, servedAction } from './call.js';
import { currentVersion } from './form.js';
import { createRows, editingOf, editRows, planFor, type Prepared, preparedAgain } from './prepare.js';
import { forbidden, lockRow, rowAnswer, writeContext } from './row.js';

type Answer = { data: DataTableRow | null };

/** A posted value as a row would hold it. */
function asShown({ column, field, relation }: Input, value: CellValue, entity: object): CellValue {
  if (Array.isArray(value) && relation) return value.map((id) => cellValue(column.idField!, id));
  if (relation) return cellValue(column.idField!, value);
  const scale = column.stored ? digitsOf(column, entity) : field.scale;
  return field.type === 'decimal' && typeof value === 'string' && scale !== undefined ? withScale(value, scale) : value;
}

function saveContext(call: Call, writer: Writer, { row, draft, values }: Prepared): DataTableSaveContext {
  const changes: Record<string, { from: CellValue; to: CellValue }> = {};
  const writeOnlyKeys: string[] = [];
  for (const [input, value] of values) {
    const { key, options } = input.column;
    if (options.writeOnly) writeOnlyKeys.push(key);
    else if (row ?? value !== null) {
      changes[key] = { from: formValue(input, row?.values[key]), to: asShown(input, value, draft!.entity) };
    }
  }
  return { ...writeContext(call, writer), changes, writeOnlyKeys };
}

/** Of several rows, the first speaks for all: a bulk edit gives them the same values, and an import retries each. */
async function saveDrafts(call: Call, writer: Writer, drafts: readonly Draft[]): Promise<string[]> {
  const isInTrashOfScope = async (id: string): Promise<boolean> => {
    const trash = await call.open(true);
    return readsEntities(trash) && (await trash.find(id, { columns: [], entities: false })) !== undefined;
  };
  try {
    return await writer.save(drafts);
  } catch (error) {
    const [first] = drafts;
    if (first)
      noteAttempt(error, { entity: first.entity, id: first.id, ...(call.hooks.scope && { isInTrashOfScope }) });
    throw error;
  }
}

/** The work on one row may then change, or depend on, another. */
export function takesTurns({ hooks }: Call, writer: Writer): boolean {
  return hooks.beforeSave !== undefined || hooks.afterSave !== undefined || writer.needsTurns;
}

/**
 * Writes rows that have a draft and no errors, and gives their ids. With hooks or subscribers they go one by one, so that
 * each finds the earlier rows saved. `onRow` hears whose turn it is.
 */
export async function storeRows(
  call: Call,
  writer: Writer,
  prepared: readonly Prepared[],
  onRow?: (index: number) => void,
): Promise<string[]> {
  const { hooks } = call;
  const ready = async ({ draft, row, values }: Prepared, context?: DataTableSaveContext): Promise<void> => {
    const editing = editingOf(call, writer, draft!, row);
    const figures = figuresOf(editing, values);
    if (context) await hooks.beforeSave?.(draft!.entity, context);
    await keepFigures(figures, editing);
  };
  if (!takesTurns(call, writer)) {
    if (call.form!.amounts.length > 0) for (const one of prepared) await ready(one);
    const drafts = prepared.map(({ draft }) => draft!);
    return saveDrafts(call, writer, drafts).finally(() => writer.release(drafts));
  }
  const ids: string[] = [];
  for (const [index, first] of prepared.entries()) {
    onRow?.(index);
    const one = writer.isStale(first.draft!) ? await preparedAgain(call, writer, first) : first;
    if (one.isRefused) throw forbidden(call, servedAction(call, ActionType.Create));
    throwIfInvalid(one);
    if (!one.draft) {
      ids.push(one.row!.id);
      continue;
    }
    const context = saveContext(call, writer, one);
    await ready(one, context);
    ids.push(...(await saveDrafts(call, writer, [one.draft])));
    await hooks.afterSave?.(one.draft.entity, context);
  }
  return ids;
}

export function throwIfInvalid({ errors }: Prepared): void {
  if (Object.keys(errors).length > 0) throw invalidValues(errors);
}

/** A write of these posted values. */
export async function writeValues<Result>(
  call: Call,
  reader: EntityReader,
  inputs: readonly Input[],
  { values, matching }: Pick<PostedForm, 'values'> & Pick<WritePlan, 'matching'>,
  work: (writer: Writer) => Promise<Result>,
): Promise<Result> {
  try {
    return await reader.write({ ...planFor(call, inputs, Object.keys(values)), matching }, work);
  } catch (error) {
    throw withoutSecrets(error, secretsIn(inputs, values));
  }
}

async function storeOne(call: Call, writer: Writer, prepared: Prepared): Promise<Answer> {
  throwIfInvalid(prepared);
  if (!prepared.draft) return rowAnswer(call, prepared.row);
  const [saved] = await writer.find(await storeRows(call, writer, [prepared]), selectionFor(call));
  if (!saved) throw new RequestError(403, coded('outOfReach'));
  return rowAnswer(call, saved);
}

export async function updateRow(given: Call, id: string, form: PostedForm): Promise<Answer> {
  const action = servedAction(given, ActionType.Edit);
  const call = acting(given, action);
  const inputs = call.form!.inputs.filter((input) => input.editable);
  return writeValues(call, await openEntities(call), inputs, form, async (writer) => {
    const row = await lockRow(call, writer, action, id);
    if (form.version !== undefined && form.version !== currentVersion(call, row)) {
      throw new RequestError(409, coded('changedMeanwhile'));
    }
    const [prepared] = await editRows(call, writer, inputs, [{ row, form }]);
    return storeOne(call, writer, prepared!);
  });
}

export async function createRow(given: Call, form: PostedForm): Promise<Answer> {
  const action = servedAction(given, ActionType.Create);
  const call = acting(given, action);
  const inputs = call.form!.inputs.filter((input) => input.creatable);
  return writeValues(call, await openEntities(call), inputs, form, async (writer) => {
    const [prepared] = await createRows(call, writer, inputs, [form]);
    if (prepared!.isRefused) throw forbidden(call, action);
    return storeOne(call, writer, prepared!);
  });
}
