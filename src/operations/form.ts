import { type ActionSettings, ActionType } from '../declare/action.js';
import type { EntitySchema } from '../definition/entity-schema.js';
import { propertyOf } from '../definition/properties.js';
import { inWholeUnits } from '../forms/amounts.js';
import { describeInput } from '../forms/describe.js';
import { inputText } from '../forms/input-text.js';
import { type Entry, type Input, isBulkInput } from '../forms/inputs.js';
import { renderForm } from '../forms/render.js';
import { versionOf } from '../forms/version.js';
import { hookAllows, routeOf } from '../rows/row-actions.js';
import { ownUrl } from '../rows/viewer.js';
import { cellValue } from '../source/cell-value.js';
import type { SourceRow } from '../source/source.js';
import { quoted, RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import type { DataTableForm } from '../wire/form.js';
import type { CellValue } from '../wire/values.js';
import { formOfAction } from './action-input.js';
import { acting, type Call, namedAction, openEntities, servedAction } from './call.js';
import { authorized, customAction, forbidden, withEntities } from './row.js';

export function currentVersion(call: Call, row: SourceRow): string {
  return versionOf(call.table.schema as EntitySchema, call.form!.inputs, row);
}

interface Blank<Kind extends Entry> {
  readonly route: string;
  readonly entries: readonly Kind[];
  readonly cellOf: (entry: Kind) => CellValue;
  readonly isDisabled?: (entry: Kind) => boolean;
  readonly version?: string;
  /** The custom action that asks. */
  readonly asker?: string;
  readonly under?: string;
}

async function formOf<Kind extends Entry>(call: Call, blank: Blank<Kind>): Promise<DataTableForm> {
  const { route, entries, cellOf, isDisabled, version = null, asker, under } = blank;
  const { context, table, parameters } = call;
  const { locale, timeZone } = context;
  const texts = await call.texts();
  const fields = entries.map((entry) => {
    const field = describeInput(entry, {
      context,
      texts,
      cell: cellOf(entry),
      disabled: isDisabled?.(entry) ?? false,
      isStored: version !== null,
      optionsUrl: ownUrl(call, `/options/${encodeURIComponent(entry.column.key)}`, { _action: asker }),
    });
    // Programs post back the box that they know. A box cannot say "no" in place of null, though.
    const keepsBox = field.type === 'checkbox' && field.value !== null && !under && !parameters.has('_threeStates');
    return {
      described: field,
      field: keepsBox ? { ...field, nullable: false } : field,
      text: inputText(entry, field.value, timeZone),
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

export async function editForm(given: Call, id: string): Promise<DataTableForm> {
  const action = servedAction(given, ActionType.Edit);
  const call = acting(given, action);
  const reader = await openEntities(call);
  const row = await authorized(call, action, await reader.find(id, withEntities(call)));
  return formOf(call, {
    route: routeOf(action, row.id),
    entries: call.form!.inputs.filter(
      ({ column: { options }, editable }) => !options.hideWhenUpdating && (editable || !options.writeOnly),
    ),
    cellOf: ({ column }) => row.values[column.key]!,
    isDisabled: ({ editable }) => !editable,
    version: currentVersion(call, row),
  });
}

export function initialValue({ column, field, member, relation, constantDefault }: Input, blank: object): CellValue {
  if (relation) return column.many ? [] : null;
  const initial = propertyOf(blank, member);
  if (column.stored) return inWholeUnits(column, blank, initial === undefined ? constantDefault : initial);
  return initial === undefined ? constantDefault : cellValue(field, initial);
}

export async function createForm(call: Call): Promise<DataTableForm> {
  const action = servedAction(call, ActionType.Create);
  const blank = (await openEntities(call)).blankEntity();
  if (!(await hookAllows(call, action, blank))) throw forbidden(call, action);
  return formOf(call, {
    route: routeOf(action, ''),
    entries: call.form!.inputs.filter((input) => input.creatable),
    cellOf: (input) => initialValue(input, blank),
  });
}

async function askingForm(call: Call, action: ActionSettings, route: string): Promise<DataTableForm> {
  const form = await formOfAction(call, action);
  if (!form) throw new RequestError(404, `The action ${quoted(action.name)} asks for no input.`);
  const cellOf = ({ column, constantDefault }: Entry): CellValue => constantDefault ?? (column.many ? [] : null);
  return formOf(call, { route, entries: form.entries, cellOf, asker: action.name, under: 'input' });
}

export async function actionForm(given: Call, id: string, name: string): Promise<DataTableForm> {
  const action = customAction(given, name);
  const call = acting(given, action);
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
  return formOf(call, {
    route,
    entries: call.form!.inputs.filter(isBulkInput),
    cellOf: ({ column }) => (column.many ? [] : null),
    under: 'values',
  });
}
