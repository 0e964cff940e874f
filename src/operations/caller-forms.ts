// Makes the forms that one caller may fill in, and runs the write that takes their values.
import type { ActionSettings } from '../declare/action.js';
import type { Column } from '../definition/definition.js';
import { columnFor } from '../definition/in-words.js';
import { actionTarget } from '../forms/action-target.js';
import { formOf, isReadOnly, notEditable } from '../forms/caller-inputs.js';
import { checkChanges } from '../forms/check-changes.js';
import { type EntityInput, type Form, type Input, isPicker, resolveActionInputs } from '../forms/inputs.js';
import { withinLimits } from '../forms/limits.js';
import { readChanges } from '../forms/read-changes.js';
import { secretsIn, withoutSecrets } from '../forms/secrets.js';
import type { PostedForm } from '../request/posted-form.js';
import type { EntityReader, FormPlan, WritePlan, Writer } from '../source/source.js';
import { throwIfInvalid } from '../support/errors.js';
import { type Dictionary, filterAsync } from '../support/objects.js';
import { type Call, knownColumns, permits } from './call.js';

/** A submission is a form with the values that were posted for it. */
export interface Submission<Kind extends Input = EntityInput> {
  readonly form: Form<Kind>;
  readonly posted: PostedForm;
}

/** Makes the form of one row, which alone can take its lines. */
export function wholeForm(call: Call, includes: (input: EntityInput) => boolean): Form {
  return {
    ...formOf(call.form!, includes, { reading: call.reading, mostInList: call.table.limits.listLength }),
    strayMessage: (key) => notEditable(knownColumns(call), key),
  };
}

/** Makes a form for many rows, as a bulk edit or a file has. */
export function rowForm(call: Call, includes: (input: EntityInput) => boolean): Form {
  return wholeForm(call, (input) => !input.lines && includes(input));
}

/** An action that asks for nothing has no form. */
export async function inputForm(call: Call, { name, input }: ActionSettings): Promise<Form<Input> | undefined> {
  if (!input) return undefined;
  const { actions, context } = call;
  const all = resolveActionInputs(input, actions.inputs.get(name)!, (column) => columnFor(column, context));
  const inputs = await filterAsync(
    all,
    async ({ column }) => (await permits(column.options.permission, context)) && !(await isReadOnly(column, context)),
  );
  return {
    inputs,
    others: [],
    hidden: all.filter((one) => !inputs.includes(one)),
    rulesClass: input,
    strayMessage: (key) => `${key} is not asked for.`,
    reading: call.reading,
    mostInList: call.table.limits.listLength,
  };
}

export async function submittedInput(call: Call, action: ActionSettings): Promise<Submission<Input> | undefined> {
  const form = await inputForm(call, action);
  return form && { form, posted: withinLimits(form, call.parsed.valuesUnder('input')) };
}

/** Makes the `input` for an action's handler, or throws a 422. */
export async function checkedInput(submission: Submission<Input> | undefined, { relations }: Writer): Promise<object> {
  if (!submission) return {};
  const { form, posted } = submission;
  const changes = readChanges(form, posted);
  const input = new form.rulesClass() as Dictionary;
  throwIfInvalid(await checkChanges(changes, actionTarget(form, input, relations)));
  return input;
}

/** A picker that is filled from another may be set without being posted. */
function pickersAmong(inputs: readonly Input[], all: readonly Input[]): Column[] {
  const filled = inputs.length > 0 ? all.filter(({ relation, reactions }) => relation && reactions?.fillFrom) : [];
  return [
    ...new Set([...inputs, ...filled].flatMap((input) => (isPicker(input) ? input.column : (input.chosenBy ?? [])))),
  ];
}

function everyInput({
  inputs,
  hidden = [],
}: {
  readonly inputs: readonly Input[];
  readonly hidden?: readonly Input[];
}): Input[] {
  return [...inputs, ...hidden];
}

/** Plans a write that may set these inputs of the table's rows. */
export function planFor(call: Call, inputs: readonly Input[] = []): WritePlan {
  const lines = new Map<Column, FormPlan>();
  for (const { column, lines: own } of inputs) {
    if (!own) continue;
    const writable = own.inputs.filter(({ editable, creatable }) => editable || creatable);
    lines.set(column, {
      visible: call.lineColumns.get(column.key)!,
      choosing: pickersAmong(writable, everyInput(own)),
    });
  }
  return { visible: call.detailColumns, choosing: pickersAmong(inputs, everyInput(call.form!)), lines };
}

/** Plans a write that takes an action's input, if it asks for any. */
export function planForAction(
  call: Call,
  action: ActionSettings,
  submission: Submission<Input> | undefined,
): WritePlan {
  const choosing = submission && pickersAmong(submission.form.inputs, everyInput(submission.form));
  return { visible: call.detailColumns, choosing, sharesStatements: action.takesMany };
}

export function postedInputs({ form, posted }: Submission): EntityInput[] {
  return form.inputs.filter(({ column }) => Object.hasOwn(posted.values, column.key));
}

/** Runs a write, and keeps the submission's write-only values out of any error. */
export async function writeSubmission<Result>(
  reader: EntityReader,
  plan: WritePlan,
  submission: Submission<Input> | undefined,
  work: (writer: Writer) => Promise<Result>,
): Promise<Result> {
  try {
    return await reader.write(plan, work);
  } catch (error) {
    throw submission ? withoutSecrets(error, secretsIn(submission.form.inputs, submission.posted.values)) : error;
  }
}
