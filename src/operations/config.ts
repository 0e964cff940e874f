import { type ActionSettings, ActionType } from '../declare/action.js';
import { inWords } from '../declare/context.js';
import type { DataTableView } from '../declare/options.js';
import type { Column } from '../definition/definition.js';
import { type EntityField, isLongText } from '../definition/entity-schema.js';
import { isExportable } from '../definition/permissions.js';
import { entityClassOf, hasBulkForm, isRowless, isTrashAction } from '../definition/resolve-actions.js';
import { isGroupable } from '../request/group.js';
import { orderOfView } from '../request/views.js';
import { actionUrl, hookAllows } from '../rows/row-actions.js';
import { ownUrl } from '../rows/caller.js';
import { humanize } from '../support/names.js';
import { filterAsync } from '../support/objects.js';
import type { ActionConfig, ColumnConfig, DataTableConfig, ViewConfig } from '../wire/config.js';
import type { ImportConfig } from '../wire/import.js';
import { type Call, findServed, isNarrowed, knownColumns, mayExport, openEntities, summarizedColumns } from './call.js';
import { type PageRoute, recordUrls, relatedTables } from './links.js';
import { newEntity } from './new-row.js';
import { hasOptions } from './options.js';
import { canSetParents } from './parents.js';

function describeColumn(call: Call, column: Column, links: ReadonlyMap<Column, string>): ColumnConfig {
  const { key, kind, title, many, field, options, globalSearchable, relatedKey } = column;
  const input = call.form?.inputs.find((candidate) => candidate.column === column);
  const choices = relatedKey ? undefined : field?.choices;
  const isKey = call.table.schema.key.some((part) => part.id === field?.id);
  // Every row would show the same in it.
  const isParent = !many && call.parsed.narrowing().parents.some((parent) => parent.column === column);
  const editable = input?.editable === true && findServed(call, ActionType.Edit) !== undefined;
  return {
    key,
    kind,
    title,
    many,
    globalSearchable,
    type: field?.type ?? 'text',
    searchable: column.searchFields.length > 0,
    orderable: column.orderFields.length > 0,
    visible: options.visible !== false && !isParent,
    exportable: isExportable(column),
    editable,
    listOptions: hasOptions(column) && (options.listOptions ?? (choices !== undefined || field?.type === 'boolean')),
    className: options.className,
    width: options.width,
    defaultContent: options.defaultContent,
    choices: choices && [...choices],
    decimals: options.decimals ?? (column.currency ? undefined : field?.scale),
    grouping: options.grouping ?? (isKey ? false : undefined),
    currency: options.currency,
    recordUrl: links.get(column),
    renderAsSwitch: options.renderAsSwitch,
    summary: options.summary,
    section: inWords(options.section, call.context),
    groupable: (call.form && call.columns.includes(column) && isGroupable(column)) || undefined,
    lineColumns: column.lines && call.lineColumns.get(key)!.map((own) => describeLineColumn(call, own, links)),
    editInPlace: (editable && options.editInPlace) || undefined,
    long:
      options.input === 'textarea' ||
      (call.form && field && !options.input && isLongText(field as EntityField)) ||
      undefined,
  };
}

/** Lines are in no list, so nothing can be asked about their columns. */
function describeLineColumn(call: Call, column: Column, links: ReadonlyMap<Column, string>): ColumnConfig {
  const unlisted = {
    searchable: false,
    globalSearchable: false,
    orderable: false,
    exportable: false,
    listOptions: false,
  };
  return { ...describeColumn(call, column, links), ...unlisted };
}

function describeAction(call: Call, action: ActionSettings): ActionConfig {
  const { name, type, label, className, icon, confirmation, link, download, bulk = false } = action;
  return {
    name,
    type,
    label: inWords(label, call.context) ?? (type === ActionType.Custom ? humanize(name) : undefined),
    className,
    icon,
    confirmation: inWords(confirmation, call.context),
    bulk,
    input: action.input && true,
    link: link !== undefined,
    download,
    url: type === ActionType.Create ? actionUrl(call, action, '', { DT_RowId: '' }) : undefined,
  };
}

function describeView({ context, columns, views }: Call, view: DataTableView): ViewConfig {
  const order = orderOfView(view).filter(([key]) => columns.some((column) => column.key === key));
  return {
    name: view.name,
    label: inWords(view.label, context) ?? humanize(view.name),
    // Each role may have a default of its own.
    default: view === views.find((candidate) => candidate.default) || undefined,
    order: order.length > 0 ? order : undefined,
  };
}

