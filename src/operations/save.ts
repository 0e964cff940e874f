import { ActionType } from '../declare/action.js';
import type { DataTableSaveContext } from '../declare/context.js';
import { digitsOf } from '../forms/amounts.js';
import { figuresOf, keepFigures } from '../forms/apply-changes.js';
import { formValue } from '../forms/input-text.js';
import type { EntityInput } from '../forms/inputs.js';
import { withinLimits } from '../forms/limits.js';
import { detailLayout, withLines } from '../rows/layout.js';
import { noteAttempt } from '../source/attempted-row.js';
import { cellValue } from '../source/cell-value.js';
import type { Draft, SourceRow, Writer } from '../source/source.js';
import { withScale } from '../support/decimal.js';
import { RequestError, throwIfInvalid } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { CellValue } from '../wire/values.js';
import { type Call, openEntities, servedAction } from './call.js';
import { planFor, postedInputs, wholeForm, writeSubmission } from './caller-forms.js';
import { currentVersion } from './form.js';
import { withParentValues } from './parents.js';
import { editingOf, prepareAgain, type Prepared, prepareEdits, prepareNew } from './prepare.js';
import { forbidden, lockRow, type RowAnswer, rowAnswer, writeContext } from './row.js';

/** Converts a posted value to the form in which a row would show it. */
function asShown({ column, field, relation }: EntityInput, value: CellValue, entity: object): CellValue {
  if (Array.isArray(value) && relation) return value.map((id) => cellValue(column.idField!, id));
  if (relation) return cellValue(column.idField!, value);
  const scale = column.stored ? digitsOf(column, entity) : field.scale;
  return field.type === 'decimal' && typeof value === 'string' && scale !== undefined ? withScale(value, scale) : value;
}

/** Gives the stored lines as a form has them. */
function storedLines({ column, lines }: EntityInput, row: SourceRow | undefined): CellValue {
  const shown = lines!.inputs.filter((input) => !input.column.options.writeOnly);
  const all = (row?.lines![column.key] ?? []).map(({ id, values }) => ({
    DT_RowId: id,
    ...Object.fromEntries(shown.map((input) => [input.column.key, formValue(input, values[input.column.key])])),
  }));
  return column.many ? all : (all[0] ?? null);
}

function saveContext(call: Call, writer: Writer, { row, draft, values }: Prepared): DataTableSaveContext {
  const changes: Record<string, { from: CellValue; to: CellValue }> = {};
  const writeOnlyKeys: string[] = [];
  for (const [input, value] of values) {
    const { key, options } = input.column;
    if (options.writeOnly) writeOnlyKeys.push(key);
    else if (input.lines) changes[key] = { from: storedLines(input, row), to: value };
    else if (row ?? value !== null) {
      changes[key] = { from: formValue(input, row?.values[key]), to: asShown(input, value, draft!.entity) };
    }
  }
  return { ...writeContext(call, writer), changes, writeOnlyKeys };
}

/** A failure is explained by the first draft: a bulk edit gives all rows the same values, and an import retries each. */
async function saveDrafts(writer: Writer, drafts: readonly Draft[]): Promise<string[]> {
  try {
    return await writer.save(drafts);
  } catch (error) {
    const [first] = drafts;
    if (first) noteAttempt(error, { entity: first.entity, id: first.id });
    throw error;
  }
}

function throwIfUnfit(call: Call, { isRefused, errors }: Prepared): void {
  if (isRefused) throw forbidden(call, servedAction(call, ActionType.Create));
  throwIfInvalid(errors);
}

/** With hooks or subscribers, the work on one row may change another row or depend on it. */
export function savesOneByOne({ hooks }: Call, writer: Writer): boolean {
  return hooks.beforeSave !== undefined || hooks.afterSave !== undefined || writer.savesOneByOne;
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
  if (!savesOneByOne(call, writer)) {
    if (call.form!.amounts.length > 0) for (const one of prepared) await ready(one);
    const drafts = prepared.map(({ draft }) => draft!);
    return saveDrafts(writer, drafts).finally(() => writer.release(drafts));
  }
  const ids: string[] = [];
  for (const [index, first] of prepared.entries()) {
    onRow?.(index);
    const one = writer.isStale(first.draft!) ? await prepareAgain(call, writer, first) : first;
    throwIfUnfit(call, one);
    if (!one.draft) {
      ids.push(one.row!.id);
      continue;
    }
    const context = saveContext(call, writer, one);
    await ready(one, context);
    ids.push(...(await saveDrafts(writer, [one.draft])));
    await hooks.afterSave?.(one.draft.entity, context);
  }
  return ids;
}

async function storeOne(call: Call, writer: Writer, prepared: Prepared): Promise<RowAnswer> {
  throwIfUnfit(call, prepared);
  if (!prepared.draft) return rowAnswer(call, prepared.row);
  const [saved] = await writer.find(await storeRows(call, writer, [prepared]), detailLayout(call));
  if (!saved) throw new RequestError(403, coded('outOfReach'));
  return rowAnswer(call, saved);
}

export async function updateRow(call: Call, id: string): Promise<RowAnswer> {
  const form = wholeForm(call, ({ editable }) => editable);
  // A list that is too long already may come back unchanged, which only the row can tell.
  const posted = withinLimits({ ...form, mostInList: Infinity }, call.parsed.values());
  const submission = { form, posted };
  const action = servedAction(call, ActionType.Edit);
  const plan = planFor(call, postedInputs(submission));
  return writeSubmission(await openEntities(call), plan, submission, async (writer) => {
    const row = await lockRow(call, writer, action, id, withLines(call));
    if (posted.version !== undefined && posted.version !== currentVersion(call, row)) {
      throw new RequestError(409, coded('changedMeanwhile'));
    }
    const [prepared] = await prepareEdits(call, writer, [{ ...submission, row }]);
    return storeOne(call, writer, prepared!);
  });
}

export async function createRow(call: Call): Promise<RowAnswer> {
  const form = wholeForm(call, ({ creatable }) => creatable);
  const posted = withinLimits(form, call.parsed.values());
  const reader = await openEntities(call, servedAction(call, ActionType.Create));
  const submission = { form, posted: withParentValues(call, posted) };
  return writeSubmission(reader, planFor(call, postedInputs(submission)), submission, async (writer) =>
    storeOne(call, writer, await prepareNew(call, writer, submission)),
  );
}
