// Puts a table into the words of one request. Whatever does not depend on the caller stays the same object.
import { type DataTableContext, inWords } from '../declare/context.js';
import type { Field } from '../query/field.js';
import type { Column, TableDefinition } from './definition.js';
import { choicesFor } from './resolve-choices.js';

function fieldFor(field: Field, context: DataTableContext): Field {
  const choices = choicesFor(field.choices, context);
  return choices === field.choices ? field : { ...field, choices };
}

export function columnFor(column: Column, context: DataTableContext): Column {
  const title = inWords(column.options.title ?? column.title, context);
  const field = column.field && fieldFor(column.field, context);
  const lines = column.lines && {
    ...column.lines,
    columns: column.lines.columns.map((own) => columnFor(own, context)),
  };
  if (title === column.title && field === column.field && !lines) return column;
  const searchFields = column.searchFields.map((searched) => (searched === column.field ? field! : searched));
  return { ...column, title, field, searchFields, lines };
}

/** The columns keep their places. */
export function tableFor(table: TableDefinition, context: DataTableContext): TableDefinition {
  const columns = table.columns.map((column) => columnFor(column, context));
  return {
    ...table,
    columns,
    title: inWords(table.options.title ?? table.title, context),
    defaultOrder: table.defaultOrder.map((term) => ({ ...term, column: columns[table.columns.indexOf(term.column)]! })),
    filters: table.filters.map((filter) => ({
      ...filter,
      choices: choicesFor(filter.choices, context),
      searchFields: filter.searchFields.map((field) => fieldFor(field, context)),
    })),
  };
}
