// A relation's `table` lends it a default offer and a default label. That table may not have been resolved yet.
import type { EntityMetadata } from 'typeorm';
import type { ColumnDeclaration } from '../declare/column-options.js';
import type { DataTableContext, Narrowing } from '../declare/context.js';
import type { DataTableOptions } from '../declare/options.js';
import { DeclarationError } from '../support/errors.js';
import { remembering } from '../support/objects.js';

/** Runs the scope of the table with this name, for the caller of one request. */
export type ScopeRunner = (table: string, query: Parameters<Narrowing>[0]) => ReturnType<Narrowing>;

const runners = new WeakMap<DataTableContext, ScopeRunner>();
/** Columns with the same `table` share one function, by which their offers are seen to be the same. */
const offers = new Map<string, Narrowing>();

export function lendScopes(context: DataTableContext, runner: ScopeRunner): void {
  runners.set(context, runner);
}

export function hasLentOffer({ table, offer }: ColumnDeclaration['options']): boolean {
  return table !== undefined && offer === offers.get(table);
}

export function withLentOffer(declaration: ColumnDeclaration): ColumnDeclaration {
  const { kind, options } = declaration;
  const { table } = options;
  if (table === undefined) return declaration;
  if (kind !== 'relation') throw new DeclarationError('only a @RelationColumn can have a "table".');
  if (typeof table !== 'string') throw new DeclarationError(`"table" must be a table's name, such as 'customers'.`);
  if (options.offer ?? options.edit) return declaration;
  if (!offers.has(table)) offers.set(table, (query, context) => runners.get(context)!(table, query));
  return { ...declaration, options: { ...options, offer: offers.get(table) } };
}

const labelsOf = remembering<EntityMetadata, Map<string, readonly string[]>>(() => new Map());

/** Only text that every caller may read, and that is shown as it is stored, can label a row in another table. */
function labelPath(column: ColumnDeclaration | undefined, entity: EntityMetadata): string | undefined {
  if (!column || !['text', 'email', 'number'].includes(column.kind)) return undefined;
  const { field = column.key, permission, readableIf, expression, aggregate } = column.options;
  const stored = entity.findColumnWithPropertyPathStrict(field);
  const isPlain = stored && !stored.isVirtual && !stored.transformer;
  return isPlain && !(permission ?? readableIf ?? expression ?? aggregate) ? field : undefined;
}

export function lendLabel(
  entity: EntityMetadata,
  table: string,
  { rowLabel = [] }: DataTableOptions,
  columns: readonly ColumnDeclaration[],
): void {
  const paths = [rowLabel].flat().map((key) =>
    labelPath(
      columns.find((column) => column.key === key),
      entity,
    ),
  );
  if (paths.length > 0 && paths.every((path) => path !== undefined)) labelsOf(entity).set(table, paths);
}

export function lentLabel(entity: EntityMetadata, table: string | undefined): readonly string[] | undefined {
  return table === undefined ? undefined : labelsOf(entity).get(table);
}
