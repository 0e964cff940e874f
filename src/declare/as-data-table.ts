import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { DeclarationError } from '../support/errors.js';
import { kebabCase } from '../support/names.js';
import { isObjectLiteral } from '../support/objects.js';
import { recordTable } from './metadata.js';
import type { DataTableOptions } from './options.js';

/**
 * Makes a class a table of `entity`'s rows. List it in any module's `providers` and it gets its routes.
 *
 * Example: `@AsDataTable(Town, { actions: [Action.edit()] })`.
 */
export function AsDataTable<Entity extends ObjectLiteral>(
  entity: EntityTarget<Entity>,
  options?: DataTableOptions,
): ClassDecorator;
/** Makes a class a table whose rows come from its own `handle(query, context)` method. */
export function AsDataTable(options: DataTableOptions): ClassDecorator;
export function AsDataTable(first: unknown, second: DataTableOptions = {}): ClassDecorator {
  const withoutEntity = isObjectLiteral(first);
  const options: DataTableOptions = withoutEntity ? first : second;
  return (tableClass) => {
    if (first === undefined) {
      throw new DeclarationError(`${tableClass.name}: the entity is undefined. Look for a circular import.`);
    }
    const name = options.name ?? kebabCase(tableClass.name.replace(/(Data)?Table$/, ''));
    recordTable(tableClass, { name, options, entity: withoutEntity ? undefined : (first as EntityTarget<object>) });
  };
}
