// Takes the batches of one file through the same steps as a form. After the first error it only checks.
import type { Column } from '../definition/definition.js';
import { isExportable } from '../definition/permissions.js';
import { plainText, sheetCell } from '../export/rows/sheet.js';
import type { EntityInput } from '../forms/inputs.js';
import { isTouched, readChanges } from '../forms/read-changes.js';
import { masked, secretsIn, withoutSecrets } from '../forms/secrets.js';
import { CellReader } from './rows/cell-reader.js';
import { type FileRow, isBlank, textOfCell } from './files/cell.js';
import { type Edits, type Exported, ExportedRows } from './rows/exported-rows.js';
import type { Identifier, Located, Locator } from './rows/locator.js';
import { type Tally, WHOLE_ROW } from './rows/tally.js';
import type { PostedForm } from '../request/posted-form.js';
import { isAllowed } from '../rows/row-actions.js';
import { cellText } from '../source/cell-value.js';
import { type SourceRow, type Writer } from '../source/source.js';
import { quoted, RequestError, shortened } from '../support/errors.js';
import { coded, editedErrors, type FieldErrors } from '../support/message.js';
import type { ImportChange } from '../wire/import.js';
import type { CellValue } from '../wire/values.js';
import { type Prepared, prepareEdits, prepareNew } from '../operations/prepare.js';
import { IDS_ONLY, withEntities } from '../rows/layout.js';
import { notAllowed } from '../operations/row.js';
import { storeRows, savesOneByOne } from '../operations/save.js';
import type { ImportAccess } from './access.js';
import { errorsOf } from './refusals.js';
import { Screening } from './screening.js';
import { StoredRows } from './stored-rows.js';
import type { Upload } from './upload.js';

const LONGEST_SHOWN = 200;

/** A step holds what is known so far about one row of the file. */
interface Step extends Located {
  readonly exported?: Exported;
  readonly edits: Edits;
  /** These are the inputs of the edited columns that the caller may write. */
  readonly inputs: readonly EntityInput[];
  posted?: PostedForm;
  prepared?: Prepared;
  hasConflict: boolean;
}

function hasErrors({ errors }: Located): boolean {
  return Object.keys(errors).length > 0;
}

export class Importer {
  private readonly cells: CellReader;
  private readonly stored: StoredRows;
  private readonly locator: Locator;
  private readonly screening: Screening;
  /** Tree parents and lists of children are checked against the stored links, which each earlier row may have changed. */
  private readonly goesRowByRow: boolean;

  constructor(
    private readonly access: ImportAccess,
    private readonly upload: Upload,
    identifiers: readonly Identifier[],
    private readonly writer: Writer,
    private readonly tally: Tally,
    private readonly isPreview: boolean,
  ) {
    const { call } = access;
    const { listLength } = call.table.limits;
    const { headings, notation, timeZone, baseline } = upload;
    const options = call.parsed.upload();
    const exportable = call.columns.filter(isExportable);
    const exportedRows =
      baseline && !options.ignoresBaseline ? new ExportedRows(baseline, upload.columns, exportable) : undefined;
    this.cells = new CellReader(headings, notation, timeZone, listLength, writer.relations, tally);
    this.stored = new StoredRows(access, identifiers, this.cells, writer, isPreview, exportedRows);
    this.locator = this.stored.locator(true);
    this.screening = new Screening(upload, options, this.cells, exportedRows, tally);
    this.goesRowByRow = call.form!.inputs.some(
      ({ column, relation }) => upload.columns.includes(column) && (relation?.isTreeParent || relation?.isOneToMany),
    );
  }

  /** Notes the edited cells before any write. If saving one row changed another, its unedited cells would undo that. */
  async noteEdits(signal: AbortSignal): Promise<void> {
    const { access, writer, upload } = this;
    const linksOwnRows = access.editForm.inputs.some(
      ({ column, relation }) =>
        upload.columns.includes(column) &&
        relation &&
        relation.inverseEntityMetadata.tablePath === relation.entityMetadata.tablePath,
    );
    if (this.isPreview || !(this.goesRowByRow || linksOwnRows || savesOneByOne(access.call, writer))) return;
    await this.stored.noteEdits(upload.rows, signal);
  }