function describeImport(call: Call): ImportConfig {
  return {
    url: ownUrl(call, '/import'),
    templateUrl: ownUrl(call, '/import/template'),
    mostBytes: call.table.limits.importBytes,
    columns: knownColumns(call).map(({ key, title }) => ({ key, title })),
  };
}

/** Row actions are decided row by row; `create` and `import` have none, so `can` is asked about a blank entity. */
async function isOffered(call: Call, action: ActionSettings): Promise<boolean> {
  const create = action.type === ActionType.Duplicate && findServed(call, ActionType.Create);
  if (create) return isOffered(call, create);
  if (action.type === ActionType.Import && isNarrowed(call)) return false;
  if (action === findServed(call, ActionType.Create) && !canSetParents(call)) return false;
  if (!isRowless(action) || !call.hooks.can) return true;
  return hookAllows(call, action, entityClassOf(call.table) ? await newEntity(call, await openEntities(call)) : {});
}

/** Its links lead to the other tables' pages of this `route`. */
export async function describeTable(call: Call, route: PageRoute = 'page'): Promise<DataTableConfig> {
  const { table, columns, detailColumns, filters, actions, context } = call;
  const offered = await filterAsync(actions.list, (action) => isOffered(call, action));
  const [links, related] = [await recordUrls(call, route), await relatedTables(call, route)];
  const exports = await mayExport(call);
  const described = (column: Column): ColumnConfig => ({
    ...describeColumn(call, column, links),
    ...(!exports && { exportable: false }),
  });
  const rowLabel = [table.options.rowLabel ?? []].flat().filter((key) => columns.some((column) => column.key === key));
  return {
    name: table.name,
    title: table.title,
    columns: columns.map(described),
    detailColumns: detailColumns.length > columns.length ? detailColumns.map(described) : undefined,
    rowLabel: rowLabel.length > 0 ? rowLabel : undefined,
    related: related.length > 0 ? related : undefined,
    trash: offered.some(isTrashAction) || undefined,
    actions: offered.map((action) => describeAction(call, action)),
    actionsLabel: inWords(actions.columnLabel, context),
    filters: filters.map(({ settings: { name, kind, label, multiple }, choices, searchFields }) => ({
      name,
      kind,
      label: inWords(label, context) ?? humanize(name),
      choices: choices && [...choices],
      multiple,
      column: columns.find(({ field, idField }) =>
        searchFields.some(({ id }) => id === field?.id || id === idField?.id),
      )?.key,
    })),
    views: call.views.length > 0 ? call.views.map((view) => describeView(call, view)) : undefined,
    defaultOrder: table.defaultOrder
      .filter(({ column }) => columns.includes(column))
      .map(({ column, direction }) => [column.key, direction]),
    pageSize: table.pageSize,
    maxPageSize: table.maxPageSize,
    locale: context.locale,
    timeZone: call.namedTimeZone,
    texts: await call.texts(),
    client: { ...table.options.client },
    bulkRows: table.limits.bulkRows,
    import: offered.some(({ type }) => type === ActionType.Import) ? describeImport(call) : undefined,
    urls: {
      list: ownUrl(call, ''),
      all: ownUrl(call, '/all'),
      counts: call.form && (table.count !== 'none' || summarizedColumns(call)) ? ownUrl(call, '/counts') : undefined,
      assets: call.addresses.assets(),
      options: ownUrl(call, '/options/{column}'),
      export: exports && columns.some(isExportable) ? ownUrl(call, '/export') : undefined,
      bulk: offered.some(({ bulk }) => bulk) ? ownUrl(call, '/bulk/{action}') : undefined,
      bulkForm: offered.some(hasBulkForm) ? ownUrl(call, '/bulk/{action}/form') : undefined,
      groups: call.form && columns.some(isGroupable) ? ownUrl(call, '/groups/{column}') : undefined,
      row: findServed(call, ActionType.Detail) && ownUrl(call, '/rows/{id}'),
      // So that a change between this answer and the first connection is not missed.
      events: table.options.live ? ownUrl(call, '/events', { _since: Date.now() - 1 }) : undefined,
    },
  };
}
