// Posted values become checked drafts: for a form, a cell, a bulk edit or a file. Nothing is written yet.
import { ActionType } from '../declare/action.js';
import { propertyOf } from '../definition/properties.js';
import { applyChanges, type Editing } from '../forms/apply-changes.js';
import type { Input } from '../forms/inputs.js';
import { type Changes, readChanges, strayKeys } from '../forms/read-changes.js';
import { type Subjects, subjectsOf, violationsOf } from '../forms/validate.js';
import type { PostedForm } from '../request/posted-form.js';
import { hookAllows, isAllowed } from '../rows/row-actions.js';
import { type Draft, type SourceRow, type WritePlan, type Writer } from '../source/source.js';
import { RequestError } from '../support/errors.js';
import { coded, type FieldErrors, type Message, phrase, phraseErrors } from '../support/message.js';
import type { CellValue } from '../wire/values.js';
import { submissionOf } from './action-input.js';
import { type Call, findServed, servedAction } from './call.js';
import { initialValue } from './form.js';
import { authorized, withEntities } from './row.js';

/** One row, ready to be stored if it has no `errors`. */
export interface Prepared {
  /** Absent for a new row. */
  readonly row?: SourceRow;
  /** Absent when nothing would change. */
  readonly draft?: Draft;
  readonly values: ReadonlyMap<Input, CellValue>;
  readonly errors: FieldErrors;
  /** `can` refuses the new row. */
  readonly isRefused?: boolean;
  /** What it was made from. */
  readonly form: PostedForm;
  readonly inputs: readonly Input[];
}

export interface RowEdit {
  /** Locked and authorized already. */
  readonly row: SourceRow;
  readonly form: PostedForm;
}

/** `keys` are those that may be posted. */
export function planFor(call: Call, inputs: readonly Input[], keys: readonly string[]): WritePlan {
  const posted = inputs.filter(({ column }) => keys.includes(column.key));
  const choosing = posted.flatMap(({ column, relation, chosenBy }) => (relation ? column : (chosenBy ?? [])));
  return { visible: call.columns, choosing: [...new Set(choosing)] };
}

/** A hidden key gets the same answer as an unknown one. Only a visible column is translated, under its title. */
function notEditable({ detailColumns, form }: Call, key: string): Message {
  const english = phrase(coded('notEditable', { field: key }));
  const visible = [...detailColumns, ...form!.inputs.map(({ column }) => column)].find((column) => column.key === key);
  return visible ? { ...coded('notEditable', { field: visible.title }), english } : english;
}

function changesOf(call: Call, inputs: readonly Input[], form: PostedForm, row?: SourceRow): Changes {
  const { values, errors } = readChanges(inputs, call.form!.shell, submissionOf(call, form), row?.values);
  const stray = strayKeys(inputs, form.values, (key) => notEditable(call, key));
  return { values, errors: Object.assign(stray, errors) };
}

/** A relation is also filled by its foreign key. */
function isFilled({ entity }: Draft, { member, relation }: Input): boolean {
  if (propertyOf(entity, member) !== undefined) return true;
  const keys = relation?.isWithJoinColumn ? relation.joinColumns : [];
  return keys.length > 0 && keys.every((key) => !key.isVirtual && propertyOf(entity, key) !== undefined);
}

export function editingOf(call: Call, writer: Writer, draft: Draft, row?: SourceRow): Editing {
  const edit = findServed(call, ActionType.Edit);
  const mayEdit = async (id: string): Promise<boolean> => {
    const [other] = edit ? await writer.lock([id], withEntities(call)) : [];
    return other !== undefined && isAllowed(call, edit!, other);
  };
  return { writer, draft, row, amounts: call.form!.amounts, mayEdit };
}

