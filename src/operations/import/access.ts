// What one caller may import, and into which columns.
import { type ActionSettings, ActionType } from '../../declare/action.js';
import type { Column } from '../../definition/definition.js';
import { keyColumns } from '../../definition/match-columns.js';
import type { Input } from '../../forms/inputs.js';
import { hookAllows } from '../../rows/row-actions.js';
import type { EntityReader } from '../../source/source.js';
import { RequestError } from '../../support/errors.js';
import type { ImportConfig } from '../../wire/import.js';
import { ownUrl } from '../../rows/viewer.js';
import { coded } from '../../support/message.js';
import { acting, type Call, findServed, openEntities, servedAction } from '../call.js';

export interface ImportAccess {
  /** As a list sees it, and as an edit does. */
  readonly listing: Call;
  readonly call: Call;
  readonly reader: EntityReader;
  readonly edit?: ActionSettings;
  readonly create?: ActionSettings;
  readonly editable: readonly Input[];
  readonly creatable: readonly Input[];
  /** All that a header may name. */
  readonly columns: readonly Column[];
  /** Either may be empty. */
  readonly matchOn: readonly Column[];
  readonly primaryKey: readonly Column[];
}

function columnsOf({ table, detailColumns, form }: Call): Column[] {
  return table.columns.filter(
    (column) => detailColumns.includes(column) || form!.inputs.some((input) => input.column === column),
  );
}

export async function importAccess(listing: Call): Promise<ImportAccess> {
  const action = servedAction(listing, ActionType.Import);
  const call = acting(listing, action);
  const reader = await openEntities(call);
  const [edit, create] = [findServed(call, ActionType.Edit), findServed(call, ActionType.Create)];
  const columns = columnsOf(call);
  const matchOn = (action.matchOn ?? []).flatMap((key) => columns.filter((column) => column.key === key));
  // Matching on a hidden column would let its values be guessed.
  const seesKey = matchOn.length === (action.matchOn?.length ?? 0);
  if (!(edit ?? create) || !seesKey || !(await hookAllows(call, action, reader.blankEntity()))) {
    throw new RequestError(403, coded('mayNotImport'));
  }
  const { inputs } = call.form!;
  const editable = inputs.filter((input) => edit && input.editable);
  const creatable = inputs.filter((input) => create && input.creatable);
  const primaryKey = keyColumns(call.table, columns);
  return { listing, call, reader, edit, create, editable, creatable, columns, matchOn, primaryKey };
}

export function describeImport(call: Call): ImportConfig {
  return {
    url: ownUrl(call, '/import'),
    templateUrl: ownUrl(call, '/import/template'),
    mostBytes: call.table.limits.importBytes,
    columns: columnsOf(call).map(({ key, title }) => ({ key, title })),
  };
}
