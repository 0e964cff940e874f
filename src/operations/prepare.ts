// Posted values become checked drafts here, for a form, a cell, a bulk edit or a file. Nothing is written yet.
import { ActionType } from '../declare/action.js';
import { sameStorage } from '../definition/read-paths.js';
import type { Editing } from '../forms/apply-changes.js';
import { checkChanges } from '../forms/check-changes.js';
import type { EntityInput } from '../forms/inputs.js';
import { withLineTargets } from '../forms/line-targets.js';
import { type Changes, isTouched, readChanges } from '../forms/read-changes.js';
import { readLines } from '../forms/read-lines.js';
import { refuseLocked, withNewRowRules, withoutHidden } from '../forms/row-rules.js';
import { newRowTarget, storedRowTarget } from '../forms/row-targets.js';
import { withEntities, withLines } from '../rows/layout.js';
import { hookAllows, isAllowed } from '../rows/row-actions.js';
import type { Draft, Selection, SourceRow, Writer } from '../source/source.js';
import { RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Call, findServed, servedAction } from './call.js';
import type { Submission } from './caller-forms.js';
import { dropPresetChoices, newDraft } from './new-row.js';
import { forbidden } from './row.js';

/** A prepared row is ready to be stored, unless it has `errors`. */
export interface Prepared extends Submission, Changes {
  /** A new row has no stored `row`. */
  readonly row?: SourceRow;
  /** There is no draft if nothing would change. */
  readonly draft?: Draft;
  /** The `can` hook has refused the new row. */
  readonly isRefused?: boolean;
}

export function editingOf(call: Call, writer: Writer, draft: Draft, row?: SourceRow): Editing {
  const edit = findServed(call, ActionType.Edit);
  const mayEdit = async (id: string, through: EntityInput): Promise<boolean> => {
    const [other] = edit ? await writer.lock([id], withEntities(call)) : [];
    const isLocked = ({ column, member }: EntityInput): boolean =>
      other?.verdict?.locked.has(column.key) === true && sameStorage(through.member).includes(member);
    return other !== undefined && !call.form!.inputs.some(isLocked) && isAllowed(call, edit!, other);
  };
  return { writer, draft, row, amounts: call.form!.amounts, mayEdit };
}

/** Prepares rows that are locked and authorized already, and keeps their order. */
export async function prepareEdits(
  call: Call,
  writer: Writer,
  edits: readonly (Submission & { readonly row: SourceRow })[],
): Promise<Prepared[]> {
  const read = edits.map(({ row, form: whole, posted }) => {
    const form = withoutHidden(whole, row.verdict);
    const changes = readChanges(form, posted, row.values);
    const lines = readLines(form, posted, changes, row);
    refuseLocked(form.inputs, changes, row.verdict);
    return { row, form, posted, ...changes, lines: lines.filter(({ input }) => changes.values.has(input)) };
  });
  const touched = read.filter(isTouched);
  const drafts = touched.length > 0 ? await writer.drafts(touched.map(({ row }) => row)) : [];
  const prepared = new Map<object, Prepared>();
  for (const [index, changes] of touched.entries()) {
    const draft = drafts[index]!;
    const target = storedRowTarget(changes.form, editingOf(call, writer, draft, changes.row));
    const errors = await checkChanges(changes, withLineTargets(target, changes.lines, writer, draft));
    if (call.table.relations.length > 0) await writer.relations.loadRelations(draft);
    prepared.set(changes, { ...changes, draft, errors });
  }
  return read.map((changes) => prepared.get(changes) ?? changes);
}

export async function prepareNew(call: Call, writer: Writer, { form, posted }: Submission): Promise<Prepared> {
  const draft = await newDraft(call, writer);
  const changes = readChanges(form, posted);
  dropPresetChoices(call, changes, draft);
  const lines = readLines(form, posted, changes);
  let isRefused = false;
  const target = newRowTarget(form, editingOf(call, writer, draft), async () => {
    if (call.table.relations.length > 0) await writer.relations.loadRelations(draft);
    isRefused = !(await hookAllows(call, servedAction(call, ActionType.Create), draft.entity));
    return !isRefused;
  });
  const ruled = withNewRowRules(target, form, draft.entity, call.context);
  const errors = await checkChanges(changes, withLineTargets(ruled, lines, writer, draft));
  return { form, posted, draft, values: changes.values, errors: isRefused ? {} : errors, isRefused };
}

/** Reads, authorizes and prepares locked rows as the database holds them now. `onRow` hears whom a refusal is about. */
export async function prepareCurrent(
  call: Call,
  writer: Writer,
  { form, posted }: Submission,
  ids: readonly string[],
  selection: Selection,
  onRow?: (id: string | undefined) => void,
): Promise<Prepared[]> {
  const action = servedAction(call, ActionType.Edit);
  const edits = [];
  for (const [index, row] of (await writer.find(ids, selection)).entries()) {
    onRow?.(ids[index]);
    if (!row) throw new RequestError(409, coded('deletedMeanwhile'));
    // This is asked first, since preparing changes the entity.
    edits.push({ row, form, posted, isAllowed: await isAllowed(call, action, row) });
  }
  onRow?.(undefined);
  const prepared = await prepareEdits(call, writer, edits);
  for (const [index, { isAllowed }] of edits.entries()) {
    onRow?.(ids[index]);
    if (prepared[index]!.draft && !isAllowed) throw forbidden(call, action);
  }
  return prepared;
}

/** Starts over from what the database holds now. */
export async function prepareAgain(call: Call, writer: Writer, earlier: Prepared): Promise<Prepared> {
  const { row, form, posted } = earlier;
  if (!row) return prepareNew(call, writer, { form, posted });
  return (await prepareCurrent(call, writer, earlier, [row.id], row.lines ? withLines(call) : withEntities(call)))[0]!;
}
