// Everything after this file sees a request only as typed, read-only parts.
import { type ActionSettings, ActionType } from '../declare/action.js';
import type { DataTableContext } from '../declare/context.js';
import type { DataTableView } from '../declare/options.js';
import type { Column } from '../definition/definition.js';
import { and } from '../query/conditions.js';
import type { Periods } from '../query/periods.js';
import { readBoolean } from '../query/typed-boolean.js';
import { badRequest } from '../support/errors.js';
import { once } from '../support/memoize.js';
import { coded } from '../support/message.js';
import { type BulkRequest, readBulkRequest } from './bulk-request.js';
import { type FileFormat, readExportedColumns, readFormat, readUploadOptions, type UploadOptions } from './files.js';
import { readPeriods } from './group.js';
import { type ListRequest, readListRequest, readView } from './list-request.js';
import { type Narrowed, readNarrowing } from './narrowing.js';
import { integerOf, type Parameter, type Parameters, textOf, textsOf, treeOf } from './parameters.js';
import { ADDRESSED_IN_BODY, type PostedForm, readNestedForm, readPostedForm } from './posted-form.js';
import type { VisibleTable } from './query-reader.js';
import { checkSelectsTrash, listsTrash } from './trash.js';
import { type CountsWanted, type Paging, readCounts, readPaging, readWindow, type Window } from './window.js';

/** A request may name only what its caller is allowed. */
interface Allowed extends VisibleTable {
  readonly detailColumns: readonly Column[];
  readonly views: readonly DataTableView[];
  readonly actions: { readonly list: readonly ActionSettings[] };
}

/** A part is parsed when it is first asked for, so a route refuses a malformed parameter only if it uses it. */
export interface ParsedRequest {
  // These parts say which rows are meant. `list` holds the searches, filters, view, group and order.
  readonly list: () => Promise<ListRequest>;
  readonly selection: (action: ActionSettings) => BulkRequest;
  readonly listsTrash: boolean;
  /** This narrows the table before anything is counted or listed, and every URL in an answer carries it. */
  readonly narrowing: () => Narrowed;
  readonly paging: () => Promise<Paging>;
  readonly window: () => Window;
  readonly counts: () => CountsWanted;
  /** Gives the periods into which this column's groups fall, if it has any. */
  readonly periods: (column: Column) => Periods | undefined;

  // These parts shape the answer.
  readonly isFromDataTables: boolean;
  readonly draw: () => number | undefined;
  readonly wantsRaw: () => boolean;
  readonly wantsThreeStates: boolean;
  readonly namedLocale: () => string | undefined;
  readonly namedTimeZone: () => string | undefined;

  // These parts are for a list of options.
  readonly optionsAction: () => string | undefined;
  readonly optionsSearch: () => string;
  /** Gives what the form holds in the field of this key, if the request says. */
  readonly formValues: (key: string) => readonly string[] | undefined;
  /** Only the options with these ids are wanted. */
  readonly chosenIds: () => readonly string[] | undefined;
  /** The picker is in the form of the row with this id, which is empty for a new row. */
  readonly pickingFor: () => string | undefined;

  /** A create form starts as a copy of the row with this id. */
  readonly copiedId: () => string | undefined;

  // These parts are for a write.
  readonly values: () => PostedForm;
  readonly valuesUnder: (key: 'values' | 'input') => PostedForm;
  readonly wantsPreview: () => boolean;

  // These parts are for an export or an import.
  readonly format: () => FileFormat;
  readonly exportedColumns: () => Column[];
  readonly upload: () => UploadOptions;
  readonly wantsErrorFile: () => boolean;
  readonly wantsProgress: () => boolean;

  /** This says from which event on a client of a live table wants to hear, and whether only once. */
  readonly listening: () => { readonly since?: number; readonly once: boolean };
}

export function parseRequest(parameters: Parameters, allowed: Allowed, context: DataTableContext): ParsedRequest {
  const { table, columns, views, actions } = allowed;
  const { request } = context;
  const contentType = String(request.headers['content-type']);
  const text = (name: string): string => textOf(parameters.get(name), name);
  const isOn = (name: string): boolean => !['', '0', 'false'].includes(text(name));
  const list = once(() => readListRequest(parameters, allowed, readView(parameters.get('_view'), views), context));

  const ifGiven = (name: string): string | undefined => (parameters.has(name) ? text(name) : undefined);

  function listed(parameter: Parameter | undefined, name: string): string[] | undefined {
    const texts = parameter === undefined ? undefined : textsOf(parameter, name).filter((one) => one !== '');
    const max = table.limits.listLength;
    if (texts && texts.length > max) throw badRequest(coded('manyValues', { max }));
    return texts;
  }

  function selection(action: ActionSettings): BulkRequest {
    const carried = action.type === ActionType.Edit ? 'values' : action.input && 'input';
    return readBulkRequest(request.body, carried, async (query) => {
      // The query in the body may leave the trash and the view to the URL.
      checkSelectsTrash(query.get('_trashed') ?? parameters.get('_trashed'), action);
      const view = readView(query.get('_view') ?? parameters.get('_view'), views);
      const { where } = (await readListRequest(query, allowed, view, context)).query;
      return and([where, readNarrowing(query, allowed, allowed.detailColumns).where]);
    });
  }

  return {
    list,
    selection,
    narrowing: once(() => readNarrowing(parameters, allowed, allowed.detailColumns)),
    listsTrash: listsTrash(parameters.get('_trashed'), actions.list),
    paging: once(async () => readPaging(parameters, table, (await list()).query.order)),
    window: once(() => readWindow(parameters, table)),
    counts: once(() => readCounts(parameters)),
    periods: (column) => readPeriods(parameters, allowed, column),
    isFromDataTables: parameters.has('draw'),
    draw: once(() => integerOf(parameters.get('draw'), 'draw', 0)),
    wantsRaw: once(() => readBoolean(text('raw')) === true),
    wantsThreeStates: parameters.has('_threeStates'),
    namedLocale: once(() => text('locale') || undefined),
    namedTimeZone: once(() => text('timeZone') || undefined),
    optionsAction: once(() => text('_action') || undefined),
    optionsSearch: once(() => text('search')),
    formValues: (key) => listed(treeOf(parameters.get('_values'), '_values').get(key), '_values'),
    chosenIds: once(() => listed(parameters.get('_chosen'), '_chosen')),
    pickingFor: once(() => ifGiven('_for')),
    copiedId: once(() => ifGiven('_from')),
    values: once(() => readPostedForm(request.body, contentType, parameters.has(ADDRESSED_IN_BODY))),
    valuesUnder: (key) => readNestedForm(request.body, contentType, key),
    wantsPreview: once(() => readBoolean(text('_preview') || '0') !== false),
    format: once(() => readFormat(parameters)),
    exportedColumns: once(() => readExportedColumns(parameters, columns)),
    upload: once(() => readUploadOptions(parameters)),
    wantsErrorFile: once(() => isOn('_errors')),
    wantsProgress: once(() => isOn('_progress')),
    listening: once(() => {
      const lastId = request.headers['last-event-id'];
      const since = integerOf(typeof lastId === 'string' ? lastId : parameters.get('_since'), 'Last-Event-ID', 0);
      return { since, once: text('_once') !== '' };
    }),
  };
}
