import { type DataTableHooks, WRITE_HOOKS } from '../../declare/hooks.js';
import { declaredColumns, type TableDeclaration } from '../../declare/metadata.js';
import type { DataTablesModuleOptions } from '../../declare/options.js';
import type { TableDefinition } from '../../definition/definition.js';
import { EntitySchema } from '../../definition/entity-schema.js';
import { PlainSchema } from '../../definition/plain-schema.js';
import { resolveTable } from '../../definition/resolve-table.js';
import { resolveInputs, showsCurrency } from '../../forms/inputs.js';
import { checkRuledInputs } from '../../forms/row-rules.js';
import { rulesClassOf } from '../../forms/validate.js';
import type { Table } from '../../operations/table.js';
import { checkViews } from '../../request/views.js';
import { HandlerSource } from '../../source/plain/handler-source.js';
import type { Database } from '../../source/typeorm/database.js';
import { EntitySource } from '../../source/typeorm/entity-source.js';
import { DeclarationError, suggest } from '../../support/errors.js';
import type { Class } from '../../support/objects.js';

// Puts a table together at start-up: its definition, its source and its form.
export interface TableClass {
  readonly tableClass: Class;
  readonly declaration: TableDeclaration;
  /** This is the table's instance, or its prototype if the table is request-scoped. */
  readonly hooks: DataTableHooks;
  readonly defaults: DataTablesModuleOptions;
}

function definitionOf(
  { tableClass, declaration, defaults }: TableClass,
  schema: TableDefinition['schema'],
): TableDefinition {
  const definition = resolveTable({ ...declaration, columns: declaredColumns(tableClass), schema, defaults });
  checkViews(definition, declaration.entity !== undefined);
  return definition;
}

function schemaOf({ entity, options }: TableDeclaration, { dataSource }: Database): EntitySchema {
  if (dataSource.hasMetadata(entity!)) return new EntitySchema(dataSource.getMetadata(entity!), options.key);
  const { name = '', options: described } = entity as { name?: string; options?: { name: string } };
  const wanted = typeof entity === 'string' ? entity : (described?.name ?? name);
  const known = dataSource.entityMetadatas.filter((metadata) => !metadata.isJunction).map((metadata) => metadata.name);
  throw new DeclarationError(
    `the entity ${wanted} is not in the "${options.dataSource ?? 'default'}" data source. ` +
      `Add it to "entities", or set the table's "dataSource". ${suggest(wanted, known)}`,
  );
}

export function entityTable(given: TableClass, database: Database): Table {
  if (given.hooks.handle)
    throw new DeclarationError('handle() is for tables without an entity. Remove one of the two.');
  const schema = schemaOf(given.declaration, database);
  const definition = definitionOf(given, schema);
  const unwritten = definition.filters.find(({ settings }) => settings.custom && typeof settings.where !== 'function');
  if (unwritten) throw new DeclarationError(`filter "${unwritten.settings.name}": it needs a "where" function.`);
  const inputs = resolveInputs(definition, given.tableClass);
  checkRuledInputs(definition.columns, inputs);
  const amounts = inputs.filter(({ column }) => column.stored && column.currency && showsCurrency(column));
  return {
    definition,
    source: new EntitySource(definition, schema, database),
    form: { inputs, amounts, rulesClass: rulesClassOf(given.tableClass) },
  };
}

export function handlerTable(given: TableClass): Table {
  const { hooks, tableClass, declaration } = given;
  if (!hooks.handle) throw new DeclarationError('it has no entity, so it needs a handle(query, context) method.');
  if (declaration.options.searchWith)
    throw new DeclarationError('searchWith needs an entity. Use query.search in handle().');
  const idle = (['scope', ...WRITE_HOOKS] as const).find((hook) => hook in hooks);
  if (idle) throw new DeclarationError(`${idle}() needs an entity and would never run. Do its work in handle().`);
  const definition = definitionOf(given, new PlainSchema(declaredColumns(tableClass), declaration.options.key));
  return { definition, source: new HandlerSource(definition) };
}
