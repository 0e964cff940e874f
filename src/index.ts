export { Action, type ActionHandler, ActionType, type BatchHandler } from './declare/action.js';
export { Actions } from './declare/actions.js';
export { AsDataTable } from './declare/as-data-table.js';
export type { DataTableBroadcaster } from './declare/broadcaster.js';
export type {
  BooleanColumnOptions,
  ChoiceColumnOptions,
  Choices,
  ColumnOptions,
  MoneyColumnOptions,
  NumberColumnOptions,
  RelationColumnOptions,
  TemplateColumnOptions,
} from './declare/column-options.js';
export {
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  EmailColumn,
  HtmlColumn,
  ImageColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TemplateColumn,
  TextColumn,
  UrlColumn,
} from './declare/columns.js';
export type {
  DataTableActionContext,
  DataTableContext,
  DataTableRequest,
  DataTableSaveContext,
  DataTableWriteContext,
} from './declare/context.js';
export type { FieldPath } from './declare/field-path.js';
export type {
  DataTableMenuLink,
  DataTableMenuOptions,
  DataTableMenuPlace,
  DataTableRelated,
} from './declare/navigation.js';
export { type ChoiceFilterOptions, type CustomFilterOptions, Filter, type FilterOptions } from './declare/filter.js';
export type { DataTableHooks, DataTableResult } from './declare/hooks.js';
export type { DataTableLimits, DataTableOptions, DataTablesModuleOptions, DataTableView } from './declare/options.js';
export { type BuiltColumn, type BuiltDataTable, DataTableBuilder } from './http/module/data-table-builder.js';
export { DataTablesModule, type DataTablesModuleAsyncOptions } from './http/module/data-tables.module.js';
export { DataTablesService } from './http/module/data-tables.service.js';
export { RedisBroadcaster } from './live/redis-broadcaster.js';
export { controllerFor } from './http/routes/table-controller.js';
export type { Condition, DataTableQuery, Sort } from './query/query.js';
export type { IndexAdvice } from './source/typeorm/indexes/index-needs.js';
export type { DataTableConfig } from './wire/config.js';
export type { DataTableForm, FormField, FormLine, FormLines } from './wire/form.js';
export { html, type Markup } from './wire/html.js';
export type { DateOrder, DecimalMark, ImportResult } from './wire/import.js';
export type { DataTableCounts, DataTableGroups, DataTableResponse, DataTableRow } from './wire/list.js';
export { createPager, type Pager } from './wire/pager.js';
export type { DataTableTexts } from './declare/texts.js';
