// The input of a custom action, for one caller.
import type { ActionSettings } from '../declare/action.js';
import { columnFor } from '../definition/in-words.js';
import { type ActionForm, actionFormOf, readInput } from '../forms/action-input.js';
import type { Submission } from '../forms/read-changes.js';
import { secretsIn, withoutSecrets } from '../forms/secrets.js';
import type { PostedForm } from '../request/posted-form.js';
import type { EntityReader, WritePlan, Writer } from '../source/source.js';
import { filterAsync } from '../support/objects.js';
import { type Call, permits } from './call.js';
import { postedUnder } from './posted-values.js';

export async function formOfAction(
  { actions, context }: Call,
  action: ActionSettings,
): Promise<ActionForm | undefined> {
  if (!action.input) return undefined;
  const columns = await filterAsync(actions.inputs.get(action.name)!, async ({ options: { permission, readOnly } }) => {
    return (
      (await permits(permission, context)) && !(typeof readOnly === 'function' ? await readOnly(context) : readOnly)
    );
  });
  return actionFormOf(
    action.input,
    columns.map((column) => columnFor(column, context)),
  );
}

export function submissionOf({ reading, table }: Call, { values, fromForm, plainNumbers }: PostedForm): Submission {
  const { locale, timeZone } = reading;
  return { locale, timeZone, fromForm, plainNumbers, posted: values, mostInList: table.limits.listLength };
}

/** What an action asks for, and what was posted for it. */
export interface PostedInput {
  readonly form: ActionForm;
  readonly submission: Submission;
}

/** Nothing for an action that asks for nothing. */
export async function postedInput(call: Call, action: ActionSettings): Promise<PostedInput | undefined> {
  const form = await formOfAction(call, action);
  return form && { form, submission: submissionOf(call, postedUnder(call, 'input', form.entries)) };
}

/** A write whose `work` can ask for the action's input, once it has found the caller allowed. */
export async function writeWithInput<Result>(
  reader: EntityReader,
  posted: PostedInput | undefined,
  plan: WritePlan,
  work: (writer: Writer, input: () => Promise<object>) => Promise<Result>,
): Promise<Result> {
  if (!posted) return reader.write(plan, (writer) => work(writer, () => Promise.resolve({})));

  const { form, submission } = posted;
  const choosing = form.entries.filter(({ relation }) => relation).map(({ column }) => column);
  try {
    return await reader.write({ ...plan, choosing }, (writer) =>
      work(writer, () => readInput(form, submission, writer.relations)),
    );
  } catch (error) {
    throw withoutSecrets(error, secretsIn(form.entries, submission.posted));
  }
}