  async take(rows: readonly FileRow[]): Promise<void> {
    const located = (await this.locator.locate(rows)).filter((one) => this.screening.admits(one));
    this.tally.counts.unchanged += rows.length - located.length;
    const writes = !this.isPreview && this.tally.counts.failed === 0;
    if (!(writes && this.goesRowByRow)) {
      const steps = await this.prepare(located);
      if (!writes || steps.some(hasErrors)) return this.count(await this.foresee(steps));
      if (!(await this.refusalOf(steps))) return this.count(steps);
    }
    // The database does not say which row of a statement it has refused.
    for (const one of located) {
      const [stored] = one.stored ? await this.writer.find([one.stored.id], withEntities(this.access.call)) : [];
      if (one.stored && !stored) one.errors[WHOLE_ROW] = [coded('deletedMeanwhile')];
      const [step] = (await this.prepare([{ ...one, stored: stored ?? one.stored }])) as [Step];
      if (!hasErrors(step)) Object.assign(step.errors, await this.refusalOf([step]));
      this.count([step]);
    }
  }

  private inputsOf(edited: readonly Column[], by: readonly Column[], stored?: SourceRow): EntityInput[] {
    const { editForm, createForm } = this.access;
    // A key that found its row under another spelling is no edit.
    return (stored ? editForm : createForm).inputs.filter(
      ({ column }) => edited.includes(column) && !(stored && by.includes(column)),
    );
  }

  private async prepare(located: readonly Located[]): Promise<Step[]> {
    const { cells, writer } = this;
    const { call, editForm, createForm, create } = this.access;
    const exportOf = await this.stored.exportsOf(located.flatMap(({ stored }) => stored ?? []));
    const { conflicts } = call.parsed.upload();
    const steps = located.map((one): Step => {
      const { row, by, stored } = one;
      const exported = stored && exportOf(stored);
      const edits = this.stored.editsIn(one, exported);
      const yielded = (conflicts === 'stored' && edits.contested) || [];
      const inputs = this.inputsOf(edits.edited, by, stored);
      const kept = yielded.length > 0 ? inputs.filter(({ column }) => !yielded.includes(column)) : inputs;
      return {
        row,
        by,
        stored,
        errors: { ...one.errors },
        exported,
        edits,
        inputs: kept,
        posted: undefined,
        prepared: undefined,
        hasConflict: kept.length < inputs.length,
      };
    });
    const sound = steps.filter((step) => !hasErrors(step));
    await cells.learnLabels(sound, ({ inputs }, column) => inputs.some((input) => input.column === column));
    for (const step of sound) this.read(step);
    for (const step of sound) if (step.stored && step.posted) await this.authorize(step, step.stored, step.posted);

    const posting = sound.filter(({ posted }) => posted);
    for (const column of cells.labels.keys()) {
      const ids = posting.flatMap(({ posted }) => (posted!.values[column.key] as CellValue | undefined) ?? []);
      await writer.relations.expect(column, [...new Set(ids.map(cellText))]);
    }
    const [old, fresh] = [posting.filter(({ stored }) => stored), posting.filter(({ stored }) => !stored)];
    const edits = old.map(({ stored, posted }) => ({ row: stored!, form: editForm, posted: posted! }));
    const prepared = await prepareEdits(call, writer, edits);
    for (const { posted } of fresh)
      prepared.push(await prepareNew(call, writer, { form: createForm, posted: posted! }));
    [...old, ...fresh].forEach((step, index) => {
      step.prepared = prepared[index]!;
      // A cell that could not be read was not posted, which the form takes for a missing value.
      for (const key in step.prepared.errors) step.errors[key] ??= step.prepared.errors[key]!;
      if (step.prepared.isRefused) step.errors[WHOLE_ROW] = [notAllowed(call, create!)];
      if (step.edits.contested?.length) this.noteConflicts(step, conflicts === undefined);
    });
    return steps;
  }

  /** A cell that both sides changed to the same value is no conflict, however it is written. */
  private noteConflicts(step: Step, refuses: boolean): void {
    for (const { column } of step.prepared!.values.keys()) {
      if (!step.edits.contested!.includes(column)) continue;
      step.hasConflict = true;
      const [stored, text] = [plainText(step.exported!(column)), textOfCell(this.cells.cellOf(step.row, column))];
      const conflict = coded('editedTwice', { field: column.title, stored: quoted(stored), text: quoted(text) });
      if (refuses) step.errors[column.key] = [conflict];
    }
  }