async function checkEdit(
  call: Call,
  inputs: readonly Input[],
  changes: Changes,
  editing: Editing,
): Promise<FieldErrors> {
  const subjects = (): Subjects => subjectsOf(call.form!.shell, inputs, editing.draft.entity, editing.row!.values);
  const before = subjects();
  await applyChanges(changes, inputs, editing);
  const violations = await violationsOf(subjects());
  // A field that already broke a rule, and was left alone, does not block the others.
  const untouched = inputs.filter((input) => violations[input.column.key] && !changes.values.has(input));
  const older = untouched.length > 0 ? phraseErrors(await violationsOf(before)) : {};
  for (const { key, options } of untouched.map(({ column }) => column)) {
    if (options.writeOnly || violations[key]!.every((message) => older[key]?.includes(phrase(message))))
      delete violations[key];
  }
  return { ...violations, ...changes.errors };
}

/** In the order of `edits`. `call` comes from `acting`. */
export async function editRows(
  call: Call,
  writer: Writer,
  inputs: readonly Input[],
  edits: readonly RowEdit[],
): Promise<Prepared[]> {
  const read = edits.map(({ row, form }) => ({ row, form, inputs, ...changesOf(call, inputs, form, row) }));
  const touched = read.filter(({ values, errors }) => values.size + Object.keys(errors).length > 0);
  const drafts = touched.length > 0 ? await writer.drafts(touched.map(({ row }) => row)) : [];
  const prepared = new Map<object, Prepared>();
  for (const [index, changes] of touched.entries()) {
    const draft = drafts[index]!;
    const errors = await checkEdit(call, inputs, changes, editingOf(call, writer, draft, changes.row));
    prepared.set(changes, { ...changes, draft, errors });
  }
  return read.map((changes) => prepared.get(changes) ?? changes);
}

async function checkNew(call: Call, inputs: readonly Input[], { writer, draft }: Editing): Promise<FieldErrors> {
  const defaults = inputs
    .filter((input) => input.hasDefault)
    .map((input) => [input.column.key, initialValue(input, draft.entity)] as const);
  const violations = await violationsOf(
    subjectsOf(call.form!.shell, inputs, draft.entity, Object.fromEntries(defaults)),
  );
  for (const input of inputs) {
    const { column, required, hasDefault, nullable, field } = input;
    if (isFilled(draft, input)) continue;
    if (hasDefault) delete violations[column.key];
    else if (required) violations[column.key] = [coded('required', { field: column.title })];
    else if (!nullable && !column.relatedKey && !input.chosenBy)
      writer.setValue(draft, column, field.list ? [] : false);
  }
  return violations;
}

/** In the order of `forms`. `call` comes from `acting`. */
export async function createRows(
  call: Call,
  writer: Writer,
  inputs: readonly Input[],
  forms: readonly PostedForm[],
): Promise<Prepared[]> {
  const action = servedAction(call, ActionType.Create);
  const prepared: Prepared[] = [];
  for (const form of forms) {
    const editing = editingOf(call, writer, writer.blankDraft());
    const { draft } = editing;
    const changes = changesOf(call, inputs, form);
    await applyChanges(changes, inputs, editing);
    const isRefused = call.hooks.can !== undefined && !(await hookAllows(call, action, draft.entity));
    const errors = isRefused ? {} : Object.assign(await checkNew(call, inputs, editing), changes.errors);
    prepared.push({ draft, values: changes.values, errors, isRefused, form, inputs });
  }
  return prepared;
}

/** Starts over from what the database holds now. */
export async function preparedAgain(call: Call, writer: Writer, { row, form, inputs }: Prepared): Promise<Prepared> {
  if (!row) return (await createRows(call, writer, inputs, [form]))[0]!;
  const [current] = await writer.find([row.id], withEntities(call));
  if (!current) throw new RequestError(409, coded('deletedMeanwhile'));
  const [again] = (await editRows(call, writer, inputs, [{ row: current, form }])) as [Prepared];
  if (again.draft) await authorized(call, servedAction(call, ActionType.Edit), current);
  return again;
}
