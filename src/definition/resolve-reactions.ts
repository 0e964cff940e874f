// Resolves `showIf`, `dependsOn` and `fillFrom`, by which a field reacts to the others of its class.
import type { ColumnDeclaration } from '../declare/column-options.js';
import { DeclarationError, suggest, within } from '../support/errors.js';
import { remembering } from '../support/objects.js';
import type { Scalar } from '../wire/values.js';
import type { Column } from './definition.js';
import { type EntityField, EntitySchema } from './entity-schema.js';
import { pickedEntity } from './picker-restrictions.js';
import { resolveColumn } from './resolve-column.js';

/** A lookup reads one value of the rows that a picker chooses from. */
export interface Lookup {
  readonly schema: EntitySchema;
  readonly column: Column;
}

/** Each `key` names another field of the same form. */
export interface Reactions {
  readonly showIf: readonly { readonly key: string; readonly values: readonly (Scalar | null)[] }[];
  /** The lookup is on the row that this field has chosen. */
  readonly dependsOn: readonly { readonly key: string; readonly lookup: Lookup }[];
  /** The lookup is on the row that the other field has chosen. */
  readonly fillFrom?: { readonly key: string; readonly lookup: Lookup };
}

export function reactingOption({ options }: Column): string | undefined {
  return (['showIf', 'dependsOn', 'fillFrom'] as const).find((name) => options[name] !== undefined);
}

function sibling(option: string, key: string, others: readonly Column[]): Column {
  const found = others.find((column) => column.key === key);
  if (!found) {
    const keys = others.map((column) => column.key);
    throw new DeclarationError(
      `"${option}" names "${key}", which is no other column of its class. ${suggest(key, keys)}`,
    );
  }
  if (!found.field || found.field.type === 'json' || found.lines || found.options.writeOnly) {
    throw new DeclarationError(
      `"${option}" cannot read "${key}". Name a plain value or a picker that is not write-only.`,
    );
  }
  return found;
}

function lookupOn(picker: Column, declaration: ColumnDeclaration): Lookup {
  const schema = new EntitySchema(pickedEntity(picker));
  return { schema, column: resolveColumn(declaration, schema) };
}

function resolveShowIf({ options }: Column, others: readonly Column[]): Reactions['showIf'] {
  return Object.entries(options.showIf ?? {}).map(([key, given]) => {
    const { field, relatedKey } = sibling('showIf', key, others);
    const values = [given].flat();
    if (values.length === 0 || given === undefined) throw new DeclarationError(`"showIf" has no value for "${key}".`);
    const valid = relatedKey ? undefined : field!.choices?.map(({ value }) => String(value));
    const wrong = valid && values.find((value) => value !== null && !valid.includes(String(value)));
    if (wrong !== undefined) {
      throw new DeclarationError(
        `"showIf" names "${wrong}", which is no choice of "${key}". ${suggest(String(wrong), valid!)}`,
      );
    }
    return { key, values };
  });
}

function resolveDependsOn(column: Column, others: readonly Column[]): Reactions['dependsOn'] {
  const { dependsOn = {} } = column.options;
  return Object.entries(typeof dependsOn === 'string' ? { [dependsOn]: dependsOn } : dependsOn).map(([key, path]) => {
    if (!column.relatedKey) throw new DeclarationError('"dependsOn" needs a picker. Use @RelationColumn, or "showIf".');
    const other = sibling('dependsOn', key, others);
    const kind = other.relatedKey ? 'relation' : other.field!.type === 'boolean' ? 'boolean' : 'text';
    const lookup = within('"dependsOn"', () => lookupOn(column, { key, kind, options: { field: path } }));
    const field = lookup.column.field as EntityField;
    const fits = other.relatedKey
      ? lookup.column.relatedKey && pickedEntity(lookup.column).tablePath === pickedEntity(other).tablePath
      : field.column && !field.list && !field.expression;
    if (!fits)
      throw new DeclarationError(
        `"dependsOn" cannot compare "${path}" with "${key}". Name a path to the same kind of value.`,
      );
    return { key, lookup };
  });
}

function resolveFillFrom(column: Column, others: readonly Column[]): Reactions['fillFrom'] {
  const { fillFrom, currency, valueType } = column.options;
  if (fillFrom === undefined) return undefined;
  const [key = '', ...steps] = fillFrom.split('.');
  const picker = sibling('fillFrom', key, others);
  if (!picker.relatedKey || picker.many || steps.length === 0) {
    throw new DeclarationError('"fillFrom" needs a picker of one row and a path on that row, such as "product.price".');
  }
  const kind = ['relation', 'number', 'money', 'boolean', 'date'].includes(column.kind) ? column.kind : 'text';
  const options = { field: steps.join('.'), valueType };
  const lookup = within('"fillFrom"', () => lookupOn(picker, { key: column.key, kind, options }));
  const { field, relatedKey } = lookup.column;
  if (
    field!.many ||
    (column.relatedKey && (column.many || !relatedKey || pickedEntity(lookup.column) !== pickedEntity(column)))
  ) {
    throw new DeclarationError(`"fillFrom" cannot put "${fillFrom}" into it. Name one value of the same kind.`);
  }
  // Whole numbers that fill an amount in minor units are minor units too.
  if (!column.stored || (field!.type !== 'integer' && field!.type !== 'bigint')) return { key, lookup };
  if (column.currency)
    throw new DeclarationError('"fillFrom" cannot tell the decimals of minor units. Use a fixed "currency".');
  return {
    key,
    lookup: lookupOn(picker, { key: column.key, kind, options: { ...options, currency, minorUnits: true } }),
  };
}

function checkFillsEnd(start: string, all: ReadonlyMap<string, Reactions>): void {
  const passed = new Set<string>();
  for (let key: string | undefined = start; key !== undefined; key = all.get(key)?.fillFrom?.key) {
    if (passed.has(key))
      throw new DeclarationError(`column "${key}": its "fillFrom" leads back to itself. Remove one.`);
    passed.add(key);
  }
}

/** Gives the reactions of one class's columns, by key. */
export const reactionsOf = remembering((columns: readonly Column[]): ReadonlyMap<string, Reactions> => {
  const all = new Map<string, Reactions>();
  for (const column of columns.filter(reactingOption)) {
    const others = columns.filter((other) => other !== column);
    within(`column "${column.key}"`, () =>
      all.set(column.key, {
        showIf: resolveShowIf(column, others),
        dependsOn: resolveDependsOn(column, others),
        fillFrom: resolveFillFrom(column, others),
      }),
    );
  }
  for (const key of all.keys()) checkFillsEnd(key, all);
  return all;
});
