// Shows, deletes, restores and runs custom actions on single rows.
import { type ActionHandler, type ActionSettings, ActionType } from '../declare/action.js';
import { type DataTableWriteContext, inWords } from '../declare/context.js';
import type { EntitySchema } from '../definition/entity-schema.js';
import { propertyOf } from '../definition/properties.js';
import { answerRows } from '../rows/answer-rows.js';
import { detailLayout, withEntities } from '../rows/layout.js';
import { toJsonRow } from '../rows/present.js';
import { isAllowed } from '../rows/row-actions.js';
import type { Draft, SourceRow, Writer } from '../source/source.js';
import { RequestError } from '../support/errors.js';
import { coded, type Message } from '../support/message.js';
import { humanize } from '../support/names.js';
import type { Dictionary } from '../support/objects.js';
import type { DataTableRow } from '../wire/list.js';
import { type Call, namedAction, openEntities, servedAction } from './call.js';
import { checkedInput, planFor, planForAction, submittedInput, writeSubmission } from './caller-forms.js';

export interface RowAnswer {
  readonly data: DataTableRow | null;
}

export function notAllowed({ context }: Call, { name, label }: ActionSettings): Message {
  return coded('notAllowed', { action: inWords(label, context) ?? humanize(name) });
}

export function forbidden(call: Call, action: ActionSettings): RequestError {
  return new RequestError(403, notAllowed(call, action));
}

/** A row out of scope is answered like one that does not exist. */
export async function authorized(call: Call, action: ActionSettings, row: SourceRow | undefined): Promise<SourceRow> {
  if (!row) throw new RequestError(404, coded('noRow'));
  if (!(await isAllowed(call, action, row))) throw forbidden(call, action);
  return row;
}

export async function lockRow(
  call: Call,
  writer: Writer,
  action: ActionSettings,
  id: string,
  selection = withEntities(call),
): Promise<SourceRow> {
  return authorized(call, action, (await writer.lock([id], selection))[0]);
}

export function isInTrash({ table }: Call, { entity }: SourceRow): boolean {
  const { deleteDateColumn } = (table.schema as EntitySchema).metadata;
  return Boolean(deleteDateColumn && propertyOf(entity!, deleteDateColumn));
}

/** A scope may show soft-deleted rows, and deleting one again would only seem to work. */
export function repeatsDelete(call: Call, { type }: ActionSettings, row: SourceRow): boolean {
  return type === ActionType.Delete && isInTrash(call, row);
}

export function writeContext(call: Call, { manager }: Writer): DataTableWriteContext {
  return { ...call.context, manager };
}

export async function rowAnswer(call: Call, row: SourceRow | undefined): Promise<RowAnswer> {
  const [presented] = row ? await answerRows(call, detailLayout(call), [row]) : [];
  return { data: presented ? toJsonRow(presented) : null };
}

export async function showRow(call: Call, id: string): Promise<RowAnswer> {
  const action = servedAction(call, ActionType.Detail);
  const reader = await openEntities(call);
  return rowAnswer(call, await authorized(call, action, await reader.find(id, detailLayout(call))));
}

/** Runs a custom action on rows that are locked and authorized. Only a batch action takes more than one. */
export async function runHandler(
  call: Call,
  writer: Writer,
  { handler, takesMany }: ActionSettings,
  rows: readonly SourceRow[],
  input: object,
): Promise<unknown> {
  const { hooks } = call;
  const context = { input: input as Dictionary, ...writeContext(call, writer) };
  const entities = (await writer.drafts(rows)).map(({ entity }) => entity);
  const run = (typeof handler === 'string' ? (hooks as Dictionary)[handler] : handler) as ActionHandler<object>;
  return run.call(hooks, takesMany ? entities : entities[0]!, context);
}

/** Deletes or restores a row that is locked and authorized. With `isDone`, a cascade has done so already. */
export async function perform(
  call: Call,
  writer: Writer,
  { type }: ActionSettings,
  row: SourceRow,
  isDone = false,
): Promise<void> {
  const { hooks } = call;
  const context = writeContext(call, writer);
  const [draft] = (await writer.drafts([row])) as [Draft];
  if (type === ActionType.Restore) return isDone ? undefined : writer.restore([draft]);

  await hooks.beforeDelete?.(draft.entity, context);
  if (!isDone) await (type === ActionType.Purge ? writer.purge([draft]) : writer.remove([draft]));
  await hooks.afterDelete?.(draft.entity, context);
}

export async function deleteRow(call: Call, id: string, type: ActionType.Delete | ActionType.Purge): Promise<void> {
  const action = servedAction(call, type);
  const reader = await openEntities(call, action);
  await reader.write(planFor(call), async (writer) => {
    const row = await lockRow(call, writer, action, id);
    if (repeatsDelete(call, action, row)) throw new RequestError(409, coded('deletedAlready'));
    await perform(call, writer, action, row);
  });
}

export async function restoreRow(call: Call, id: string): Promise<RowAnswer> {
  const action = servedAction(call, ActionType.Restore);
  const reader = await openEntities(call, action);
  return reader.write(planFor(call), async (writer) => {
    const row = await lockRow(call, writer, action, id);
    await perform(call, writer, action, row);
    return rowAnswer(call, await writer.reread(row.id, detailLayout(call)));
  });
}

export function customAction(call: Call, name: string): ActionSettings {
  const action = namedAction(call, name);
  if (action.type !== ActionType.Custom) throw new RequestError(404, `"${name}" has a route of its own.`);
  return action;
}

/** `data` is null when the action has deleted the row or moved it out of scope. */
export async function runCustomAction(call: Call, id: string, name: string): Promise<RowAnswer & { message?: string }> {
  const action = customAction(call, name);
  const input = await submittedInput(call, action);
  return writeSubmission(await openEntities(call), planForAction(call, action, input), input, async (writer) => {
    const row = await lockRow(call, writer, action, id);
    const result = await runHandler(call, writer, action, [row], await checkedInput(input, writer));
    // Only text goes back: a handler that ends in `manager.save(entity)` returns every hidden column.
    const message = typeof result === 'string' ? result : undefined;
    return { ...(await rowAnswer(call, (await writer.find([row.id], detailLayout(call)))[0])), message };
  });
}
