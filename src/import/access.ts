// Decides whether one caller may import, and into which columns.
import { type ActionSettings, ActionType } from '../declare/action.js';
import type { Column } from '../definition/definition.js';
import { keyColumns } from '../definition/match-columns.js';
import { propertyOf } from '../definition/properties.js';
import type { EntityInput, Form } from '../forms/inputs.js';
import { newEntity } from '../operations/new-row.js';
import { hookAllows } from '../rows/row-actions.js';
import type { EntityReader } from '../source/source.js';
import { RequestError } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Call, findServed, knownColumns, openEntities, servedAction } from '../operations/call.js';
import { rowForm } from '../operations/caller-forms.js';

export interface ImportAccess {
  readonly call: Call;
  readonly reader: EntityReader;
  readonly edit?: ActionSettings;
  readonly create?: ActionSettings;
  readonly editForm: Form;
  readonly createForm: Form;
  /** A new row has a value for these without its cell. */
  readonly prefilled: readonly EntityInput[];
  /** A header may name any of these columns. */
  readonly columns: readonly Column[];
  /** Stored rows are found by `matchOn` or by `primaryKey`. Either may be empty. */
  readonly matchOn: readonly Column[];
  readonly primaryKey: readonly Column[];
}

export async function importAccess(call: Call): Promise<ImportAccess> {
  const action = servedAction(call, ActionType.Import);
  const reader = await openEntities(call);
  const [edit, create] = [findServed(call, ActionType.Edit), findServed(call, ActionType.Create)];
  const columns = knownColumns(call);
  const matchOn = (action.matchOn ?? []).flatMap((key) => columns.filter((column) => column.key === key));
  // Matching on a hidden column would let its values be guessed.
  const seesKey = matchOn.length === (action.matchOn?.length ?? 0);
  const blank = (edit ?? create) && seesKey ? await newEntity(call, reader) : undefined;
  if (!blank || !(await hookAllows(call, action, blank))) throw new RequestError(403, coded('mayNotImport'));
  const editForm = rowForm(call, ({ editable }) => edit !== undefined && editable);
  const createForm = rowForm(call, ({ creatable }) => create !== undefined && creatable);
  const primaryKey = keyColumns(call.table, columns);
  const prefilled = createForm.inputs.filter(
    ({ member, reactions }) => reactions?.fillFrom ?? propertyOf(blank, member) !== undefined,
  );
  return { call, reader, edit, create, editForm, createForm, prefilled, columns, matchOn, primaryKey };
}
