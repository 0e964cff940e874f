// Turns a declared view into a condition and an order.
import type { DataTableView } from '../declare/options.js';
import type { Column, TableDefinition } from '../definition/definition.js';
import { isListed } from '../definition/permissions.js';
import { ALWAYS, and, VIEW_FILTER } from '../query/conditions.js';
import type { Reading } from '../query/field.js';
import type { Condition, Direction } from '../query/query.js';
import { DeclarationError, RequestError, within } from '../support/errors.js';
import { readGlobalSearch } from './datatables.js';
import { readParameters } from './parameters.js';
import { commaSeparated, readFilters, splitSort } from './plain.js';
import { QueryReader } from './query-reader.js';

const isOpen = (column: Column): boolean => isListed(column) && !column.options.permission;

/** The developer wrote the view, so its filters may name any readable column, and its numbers and dates are not local. */
export function conditionOfView(
  table: TableDefinition,
  { name, query, where }: DataTableView,
  reading: Reading,
): Condition {
  const columns = table.columns.filter(({ options }) => !options.writeOnly);
  const reader = new QueryReader({ table, columns, filters: table.filters, reading: { ...reading, locale: 'en' } });
  const parameters = readParameters('', query);
  return and([
    readGlobalSearch(parameters, [], new QueryReader({ ...reader.visible, columns: columns.filter(isOpen) })),
    readFilters(parameters, reader),
    where ? { kind: 'custom', filter: VIEW_FILTER, value: name } : ALWAYS,
  ]);
}

export function orderOfView({ query }: DataTableView): [key: string, direction: Direction][] {
  return commaSeparated(query?.sort ?? '')
    .map((item) => splitSort(item, () => false))
    .map(([key, direction]) => [key, direction.toLowerCase() as Direction]);
}

function checkView(table: TableDefinition, view: DataTableView, hasEntity: boolean): void {
  const { name, query = {}, where } = view;
  if (!/^[\w-]+$/.test(name)) throw new DeclarationError('a name may hold only letters, digits, "_" and "-".');
  if (where && !hasEntity) throw new DeclarationError('"where" needs an entity. Use "query".');
  const stray = Object.keys(query).find((key) => !['filter', 'search', 'sort'].includes(key));
  if (stray) throw new DeclarationError(`its query takes "filter", "search" and "sort", not "${stray}".`);
  if (query.search && table.options.searchWith) throw new DeclarationError('with searchWith, it cannot have a search.');
  for (const [key] of orderOfView(view)) {
    if (!table.columns.some((column) => column.key === key && isListed(column) && column.orderFields.length > 0)) {
      throw new DeclarationError(`it sorts by "${key}", which is not an orderable column.`);
    }
  }
  try {
    conditionOfView(table, view, { locale: 'en', timeZone: 'UTC', ignoreAccents: table.ignoreAccents });
  } catch (error) {
    throw error instanceof RequestError ? new DeclarationError(error.message) : error;
  }
}

export function checkViews(table: TableDefinition, hasEntity: boolean): void {
  const { views = [] } = table.options;
  views.forEach((view, index) =>
    within(`view "${view.name}"`, () => {
      if (views.findIndex(({ name }) => name === view.name) < index) throw new DeclarationError('its name is taken.');
      checkView(table, view, hasEntity);
    }),
  );
}
