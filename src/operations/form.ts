import { type ActionSettings, ActionType } from '../declare/action.js';
import type { EntitySchema } from '../definition/entity-schema.js';
import { isBulkInput } from '../forms/inputs.js';
import { inputNamed } from '../forms/reactions.js';
import { renderForm } from '../forms/render.js';
import { versionOf } from '../forms/version.js';
import { withEntities, withLines } from '../rows/layout.js';
import { hookAllows, routeOf } from '../rows/row-actions.js';
import { ownUrl } from '../rows/caller.js';
import type { SourceRow } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { DataTableForm } from '../wire/form.js';
import { type Call, namedAction, openEntities, servedAction } from './call.js';
import { inputForm } from './caller-forms.js';
import { FormContents } from './form-content.js';
import { describeFields, type Describing, type FormContent } from './form-fields.js';
import { pickerCreations } from './links.js';
import { newEntity } from './new-row.js';
import { withoutParentFields } from './parents.js';
import { authorized, customAction, forbidden } from './row.js';

export function currentVersion(call: Call, row: SourceRow): string {
  return versionOf(call.table.schema as EntitySchema, call.form!.inputs, row);
}

async function describeForm(
  call: Call,
  route: string,
  content: FormContent,
  { version = null, ...place }: Pick<Describing, 'actionName' | 'under'> & { readonly version?: string | null } = {},
): Promise<DataTableForm> {
  const { locale, timeZone } = call.context;
  const texts = await call.texts();
  const fields = describeFields(content, { call, texts, creations: await pickerCreations(call, content), ...place });
  // The form's times are wall times, so it must be posted in the zone that it was written in.
  const action = ownUrl(call, route, { locale, timeZone });
  return {
    fields: fields.map(({ described }) => described),
    version,
    html: renderForm({ name: call.table.name, action, fields, version, texts, under: place.under }),
  };
}

export async function editForm(call: Call, id: string): Promise<DataTableForm> {
  const action = servedAction(call, ActionType.Edit);
  const reader = await openEntities(call);
  const row = await authorized(call, action, await reader.find(id, withLines(call)));
  const content = new FormContents(reader).stored(call.form!, row);
  return describeForm(call, routeOf(action, row.id), content, { version: currentVersion(call, row) });
}

export async function createForm(call: Call): Promise<DataTableForm> {
  const action = servedAction(call, ActionType.Create);
  const reader = await openEntities(call);
  const blank = await newEntity(call, reader);
  if (!(await hookAllows(call, action, blank))) throw forbidden(call, action);
  const id = call.parsed.copiedId();
  const original =
    id === undefined
      ? undefined
      : await authorized(call, servedAction(call, ActionType.Duplicate), await reader.find(id, withLines(call)));
  const content = await new FormContents(reader).created(call, blank, original);
  return describeForm(call, routeOf(action, ''), await withoutParentFields(call, reader, content));
}

async function askingForm(call: Call, action: ActionSettings, route: string): Promise<DataTableForm> {
  const form = await inputForm(call, action);
  if (!form) throw new RequestError(404, `The action ${quoted(action.name)} asks for no input.`);
  const content: FormContent = {
    fields: form.inputs.map((input) => ({ input, cell: input.constantDefault ?? (input.column.many ? [] : null) })),
    settled: (key) => ({ value: inputNamed(form, key).constantDefault, isVisible: false }),
  };
  return describeForm(call, route, content, { actionName: action.name, under: 'input' });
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
  const fields = call.form!.inputs.filter(isBulkInput).map((input) => ({ input, cell: input.column.many ? [] : null }));
  return describeForm(call, route, { fields }, { under: 'values' });
}
