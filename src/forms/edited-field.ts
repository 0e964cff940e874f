// Finds the type in which a form edits a column. Behind a transformer, the entity may hold another type than is stored.
import type { Column } from '../definition/definition.js';
import type { EntityField } from '../definition/entity-schema.js';
import { isStoredDay } from '../definition/entity-value.js';
import { asJson, type LoadedType, loadedType, type SimpleKind } from '../definition/loaded-type.js';
import { type EntityColumn, propertyType } from '../definition/storage.js';
import { canBuild } from '../definition/value-objects.js';
import { type Field, isNumeric } from '../query/field.js';
import { remembering } from '../support/objects.js';
import type { CellValue, ValueType } from '../wire/values.js';

const PLAIN_TYPES: unknown[] = [undefined, Object, String, Number, Boolean, BigInt, Date, Array];

/** The property is declared as a class, such as `Decimal`, which a transformer makes. */
export function hasValueObjectClass(column: EntityColumn): boolean {
  return column.transformer !== undefined && !PLAIN_TYPES.includes(propertyType(column));
}

function typeFor(kind: SimpleKind, shown: ValueType): ValueType {
  switch (kind) {
    case 'string':
      return shown;
    case 'number':
      return isNumeric(shown) || shown === 'boolean' || shown === 'instant' ? shown : 'float';
    case 'date':
      return shown === 'date' ? shown : 'instant';
    case 'bytes':
      return shown === 'boolean' ? shown : 'binary';
    default:
      return kind;
  }
}

const verdictsOn = remembering<LoadedType, Map<ValueType, boolean>>(() => new Map());

function isBuildable(field: EntityField, loaded: LoadedType): boolean {
  const verdicts = verdictsOn(loaded);
  if (!verdicts.has(field.type)) verdicts.set(field.type, canBuild(field, loaded));
  return verdicts.get(field.type)!;
}

/** JSON can keep any value, so there the column may say that it is a single one. */
function asksForScalar({ kind, field, options: { valueType, input } }: Column): boolean {
  return kind !== 'text' || field!.choices !== undefined || (valueType ?? input ?? 'textarea') !== 'textarea';
}

function objectField(column: Column, loaded: LoadedType): EntityField | undefined {
  const field = column.field as EntityField;
  if (loaded.kind === 'object' && !loaded.list && !isBuildable(field, loaded)) return undefined;
  if (loaded.list && field.choices) return { ...field, list: true };
  const shown = loaded.samples!.map(asJson).flatMap((sample): unknown => (field.list ? sample : [sample]));
  const isDocument = shown.some((sample) => typeof sample === 'object') || (loaded.list && !field.list);
  if (isDocument && !(loaded.kind === 'any' && asksForScalar(column))) return { ...field, type: 'json', list: false };
  return field.storage === 'instant' && field.type === 'text' ? { ...field, type: 'instant' } : field;
}

/** Gives `undefined` if a form cannot make what the entity holds. */
export function editedField(column: Column): EntityField | undefined {
  const field = column.field as EntityField;
  if (column.relatedKey || !field.column?.transformer || isStoredDay(field)) return field;
  const loaded = loadedType(field.column, field.choices);
  if (!loaded) {
    const isDeclared = column.options.valueType ? !hasValueObjectClass(field.column) : field.list;
    return isDeclared ? field : undefined;
  }
  const { kind, list = false, samples } = loaded;
  if (kind === 'object' || kind === 'any') return objectField(column, loaded);
  if (!samples || field.type === 'json') return field;
  // The entries of a list are lines of text, unless they are numbers.
  const keepsType = field.choices !== undefined || (list && kind !== 'number' && kind !== 'bigint');
  return { ...field, list: list || field.list, type: keepsType ? field.type : typeFor(kind, field.type) };
}

interface Editor {
  readonly column: Column;
  readonly field: Field;
}

/** The row holds an object where the form has a single value, so an edit would put text in its place. */
export function wouldFlatten({ column, field }: Editor, cell: CellValue | undefined): boolean {
  const isSingle = !column.relatedKey && !column.many && !field.list && field.type !== 'json';
  return isSingle && typeof cell === 'object' && cell !== null;
}
