// Sets the same values on many rows. All are validated before the first is saved.
import { isDeepStrictEqual } from 'node:util';
import { IDS_ONLY, withEntities } from '../rows/layout.js';
import type { Writer } from '../source/source.js';
import { throwIfInvalid } from '../support/errors.js';
import { coded, type FieldErrors } from '../support/message.js';
import { chunks } from '../support/objects.js';
import type { BulkResult } from '../wire/bulk.js';
import { blocked, type BulkJob, ROWS_AT_A_TIME } from './bulk-job.js';
import { planFor, postedInputs, type Submission, writeSubmission } from './caller-forms.js';
import { type Prepared, prepareCurrent, prepareEdits } from './prepare.js';
import { savesOneByOne, storeRows } from './save.js';

/** Holds what the validation has found. Of the rows that change, it keeps only the first part, and the others' ids. */
class Findings {
  first: Prepared[] = [];
  readonly later: string[] = [];
  private invalid?: { readonly errors: FieldErrors; readonly ids: string[] };

  add(prepared: readonly Prepared[]): void {
    for (const { row, errors } of prepared) {
      if (Object.keys(errors).length === 0) continue;
      this.invalid ??= { errors, ids: [] };
      if (isDeepStrictEqual(errors, this.invalid.errors)) this.invalid.ids.push(row!.id);
    }
    const changed = prepared.filter(({ draft }) => draft);
    if (this.first.length === 0) this.first = changed;
    else this.later.push(...changed.map(({ row }) => row!.id));
  }

  /** An error that every row has is blamed on the values. Any other refusal names the rows too. */
  throwIfAnyInvalid(rows: number): void {
    if (!this.invalid) return;
    const { errors, ids } = this.invalid;
    if (ids.length === rows) return throwIfInvalid(errors);
    throw blocked(422, ids, Object.values(errors).flat()[0]!, errors);
  }
}

/** Prepares rows again, as the earlier ones have left them. Gives those that still change. */
async function prepareLater(job: BulkJob, writer: Writer, submission: Submission, ids: string[]): Promise<Prepared[]> {
  const prepared = await prepareCurrent(
    job.call,
    writer,
    submission,
    ids,
    withEntities(job.call),
    (id) => (job.currentRow = id),
  );
  for (const { row, errors } of prepared) {
    job.currentRow = row!.id;
    throwIfInvalid(errors);
  }
  const changed = prepared.filter(({ draft }) => draft);
  await job.advance(ids.length - changed.length);
  return changed;
}

async function store(job: BulkJob, writer: Writer, prepared: readonly Prepared[]): Promise<void> {
  for (const rows of chunks(prepared, savesOneByOne(job.call, writer) ? 1 : ROWS_AT_A_TIME)) {
    await storeRows(job.call, writer, rows, (index) => (job.currentRow = rows[index]!.row!.id));
    await job.advance(rows.length);
  }
}

async function throwIfOutOfReach(writer: Writer, saved: readonly string[]): Promise<void> {
  const lost: string[] = [];
  for (const ids of chunks(saved, ROWS_AT_A_TIME)) {
    const found = await writer.find(ids, IDS_ONLY);
    lost.push(...ids.filter((_, index) => !found[index]));
  }
  if (lost.length > 0) throw blocked(403, lost, coded('outOfReach'));
}

export function editAll(job: BulkJob, submission: Submission): Promise<BulkResult> {
  const { call, reader, selected } = job;
  const plan = { ...planFor(call, postedInputs(submission)), matching: selected.matching };
  return writeSubmission(reader, plan, submission, async (writer) => {
    const findings = new Findings();
    const { length: count } = await job.lockAll(writer, withEntities(call), async (rows) => {
      const edits = rows.map((row) => ({ ...submission, row }));
      findings.add(await prepareEdits(call, writer, edits));
    });
    findings.throwIfAnyInvalid(count);
    const changed = [...findings.first.map(({ row }) => row!.id), ...findings.later];
    const due = call.parsed.wantsPreview() ? [] : changed;
    await job.advance(count - due.length);
    if (due.length > 0) {
      await store(job, writer, findings.first.splice(0));
      for (const ids of chunks(findings.later, ROWS_AT_A_TIME))
        await store(job, writer, await prepareLater(job, writer, submission, ids));
      await throwIfOutOfReach(writer, due);
      job.throwIfCancelled();
    }
    return { count, changed: changed.length };
  });
}
