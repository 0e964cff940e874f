import { isDeepStrictEqual } from 'node:util';
import { type ActionSettings, ActionType } from '../declare/action.js';
import { type Input, isBulkInput } from '../forms/inputs.js';
import { withinLimits } from '../forms/limits.js';
import { ALWAYS, and } from '../query/conditions.js';
import type { Condition } from '../query/query.js';
import type { BulkRequest } from '../request/bulk-request.js';
import { IDS_ONLY, withEntities } from '../rows/layout.js';
import { isAllowed } from '../rows/row-actions.js';
import type { EntityReader, SourceRow, Writer } from '../source/source.js';
import { badRequest, quoted, readable, refusalIn, RequestError, shortened, throwIfInvalid } from '../support/errors.js';
import { coded, edited, type FieldErrors, type Message } from '../support/message.js';
import { type Call, findServed, openEntities } from './call.js';
import {
  checkedInput,
  planFor,
  planForAction,
  postedInputs,
  rowForm,
  type Submission,
  submittedInput,
  writeSubmission,
} from './caller-forms.js';
import { bulkAction } from './form.js';
import { type Prepared, prepareEdits } from './prepare.js';
import { notAllowed, performOnOneOfMany, repeatsDelete } from './row.js';
import { storeRows } from './save.js';

const NAMED_IN_MESSAGE = 5;
// Missing ids are the client's own text, so the answer repeats only so much of them.
const LONGEST_MISSING_ID = 255;
const MOST_MISSING_IDS = 50;

function blocked(status: number, ids: readonly string[], cause: Message, errors?: FieldErrors): RequestError {
  // The reason is repeated for each row, so a long one is cut short.
  const reason = edited(cause, readable);
  const namedRows = ids.slice(0, NAMED_IN_MESSAGE);
  const rows = namedRows.map(quoted).join(', ');
  const count = ids.length - namedRows.length;
  const message =
    count > 0
      ? coded('blockedByMore', { rows, count, reason })
      : coded(ids.length > 1 ? 'blockedByRows' : 'blockedByRow', { rows, reason });
  const byRow = Object.fromEntries((status === 404 ? ids.slice(0, MOST_MISSING_IDS) : ids).map((id) => [id, [reason]]));
  return Object.assign(new RequestError(status, message, { ...byRow, ...errors }), { namedRows });
}

/** Holds the ids of a bulk request's rows. Once it is locked, each must still have its parent and match its query. */
interface Selected {
  readonly ids: readonly string[];
  readonly matching?: Condition;
  readonly isFromQuery: boolean;
}

function checkCount({ count }: BulkRequest, found: number): void {
  if (count !== undefined && count !== found) {
    throw new RequestError(409, coded('selectionChanged', { found, count }));
  }
}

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
  return { ids, matching: where, isFromQuery: true };
}

/** Every row is locked and checked before any is touched. */
async function lockAll(
  call: Call,
  writer: Writer,
  action: ActionSettings,
  { ids, isFromQuery }: Selected,
): Promise<SourceRow[]> {
  const rows = new Map<string, SourceRow>();
  const missing: string[] = [];
  const refused: string[] = [];
  for (const [index, row] of (await writer.lock(ids, withEntities(call))).entries()) {
    if (!row) missing.push(ids[index]!);
    else if (await isAllowed(call, action, row)) rows.set(row.id, row);
    else refused.push(ids[index]!);
  }
  // A row that has stopped matching a query is no longer among those that were meant.
  if (missing.length > 0 && !isFromQuery) {
    const named = missing.map((id) => shortened(id, LONGEST_MISSING_ID));
    throw blocked(404, named, coded('noRow'));
  }
  if (refused.length > 0) throw blocked(403, refused, notAllowed(call, action));
  const gone = [...rows.values()].filter((row) => repeatsDelete(call, action, row)).map(({ id }) => id);
  if (gone.length > 0) throw blocked(409, gone, coded('deletedAlready'));
  return [...rows.values()];
}

export interface BulkAnswer {
  readonly count: number;
  /** After an edit, this counts the rows that did not have these values already. */
  readonly changed?: number;
  /** After a delete that the caller could take back, these are the rows to restore. */
  readonly ids?: readonly string[];
}

