// Says what a column's `permission` hides, and refuses the declarations that would give it away.
import type { Field } from '../query/field.js';
import { DeclarationError } from '../support/errors.js';
import type { Column } from './definition.js';

/** Says whether the field is the column's value, or lies behind its relation or inside its JSON. */
export function covers({ key, field, relatedKey, options }: Column, { id }: Field): boolean {
  const pathOf = (of: string | undefined): string | undefined => of?.split('#')[0];
  const hasParts = relatedKey !== undefined || field?.type === 'json';
  return pathOf(id) === pathOf(field?.id) || (hasParts && id.startsWith(`${options.field ?? key}.`));
}

export function checkPermissions(columns: readonly Column[], rowKey: readonly Field[]): void {
  const open = columns.filter(({ options }) => !options.permission);
  const shown = open.flatMap(({ kind, field }) => (kind === 'template' ? [] : (field?.id ?? [])));
  for (const secret of columns.filter(({ options }) => options.permission)) {
    const reveals = (field: Field): boolean => covers(secret, field) && !shown.includes(field.id);
    if (secret.kind !== 'template' && rowKey.some(reveals)) {
      throw new DeclarationError(
        `column "${secret.key}": a permission cannot hide the key, which is in each row's id.`,
      );
    }
    const leak = open.find(({ searchFields, orderFields }) => [...searchFields, ...orderFields].some(reveals));
    if (leak) {
      throw new DeclarationError(
        `column "${leak.key}" searches or sorts by what "${secret.key}" hides. Give it the same permission, or other fields.`,
      );
    }
  }
}

export function isListed({ options }: Column): boolean {
  return !options.formOnly && !options.writeOnly;
}

export function isExportable({ options }: Column): boolean {
  return options.exportable !== false;
}

export function checkWriteOnly(columns: readonly Column[], rowKey: readonly Field[]): void {
  const readable = columns.filter(({ options }) => !options.writeOnly);
  for (const secret of columns.filter(({ options }) => options.writeOnly)) {
    const reveals = (field: Field | undefined): boolean => field !== undefined && covers(secret, field);
    if (rowKey.some(reveals)) throw new DeclarationError(`column "${secret.key}": the key cannot be write-only.`);
    const leak = readable.find(({ field, currency, searchFields, orderFields }) =>
      [field, currency?.field, ...searchFields, ...orderFields].some(reveals),
    );
    if (leak) throw new DeclarationError(`column "${leak.key}" reads the write-only value of "${secret.key}".`);
  }
}
