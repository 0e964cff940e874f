// Deletes, restores or runs a handler on many rows. Each is taken as it is when its turn comes, since the work on an
// earlier one may have changed or deleted it, if only through a trigger.
import { ActionType } from '../declare/action.js';
import type { Input } from '../forms/inputs.js';
import { IDS_ONLY } from '../rows/layout.js';
import { isAllowed } from '../rows/row-actions.js';
import type { Selection, SourceRow, Writer } from '../source/source.js';
import { chunks } from '../support/objects.js';
import type { BulkResult } from '../wire/bulk.js';
import { type BulkJob, ROWS_AT_A_TIME } from './bulk-job.js';
import { findServed } from './call.js';
import { checkedInput, planForAction, type Submission, writeSubmission } from './caller-forms.js';
import { inTurn } from './read-ahead.js';
import { isInTrash, perform, repeatsDelete, runHandler } from './row.js';

const ENTITIES_ONLY: Selection = { columns: [], entities: true };

/** A row on which the action is no longer allowed is left alone, and not counted. */
async function handleAll(job: BulkJob, writer: Writer, submission?: Submission<Input>): Promise<BulkResult> {
  const { call, action, forChecking } = job;
  const locked = await job.lockAll(writer, forChecking);
  const input = await checkedInput(submission, writer);
  const selection = { ...forChecking, entities: true };
  const turns = action.takesMany ? undefined : inTurn(writer, locked, selection);
  let count = 0;
  for (const ids of chunks(locked, turns ? 1 : ROWS_AT_A_TIME)) {
    job.currentRow = ids.length === 1 ? ids[0] : undefined;
    const rows = turns ? [(await turns.next()).value] : await writer.find(ids, selection);
    const fit: SourceRow[] = [];
    for (const [index, row] of rows.entries()) {
      if (row && (await isAllowed(call, action, row))) fit.push(row);
      // A row that has been deleted for good counts as done.
      else if (!row && !(await writer.reread(ids[index]!, IDS_ONLY))) count++;
    }
    if (fit.length > 0) await runHandler(call, writer, action, fit, input);
    count += fit.length;
    await job.advance(ids.length);
  }
  return { count };
}

async function deleteOrRestoreAll(job: BulkJob, writer: Writer): Promise<BulkResult> {
  const { call, action, forChecking } = job;
  const restores = action.type === ActionType.Restore;
  // A delete's hooks also hear of a row that went with an earlier one, whose entity could not be read any more.
  const isHeard = !restores && (call.hooks.beforeDelete ?? call.hooks.afterDelete) !== undefined;
  const asLocked = new Map<string, SourceRow>();
  const ids = await job.lockAll(writer, { ...forChecking, entities: forChecking.entities || isHeard }, (rows) => {
    if (isHeard) for (const row of rows) asLocked.set(row.id, row);
  });
  for (const id of ids) {
    job.currentRow = id;
    const current = await writer.reread(id, ENTITIES_ONLY);
    const isDone = !current || (restores ? !isInTrash(call, current) : repeatsDelete(call, action, current));
    const row = current ?? asLocked.get(id);
    asLocked.delete(id);
    if (row) await perform(call, writer, action, row, isDone);
    await job.advance(1);
  }
  const undoable = action.type === ActionType.Delete && findServed(call, ActionType.Restore)?.bulk;
  return { count: ids.length, ...(undoable && { ids }) };
}

export function performAll(job: BulkJob, submission?: Submission<Input>): Promise<BulkResult> {
  const { call, reader, action, selected } = job;
  const plan = { ...planForAction(call, action, submission), matching: selected.matching };
  return writeSubmission(reader, plan, submission, (writer) =>
    action.type === ActionType.Custom ? handleAll(job, writer, submission) : deleteOrRestoreAll(job, writer),
  );
}
