import { ActionType } from '../declare/action.js';
import { formValue } from '../forms/input-text.js';
import type { Input } from '../forms/inputs.js';
import { type Changes, readChanges } from '../forms/read-changes.js';
import { subjectsOf, violationsOf } from '../forms/validate.js';
import type { PostedForm } from '../request/posted-form.js';
import { selectionFor } from '../rows/present.js';
import { hookAllows } from '../rows/row-actions.js';
import { cellText } from '../source/cell-value.js';
import type { SourceRow } from '../source/source.js';
import { type Draft, propertyOf } from '../source/typeorm/draft.js';
import type { EntityWriter, WritePlan } from '../source/typeorm/entity-writer.js';
import { type FieldErrors, invalidValues, RequestError } from '../support/errors.js';
import type { DataTableRow } from '../wire/list.js';
import type { CellValue } from '../wire/values.js';
import { type Call, openEntities, servedAction } from './call.js';
import { currentVersion, visibleInputs } from './form.js';
import { authorized, forbidden, rowAnswer, withEntities, writeContext } from './row.js';

type Answer = { data: DataTableRow | null };

function planFor(call: Call, inputs: readonly Input[], { values }: PostedForm): WritePlan {
  const chosen = inputs.filter(({ relation, column }) => relation && Object.hasOwn(values, column.key));
  return { visible: call.columns, choosing: chosen.map((input) => input.column) };
}

/** A hidden, a read-only and an unknown key all get the same answer. */
function changesOf(call: Call, inputs: readonly Input[], form: PostedForm, row?: SourceRow): Changes {
  const submission = { ...form, ...call.reading, posted: form.values, mostInList: call.table.limits.listLength };
  const { values, errors } = readChanges(inputs, call.form!.shell, submission, row?.values);
  const refused = Object.keys(form.values).filter((key) => inputs.every(({ column }) => column.key !== key));
  return {
    values,
    errors: { ...Object.fromEntries(refused.map((key) => [key, [`${key} cannot be edited.`]])), ...errors },
  };
}

/** TypeORM would delete, or fail to detach, a child whose parent is mandatory. */
function strandsChildren({ relation }: Input): boolean {
  const inverse = relation!.isOneToMany ? relation!.inverseRelation! : undefined;
  if (!inverse || inverse.orphanedRowAction === 'delete' || inverse.orphanedRowAction === 'soft-delete') return false;
  return inverse.orphanedRowAction === 'disable' || inverse.joinColumns.some((column) => !column.isNullable);
}

async function apply(writer: EntityWriter, draft: Draft, { values, errors }: Changes, row?: SourceRow): Promise<void> {
  const idsOf = (value: CellValue): string[] => [value ?? []].flat().map(cellText);
  for (const [input, value] of values) {
    const { column } = input;
    if (!input.relation) {
      writer.setValue(draft, column, value);
      continue;
    }
    const [before, after] = [idsOf(formValue(input, row?.values[column.key])), idsOf(value)];
    if (strandsChildren(input) && before.some((id) => !after.includes(id))) {
      errors[column.key] = [`${column.title} cannot lose an entry: delete it, or move it to another row.`];
    } else if (!(await writer.setRelated(draft, column, before, after))) {
      errors[column.key] = [`${column.title} must be among the choices on offer.`];
    }
  }
  draft.align();
}

function throwIfAny(errors: FieldErrors): void {
  if (Object.keys(errors).length > 0) throw invalidValues(errors);
}

async function store(call: Call, writer: EntityWriter, draft: Draft): Promise<Answer> {
  const context = writeContext(call, writer);
  await call.hooks.beforeSave?.(draft.entity, context);
  const id = await writer.save(draft);
  await call.hooks.afterSave?.(draft.entity, context);
  const saved = await writer.find(id, selectionFor(call));
  if (!saved) throw new RequestError(403, 'These values would put the row out of your reach, so nothing was saved.');
  return rowAnswer(call, saved);
}

export async function updateRow(call: Call, id: string, form: PostedForm): Promise<Answer> {
  const action = servedAction(call, ActionType.Edit);
  const reader = await openEntities(call);
  const inputs = visibleInputs(call).filter((input) => input.editable);
  return reader.write(planFor(call, inputs, form), async (writer) => {
    const row = await authorized(call, action, await writer.lock(id, withEntities(call)));
    if (form.version !== undefined && form.version !== currentVersion(call, row)) {
      throw new RequestError(409, 'Someone else has changed this row since the form was opened.');
    }
    const changes = changesOf(call, inputs, form, row);
    if (changes.values.size + Object.keys(changes.errors).length === 0) return rowAnswer(call, row);

    const draft = await writer.draft(row);
    const before = subjectsOf(call.form!.shell, inputs, draft.entity, row.values);
    await apply(writer, draft, changes, row);
    const violations = await violationsOf(subjectsOf(call.form!.shell, inputs, draft.entity, row.values));
    // A field that already broke a rule, and was left alone, does not block the others.
    const untouched = inputs.filter((input) => violations[input.column.key] && !changes.values.has(input));
    const older = untouched.length > 0 ? await violationsOf(before) : {};
    for (const { column } of untouched) {
      if (violations[column.key]!.every((message) => older[column.key]?.includes(message)))
        delete violations[column.key];
    }
    throwIfAny({ ...violations, ...changes.errors });
    return store(call, writer, draft);
  });
}

export async function createRow(call: Call, form: PostedForm): Promise<Answer> {
  const action = servedAction(call, ActionType.Create);
  const reader = await openEntities(call);
  const inputs = visibleInputs(call).filter((input) => input.creatable);
  return reader.write({ ...planFor(call, inputs, form), creating: true }, async (writer) => {
    const draft = writer.blankDraft();
    const changes = changesOf(call, inputs, form);
    await apply(writer, draft, changes);
    if (!(await hookAllows(call, action, draft.entity))) throw forbidden(action);

    const violations = await violationsOf(subjectsOf(call.form!.shell, inputs, draft.entity, {}));
    for (const { column, member, required, hasDefault, nullable, field } of inputs) {
      if (propertyOf(draft.entity, member) !== undefined) continue;
      if (hasDefault) delete violations[column.key];
      else if (required) violations[column.key] = [`${column.title} is required.`];
      else if (!nullable && !column.relatedKey) writer.setValue(draft, column, field.list ? [] : false);
    }
    throwIfAny({ ...violations, ...changes.errors });
    return store(call, writer, draft);
  });
}
