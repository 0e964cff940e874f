// Makes the forms that one caller may fill in, and runs the write that takes their values.
import type { ActionSettings } from '../declare/action.js';
import { columnFor } from '../definition/in-words.js';
import { actionTarget } from '../forms/action-target.js';
import { checkChanges } from '../forms/check-changes.js';
import { type EntityInput, type Form, type Input, isReadOnly, resolveActionInputs } from '../forms/inputs.js';
import { withinLimits } from '../forms/limits.js';
import { readChanges } from '../forms/read-changes.js';
import { secretsIn, withoutSecrets } from '../forms/secrets.js';
import type { PostedForm } from '../request/posted-form.js';
import type { EntityReader, WritePlan, Writer } from '../source/source.js';
import { throwIfInvalid } from '../support/errors.js';
import { coded, type Message, phrase } from '../support/message.js';
import { type Dictionary, filterAsync } from '../support/objects.js';
import { type Call, knownColumns, permits } from './call.js';

/** A submission is a form with the values that were posted for it. */
export interface Submission<Kind extends Input = EntityInput> {
  readonly form: Form<Kind>;
  readonly posted: PostedForm;
}

/** A hidden key gets the same answer as an unknown one. Only a visible column is translated, under its title. */
function notEditable(call: Call, key: string): Message {
  const english = phrase(coded('notEditable', { field: key }));
  const visible = knownColumns(call).find((column) => column.key === key);
  return visible ? { ...coded('notEditable', { field: visible.title }), english } : english;
}

export function rowForm(call: Call, includes: (input: EntityInput) => boolean): Form {
  return {
    inputs: call.form!.inputs.filter(includes),
    rulesClass: call.form!.rulesClass,
    strayMessage: (key) => notEditable(call, key),
    reading: call.reading,
    mostInList: call.table.limits.listLength,
  };
}

/** An action that asks for nothing has no form. */
export async function inputForm(call: Call, { name, input }: ActionSettings): Promise<Form<Input> | undefined> {
  if (!input) return undefined;
  const { actions, context } = call;
  const columns = await filterAsync(
    actions.inputs.get(name)!,
    async (column) => (await permits(column.options.permission, context)) && !(await isReadOnly(column, context)),
  );
  return {
    inputs: resolveActionInputs(
      input,
      columns.map((column) => columnFor(column, context)),
    ),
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

/** Plans a write that may set these inputs. */
export function planFor(call: Call, inputs: readonly Input[] = []): WritePlan {
  const choosing = inputs.flatMap(({ column, relation, chosenBy }) => (relation ? column : (chosenBy ?? [])));
  return { visible: call.detailColumns, choosing: [...new Set(choosing)] };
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