/** A batch is a bulk request whose rows are known. */
interface Batch extends Selected {
  readonly call: Call;
  readonly reader: EntityReader;
  readonly action: ActionSettings;
  readonly lock: (writer: Writer) => Promise<SourceRow[]>;
  /** Names the row that a refusal from now on is about. */
  readonly workOn: (id: string | undefined) => void;
}

/** An error that every row has is blamed on the values. Any other refusal names the rows too. */
function throwIfAnyInvalid(prepared: readonly Prepared[]): void {
  const first = prepared.find(({ errors }) => Object.keys(errors).length > 0);
  if (!first) return;
  const alike = prepared.filter(({ errors }) => isDeepStrictEqual(errors, first.errors));
  if (alike.length === prepared.length) return throwIfInvalid(first.errors);
  const ids = alike.map(({ row }) => row!.id);
  throw blocked(422, ids, Object.values(first.errors).flat()[0]!, first.errors);
}

function editAll({ call, reader, matching, lock, workOn }: Batch, submission: Submission): Promise<BulkAnswer> {
  if (Object.keys(submission.posted.values).length === 0) throw badRequest('"values" must name at least one field.');
  const plan = { ...planFor(call, postedInputs(submission)), matching };
  return writeSubmission(reader, plan, submission, async (writer) => {
    const rows = await lock(writer);
    const edits = rows.map((row) => ({ ...submission, row }));
    const prepared = await prepareEdits(call, writer, edits);
    throwIfAnyInvalid(prepared);
    const changed = prepared.filter(({ draft }) => draft);
    if (changed.length > 0 && !call.parsed.wantsPreview()) {
      const ids = await storeRows(call, writer, changed, (index) => workOn(changed[index]!.row!.id));
      workOn(undefined);
      const found = await writer.find(ids, IDS_ONLY);
      const lost = ids.filter((_, index) => !found[index]);
      if (lost.length > 0) throw blocked(403, lost, coded('outOfReach'));
    }
    return { count: rows.length, changed: changed.length };
  });
}

function performAll(
  { call, reader, action, matching, lock, workOn }: Batch,
  submission?: Submission<Input>,
): Promise<BulkAnswer> {
  if (call.parsed.wantsPreview()) throw badRequest('Only a bulk edit has a preview.');
  const deletes = action.type === ActionType.Delete;
  const plan = { ...planForAction(call, submission), matching };
  return writeSubmission(reader, plan, submission, async (writer) => {
    const rows = await lock(writer);
    const input = await checkedInput(submission, writer);
    let count = 0;
    for (const locked of rows) {
      workOn(locked.id);
      if (await performOnOneOfMany(call, writer, action, locked, input)) count++;
    }
    workOn(undefined);
    const undoable = deletes && findServed(call, ActionType.Restore)?.bulk;
    return { count, ...(undoable && { ids: rows.map(({ id }) => id) }) };
  });
}

/** Runs an action on all the selected rows or on none, in one transaction. */
export async function runBulkAction(call: Call, name: string): Promise<BulkAnswer> {
  const action = bulkAction(call, name);
  const request = call.parsed.selection(action);
  checkSize(call, 'ids' in request ? request.ids : request.except);
  const form = action.type === ActionType.Edit ? rowForm(call, isBulkInput) : undefined;
  const values = form && { form, posted: withinLimits(form, call.parsed.valuesUnder('values')) };
  const input = await submittedInput(call, action);
  const reader = await openEntities(call, action);
  const selected = await select(call, reader, request);
  checkCount(request, selected.ids.length);

  let current: string | undefined;
  const lock = async (writer: Writer): Promise<SourceRow[]> => {
    const rows = await lockAll(call, writer, action, selected);
    if (selected.isFromQuery) checkCount(request, rows.length);
    return rows;
  };
  try {
    const batch: Batch = { ...selected, call, reader, action, lock, workOn: (id) => (current = id) };
    return await (values ? editAll(batch, values) : performAll(batch, input));
  } catch (error) {
    const refusal = refusalIn(error);
    // A hook's own 5xx is not the row's fault.
    const isAboutRow = refusal && (error instanceof RequestError || refusal.statusCode < 500);
    throw isAboutRow && current !== undefined ? blocked(refusal.statusCode, [current], refusal.message) : error;
  }
}
