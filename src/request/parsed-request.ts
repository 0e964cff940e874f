// Everything after this file sees a request only as typed, read-only parts.
import { type ActionSettings, ActionType } from '../declare/action.js';
import type { DataTableContext } from '../declare/context.js';
import type { DataTableView } from '../declare/options.js';
import { readBoolean } from '../query/typed-boolean.js';
import { once } from '../support/memoize.js';
import { type BulkRequest, readBulkRequest } from './bulk-request.js';
import { readExportedColumns, readFormat, readUploadOptions } from './files.js';
import { readListRequest, readView } from './list-request.js';
import { integerOf, type Parameters, textOf } from './parameters.js';
import { ADDRESSED_IN_BODY, readNestedForm, readPostedForm } from './posted-form.js';
import type { VisibleTable } from './query-reader.js';
import { checkSelectsTrash, listsTrash } from './trash.js';
import { readCounts, readPaging, readWindow } from './window.js';

/** A request may name only what its caller is allowed. */
interface Allowed extends VisibleTable {
  readonly views: readonly DataTableView[];
  readonly actions: { readonly list: readonly ActionSettings[] };
}

export type ParsedRequest = Readonly<ReturnType<typeof parseRequest>>;

/** A part is parsed when it is first asked for, so a route refuses a malformed parameter only if it uses it. */
export function parseRequest(parameters: Parameters, allowed: Allowed, context: DataTableContext) {
  const { table, columns, views, actions } = allowed;
  const { request } = context;
  const contentType = String(request.headers['content-type']);
  const text = (name: string): string => textOf(parameters.get(name), name);
  const isOn = (name: string): boolean => !['', '0', 'false'].includes(text(name));
  const list = once(() => readListRequest(parameters, allowed, readView(parameters.get('_view'), views), context));

  function selection(action: ActionSettings): BulkRequest {
    const carried = action.type === ActionType.Edit ? 'values' : action.input && 'input';
    return readBulkRequest(request.body, carried, async (query) => {
      // The query in the body may leave the trash and the view to the URL.
      checkSelectsTrash(query.get('_trashed') ?? parameters.get('_trashed'), action);
      const view = readView(query.get('_view') ?? parameters.get('_view'), views);
      return (await readListRequest(query, allowed, view, context)).query.where;
    });
  }

  return {
    // These parts say which rows are meant. `list` holds the searches, filters, view, group and order.
    list,
    selection,
    listsTrash: listsTrash(parameters.get('_trashed'), actions.list),
    paging: once(async () => readPaging(parameters, table, (await list()).query.order)),
    window: once(() => readWindow(parameters, table)),
    counts: once(() => readCounts(parameters)),

    // These parts shape the answer.
    isFromDataTables: parameters.has('draw'),
    draw: once(() => integerOf(parameters.get('draw'), 'draw', 0)),
    wantsRaw: once(() => readBoolean(text('raw')) === true),
    wantsThreeStates: parameters.has('_threeStates'),
    namedLocale: once(() => text('locale') || undefined),
    namedTimeZone: once(() => text('timeZone') || undefined),

    // These parts are for a list of options.
    optionsAction: once(() => text('_action') || undefined),
    optionsSearch: once(() => text('search')),

    // These parts are for a write.
    values: once(() => readPostedForm(request.body, contentType, parameters.has(ADDRESSED_IN_BODY))),
    valuesUnder: (key: 'values' | 'input') => readNestedForm(request.body, contentType, key),
    wantsPreview: once(() => readBoolean(text('_preview') || '0') !== false),

    // These parts are for an export or an import.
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
