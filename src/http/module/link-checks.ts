// Refuses a `table` or a `related` that does not fit the table which it names.
import { ActionType } from '../../declare/action.js';
import type { Column, TableActions, TableDefinition } from '../../definition/definition.js';
import { pickedEntity } from '../../definition/picker-restrictions.js';
import { reveals, valuePath } from '../../definition/read-paths.js';
import { entityClassOf, isServed } from '../../definition/resolve-actions.js';
import { reactionsOf } from '../../definition/resolve-reactions.js';
import { checkRelatedReads } from '../../definition/row-rules.js';
import type { Table } from '../../operations/table.js';
import { DeclarationError, suggest, within } from '../../support/errors.js';

type Linked = { readonly table: Table };
type Find = (name: string) => Linked;

/** Says whether the table shows the rows to which a relation column of `owner` leads. */
export function showsRowsOf({ table: { definition } }: Linked, column: Column, owner: TableDefinition): boolean {
  const sourceOf = ({ options }: TableDefinition): string => options.dataSource ?? 'default';
  return entityClassOf(definition) === pickedEntity(column).target && sourceOf(definition) === sourceOf(owner);
}

/** A picker's options carry the values that it fills, for every row on offer. */
function checkFills(picker: Column, siblings: readonly Column[], { name, columns, schema }: TableDefinition): void {
  const secrets = columns.filter(({ options }) => options.permission ?? options.writeOnly);
  for (const { key, options } of siblings) {
    const fill = reactionsOf(siblings).get(key)?.fillFrom;
    const path = fill?.key === picker.key && !options.permission && valuePath(fill.lookup.column, fill.lookup.schema);
    const secret = path && secrets.find((column) => reveals([path], column, schema));
    if (secret) {
      throw new DeclarationError(
        `the fillFrom of "${key}" would show "${secret.key}" to callers from whom the table "${name}" hides it. Give "${key}" a "permission".`,
      );
    }
  }
}

function checkColumn(column: Column, siblings: readonly Column[], own: TableDefinition, find: Find): void {
  const { table: name } = column.options;
  if (name === undefined) return;
  within(`column "${column.key}"`, () => {
    const other = find(name);
    if (!column.relatedKey) throw new DeclarationError('its relation cannot be read, so remove "table".');
    if (!showsRowsOf(other, column, own)) {
      throw new DeclarationError(
        `the table "${name}" does not show its ${pickedEntity(column).name} rows. Name one that does, or remove "table".`,
      );
    }
    checkRelatedReads(column, siblings, other.table.definition);
    checkFills(column, siblings, other.table.definition);
  });
}

/** Checks the `table` of the columns, of their lines and of the actions' inputs. */
export function checkLinks(own: TableDefinition, { inputs }: TableActions, find: Find): void {
  const inLines = own.columns.map(({ lines }) => lines?.columns ?? []);
  for (const siblings of [own.columns, ...inLines, ...inputs.values()])
    for (const column of siblings) checkColumn(column, siblings, own, find);
}

/** `actions` are missing where they are known only with a request. */
export function checkRelated(own: Linked, actions: TableActions | undefined, find: Find): void {
  const { definition } = own.table;
  const { related = [] } = definition.options;
  const hasPanel = actions?.list.some(
    (one) => one.type === ActionType.Detail && isServed(one, entityClassOf(definition)),
  );
  if (related.length > 0 && hasPanel === false)
    throw new DeclarationError("related needs the record panel. Add Action.detail() for the table's own entity.");
  for (const { table, by } of related) {
    within(`related "${table}"`, () => {
      const other = find(table).table.definition;
      if (other.columns.some(({ key, options }) => key === by && options.readableIf))
        throw new DeclarationError(
          `narrowing by "${by}" would give away what its readableIf hides. Remove one of the two.`,
        );
      const keys = other.columns
        .filter((column) => column.relatedKey && showsRowsOf(own, column, other))
        .map(({ key }) => key);
      if (keys.includes(by)) return;
      const advice = keys.length > 0 ? suggest(by, keys) : 'Give that table such a @RelationColumn.';
      throw new DeclarationError(`"${by}" is not a relation column of that table which leads to this one. ${advice}`);
    });
  }
}