  /** Gives the step its posted values, unless there is nothing to post. */
  private read(step: Step): void {
    const { create, editForm, createForm, prefilled } = this.access;
    const { row, stored, errors, inputs } = step;
    const writable = (stored ? editForm : createForm).inputs;
    for (const column of step.edits.edited) {
      const isUsed = step.by.includes(column) || writable.some((input) => input.column === column);
      if (isUsed || (!stored && isBlank(this.cells.cellOf(row, column)))) continue;
      this.tally.warn(
        column.key,
        coded(stored ? 'leftOut' : 'leftOutOfNewRow', { field: column.title, row: row.number }),
      );
    }
    if (!stored && !create) return void (errors[WHOLE_ROW] = [coded('noKey')]);
    if (stored && inputs.length === 0) return;
    const given = inputs.filter(
      (one) => stored ?? !(prefilled.includes(one) && isBlank(this.cells.cellOf(row, one.column))),
    );
    step.posted = { values: this.cells.valuesOf(row, given, errors, stored), fromForm: false, plainNumbers: true };
  }

  /** A row that the caller may not edit is no error as long as nothing in it would change. */
  private async authorize(step: Step, stored: SourceRow, posted: PostedForm): Promise<void> {
    const { call, edit, editForm } = this.access;
    if (await isAllowed(call, edit!, stored)) return;
    step.posted = undefined;
    if (isTouched(readChanges(editForm, posted, stored.values))) step.errors[WHOLE_ROW] = [notAllowed(call, edit!)];
  }

  private async foresee(steps: Step[]): Promise<Step[]> {
    const due = steps.filter((step) => step.prepared?.draft && !hasErrors(step));
    // The hook could still make a value unique.
    if (this.access.call.hooks.beforeSave) return steps;
    const refusals = await this.writer.foreseeDuplicates(due.map(({ prepared }) => prepared!.draft!));
    due.forEach((step, index) => Object.assign(step.errors, refusals[index] && errorsOf(refusals[index])));
    return steps;
  }

  /** Writes the rows, or undoes that and says why. */
  private async refusalOf(steps: readonly Step[]): Promise<FieldErrors | undefined> {
    const { writer, access } = this;
    const due = steps.filter(({ prepared }) => prepared?.draft);
    if (due.length === 0) return undefined;
    try {
      const ids = await writer.attempt(async () => {
        const saved = await storeRows(
          access.call,
          writer,
          due.map(({ prepared }) => prepared!),
        );
        const found = access.call.hooks.scope ? await writer.find(saved, IDS_ONLY) : [];
        if (found.includes(undefined)) throw new RequestError(403, coded('outOfReach'));
        return saved;
      });
      due.forEach(({ stored, row }, index) => stored ?? this.locator.noteCreated(ids[index]!, row));
      return undefined;
    } catch (error) {
      const secrets = due.flatMap((step) => this.secretsOf(step));
      const failure = withoutSecrets(error, secrets);
      const errors = errorsOf(failure);
      if (errors) return errors;
      throw failure;
    }
  }

  private secretsOf({ row }: Step): string[] {
    const texts = this.upload.columns.map(
      (column) => [column.key, textOfCell(this.cells.cellOf(row, column))] as const,
    );
    return secretsIn(this.access.call.form!.inputs, Object.fromEntries(texts));
  }

  private count(steps: readonly Step[]): void {
    for (const step of steps) {
      const { row, errors, stored, prepared, edits } = step;
      if (step.hasConflict) this.tally.counts.conflicts++;
      if (edits.hasNewerValues) this.tally.warn('newer values', coded('keptNewer', { row: row.number }));
      for (const { key, title } of edits.keptBlanks ?? [])
        this.tally.warn(`${key} blank`, coded('keptHidden', { field: title, row: row.number }));
      if (hasErrors(step)) {
        const secrets = this.secretsOf(step);
        this.tally.fail(
          row.number,
          editedErrors(errors, (text) => masked(text, secrets)),
        );
        continue;
      }
      const effect = !prepared?.draft ? 'unchanged' : stored ? 'updated' : 'created';
      if (effect === 'updated' && edits.proven?.length !== edits.edited.length)
        this.tally.counts.updatedWithoutBaseline++;
      this.tally.pass(row.number, effect, () => this.changeOf(step));
    }
  }

  private changeOf({ row, stored, exported, prepared }: Step): ImportChange {
    const short = (text: string): string => shortened(text, LONGEST_SHOWN);
    const values = [...prepared!.values].map(([{ column, relation }, value]) => {
      const understood = relation
        ? textOfCell(this.cells.cellOf(row, column))
        : sheetCell(column, value, this.cells.timeZone);
      const from = exported ? short(plainText(exported(column))) : null;
      return { column: column.key, from, to: column.options.writeOnly ? '***' : short(plainText(understood)) };
    });
    return { row: row.number, id: stored?.id ?? null, values };
  }
}
