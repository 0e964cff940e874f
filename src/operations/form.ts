import { type ActionSettings, ActionType } from '../declare/action.js';
import type { EntitySchema } from '../definition/entity-schema.js';
import { describeInput } from '../forms/describe.js';
import { inputText } from '../forms/input-text.js';
import { type Input, isBulkInput } from '../forms/inputs.js';
import { renderForm } from '../forms/render.js';
import { initialValue } from '../forms/row-targets.js';
import { versionOf } from '../forms/version.js';
import { withEntities } from '../rows/layout.js';
import { hookAllows, routeOf } from '../rows/row-actions.js';
import { ownUrl } from '../rows/caller.js';
import type { SourceRow } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { DataTableForm } from '../wire/form.js';
import type { CellValue } from '../wire/values.js';
import { type Call, namedAction, openEntities, servedAction } from './call.js';
import { inputForm } from './caller-forms.js';
import { authorized, customAction, forbidden } from './row.js';

export function currentVersion(call: Call, row: SourceRow): string {
  return versionOf(call.table.schema as EntitySchema, call.form!.inputs, row);
}

interface FormContent<Kind extends Input> {
  readonly route: string;
  readonly inputs: readonly Kind[];
  readonly cellOf: (input: Kind) => CellValue;
  readonly isDisabled?: (input: Kind) => boolean;
  readonly version?: string;
  /** Names the custom action whose input this form asks for. */
  readonly actionName?: string;
  readonly under?: string;
}

async function describeForm<Kind extends Input>(call: Call, content: FormContent<Kind>): Promise<DataTableForm> {
  const { route, inputs, cellOf, isDisabled, version = null, actionName, under } = content;
  const { context, table, parsed } = call;
  const { locale, timeZone } = context;
  const texts = await call.texts();
  const fields = inputs.map((input) => {
    const field = describeInput(input, {
      context,
      texts,
      cell: cellOf(input),
      disabled: isDisabled?.(input) ?? false,
      isStored: version !== null,
      optionsUrl: ownUrl(call, `/options/${encodeURIComponent(input.column.key)}`, { _action: actionName }),
    });
    // Programs post back the box that they know. A box cannot say "no" in place of null, though.
    const keepsBox = field.type === 'checkbox' && field.value !== null && !under && !parsed.wantsThreeStates;
    return {
      described: field,
      field: keepsBox ? { ...field, nullable: false } : field,
      text: inputText(input, field.value, timeZone),
    };
  });
  // The form's times are wall times, so it must be posted in the zone that it was written in.
  const action = ownUrl(call, route, { locale, timeZone });
  return {
    fields: fields.map(({ described }) => described),
    version,
    html: renderForm({ name: table.name, action, fields, version, texts, under }),
  };
}

export async function editForm(call: Call, id: string): Promise<DataTableForm> {
  const action = servedAction(call, ActionType.Edit);
  const reader = await openEntities(call);
  const row = await authorized(call, action, await reader.find(id, withEntities(call)));
  return describeForm(call, {
    route: routeOf(action, row.id),
    inputs: call.form!.inputs.filter(
      ({ column: { options }, editable }) => !options.hideWhenUpdating && (editable || !options.writeOnly),
    ),
    cellOf: ({ column }) => row.values[column.key]!,
    isDisabled: ({ editable }) => !editable,
    version: currentVersion(call, row),
  });
}

export async function createForm(call: Call): Promise<DataTableForm> {
  const action = servedAction(call, ActionType.Create);
  const blank = (await openEntities(call)).blankEntity();
  if (!(await hookAllows(call, action, blank))) throw forbidden(call, action);
  return describeForm(call, {
    route: routeOf(action, ''),
    inputs: call.form!.inputs.filter((input) => input.creatable),
    cellOf: (input) => initialValue(input, blank),
  });
}

async function askingForm(call: Call, action: ActionSettings, route: string): Promise<DataTableForm> {
  const form = await inputForm(call, action);
  if (!form) throw new RequestError(404, `The action ${quoted(action.name)} asks for no input.`);
  const cellOf = ({ column, constantDefault }: Input): CellValue => constantDefault ?? (column.many ? [] : null);
  return describeForm(call, { route, inputs: form.inputs, cellOf, actionName: action.name, under: 'input' });
}

export async function actionForm(call: Call, id: string, name: string): Promise<DataTableForm> {
  const action = customAction(call, name);
  const row = await authorized(call, action, await (await openEntities(call)).find(id, withEntities(call)));
  return askingForm(call, action, routeOf(action, row.id));
}

export function bulkAction(call: Call, name: string): ActionSettings {
  const action = namedAction(call, name);
  if (!action.bulk) throw new RequestError(404, coded('noBulkAction', { text: quoted(name) }));
  return action;
}

export async function bulkForm(call: Call, name: string): Promise<DataTableForm> {
  const action = bulkAction(call, name);
  const route = `/bulk/${name}`;
  if (action.type !== ActionType.Edit) return askingForm(call, action, route);
  return describeForm(call, {
    route,
    inputs: call.form!.inputs.filter(isBulkInput),
    cellOf: ({ column }) => (column.many ? [] : null),
    under: 'values',
  });
}
