// Reads a bulk request, and finds the rows that it means.
import { ActionType } from '../declare/action.js';
import { isBulkInput } from '../forms/inputs.js';
import { withinLimits } from '../forms/limits.js';
import { ALWAYS, and } from '../query/conditions.js';
import type { BulkRequest } from '../request/bulk-request.js';
import type { EntityReader } from '../source/source.js';
import { badRequest } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { BulkResult } from '../wire/bulk.js';
import { editAll } from './bulk-edit.js';
import { BulkJob, checkCount, type Follower, type Selected } from './bulk-job.js';
import { performAll } from './bulk-perform.js';
import { type Call, openEntities } from './call.js';
import { rowForm, submittedInput } from './caller-forms.js';
import { bulkAction } from './form.js';

function checkSize({ table }: Call, ids: readonly string[]): void {
  const { bulkRows } = table.limits;
  if (ids.length > bulkRows) throw badRequest(coded('tooManyRows', { max: bulkRows }));
}

async function select(call: Call, reader: EntityReader, request: BulkRequest): Promise<Selected> {
  const narrowing = call.parsed.narrowing().where;
  if ('ids' in request)
    return { ids: request.ids, matching: narrowing === ALWAYS ? undefined : narrowing, isFromQuery: false };
  const where = and([await request.where(), narrowing]);
  const ids = await reader.matchingIds(where, request.except, call.table.limits.bulkRows + 1);
  checkSize(call, ids);
  return { ids, matching: where, isFromQuery: true, count: request.count };
}

export interface BulkAction {
  /** Counts the selected rows. */
  readonly total: number;
  /** Works on all the rows or on none, in one transaction. */
  run(follower?: Follower): Promise<BulkResult>;
}

/** Refuses whatever is wrong with the request itself. No row is locked yet. */
export async function openBulkAction(call: Call, name: string): Promise<BulkAction> {
  const action = bulkAction(call, name);
  const request = call.parsed.selection(action);
  checkSize(call, 'ids' in request ? request.ids : request.except);
  const form = action.type === ActionType.Edit ? rowForm(call, isBulkInput) : undefined;
  const values = form && { form, posted: withinLimits(form, call.parsed.valuesUnder('values')) };
  const input = await submittedInput(call, action);
  const reader = await openEntities(call, action);
  const selected = await select(call, reader, request);
  checkCount(request.count, selected.ids.length);
  if (values && Object.keys(values.posted.values).length === 0)
    throw badRequest('"values" must name at least one field.');
  if (!values && call.parsed.wantsPreview()) throw badRequest('Only a bulk edit has a preview.');
  return {
    total: selected.ids.length,
    async run(follower) {
      const job = new BulkJob(call, reader, action, selected, follower);
      try {
        return await (values ? editAll(job, values) : performAll(job, input));
      } catch (error) {
        throw job.blame(error);
      }
    },
  };
}
