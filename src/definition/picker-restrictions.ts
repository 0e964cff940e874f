// An action's picker shows the same related rows as a column of the table, so that column's restrictions bind it too.
import type { Permission } from '../declare/context.js';
import { DeclarationError, within } from '../support/errors.js';
import { filterAsync } from '../support/objects.js';
import type { Column } from './definition.js';
import type { EntityField, EntitySchema } from './entity-schema.js';
import { hasLentOffer } from './linked-table.js';
import { covers } from './permissions.js';

type Offer = Column['options']['offer'];

function hopsOf({ relatedKey }: Column): EntityField['hops'] {
  return (relatedKey![0] as EntityField).hops;
}

export function pickedEntity(column: Column): EntitySchema['metadata'] {
  return hopsOf(column).at(-1)?.inverseEntityMetadata ?? (column.ownSchema as EntitySchema).metadata;
}

/** Finds the columns that follow the same relation as the picker. */
function twinsOf(picker: Column, columns: readonly Column[]): Column[] {
  const path = hopsOf(picker);
  const isSame = (other: EntityField['hops']): boolean =>
    other.length === path.length && other.every((hop, index) => hop === path[index]);
  return columns.filter((column) => column.relatedKey && isSame(hopsOf(column)));
}

/** Finds the columns whose offer binds the picker: those of its relation, or else of its entity unless one offers all. */
function bindingColumns(picker: Column, columns: readonly Column[]): readonly Column[] {
  const twins = twinsOf(picker, columns);
  if (twins.length > 0) return twins.filter(({ options }) => options.offer);
  const alike = columns.filter((column) => column.relatedKey && pickedEntity(column) === pickedEntity(picker));
  return alike.some(({ options }) => options.offer === 'all') ? [] : alike.filter(({ options }) => options.offer);
}

function inheritedOffer(picker: Column, columns: readonly Column[]): Offer {
  const binding = bindingColumns(picker, columns);
  const [offer, ...others] = new Set(binding.map(({ options }) => options.offer));
  if (others.length === 0 && !(offer === 'used' && picker.ownSchema)) return offer;
  const keys = binding.map(({ key }) => `"${key}"`).join(', ');
  throw new DeclarationError(`the table narrows these rows in ${keys}. Say which this picker may offer, with "offer".`);
}

/** Finds the columns that show what the picker shows. */
function showingColumns(picker: Column, columns: readonly Column[]): readonly Column[] {
  if (picker.ownSchema) return [];
  const twins = twinsOf(picker, columns);
  return twins.length > 0 ? twins : columns.filter((column) => covers(column, picker.field!));
}

/** The caller must be allowed the picker, a column that shows the same, and a column whose offer the picker takes. */
function combinedPermission(picker: Column, columns: readonly Column[]): Permission | undefined {
  const { permission: own, offer } = picker.options;
  const lending = offer || twinsOf(picker, columns).length > 0 ? [] : bindingColumns(picker, columns);
  const hurdles = [showingColumns(picker, columns), lending].filter(
    (group) => group.length > 0 && group.every(({ options }) => options.permission),
  );
  if (hurdles.length === 0) return own;
  return async (context) => {
    if (own && !(await own(context))) return false;
    for (const group of hurdles) {
      if ((await filterAsync(group, ({ options }) => options.permission!(context))).length === 0) return false;
    }
    return true;
  };
}

/** Only the label scopes of the table's own columns are run. */
function checkLabelScope({ field, options }: Column, columns: readonly Column[]): void {
  if (options.labelScope && !columns.some((column) => column.options.labelScope && column.field?.id === field!.id)) {
    throw new DeclarationError(
      'its "labelScope" would have no effect. Give the table a column with the same key, "label" and "labelScope".',
    );
  }
}

/** `columns` are the table's. A field that is no picker comes back as it is. */
export function withTableRestrictions(field: Column, columns: readonly Column[]): Column {
  if (!field.relatedKey) return field;
  return within(`column "${field.key}"`, () => {
    checkLabelScope(field, columns);
    // What `table` lends is only a default, so it gives way to the offer of the relation's own column.
    const twin = hasLentOffer(field.options)
      ? twinsOf(field, columns).find(({ options }) => options.offer && !hasLentOffer(options))
      : undefined;
    const offer = twin?.options.offer ?? field.options.offer ?? inheritedOffer(field, columns);
    return { ...field, options: { ...field.options, offer, permission: combinedPermission(field, columns) } };
  });
}
