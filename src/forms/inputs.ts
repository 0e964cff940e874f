// Works out the inputs of forms: those of a table's rows, and those that an action asks for.
import { ActionType } from '../declare/action.js';
import type { Column, TableDefinition } from '../definition/definition.js';
import { clearedBy, hasOddJunction, isToMany } from '../definition/entity-path.js';
import type { EntityField } from '../definition/entity-schema.js';
import { attempt, loadedFrom, transformed } from '../definition/loaded-type.js';
import { reactingOption, type Reactions, reactionsOf } from '../definition/resolve-reactions.js';
import { type EntityColumn, type EntityRelation, ownerOf, storageOf } from '../definition/storage.js';
import type { Reading } from '../query/field.js';
import { readBoolean } from '../query/typed-boolean.js';
import { cellValue } from '../source/cell-value.js';
import { DeclarationError, within } from '../support/errors.js';
import { log } from '../support/log.js';
import type { Message } from '../support/message.js';
import { type Dictionary, isScalar } from '../support/objects.js';
import type { CellValue } from '../wire/values.js';
import { type Capacity, capacityOf } from './capacity.js';
import { editedField, hasValueObjectClass } from './edited-field.js';
import { demandsValue, hasRule, type Rule, rulesOf } from './rules.js';

/** An input is one field of any form. */
export interface Input {
  readonly column: Column;
  readonly field: EntityField;
  /** Only a picker has a relation. */
  readonly relation?: object;
  /** A foreign key may hold only what this column, the picker of its relation, offers. */
  readonly chosenBy?: Column;
  readonly nullable: boolean;
  readonly hasDefault: boolean;
  /** This is the default if a form can show it, and otherwise `null`. */
  readonly constantDefault: CellValue;
  readonly required: boolean;
  readonly capacity: Capacity;
  readonly tableRules: readonly Rule[];
  readonly entityRules: readonly Rule[];
  readonly reactions?: Reactions;
  /** A relation with `edit` is no picker, and has a form for each of its lines. */
  readonly lines?: RowInputs;
}

/** This input writes to a property of the table's entity. */
export interface EntityInput extends Input {
  readonly member: EntityColumn | EntityRelation;
  readonly relation?: EntityRelation;
  readonly editable: boolean;
  readonly creatable: boolean;
}

/** Holds the inputs of a table's rows, or of their lines. */
export interface RowInputs {
  readonly inputs: readonly EntityInput[];
  /** For one caller, these are the inputs that a permission has taken out of `inputs`. */
  readonly hidden?: readonly EntityInput[];
  /** These are the amounts whose minor units depend on the row's currency, whoever may see them. */
  readonly amounts: readonly EntityInput[];
  readonly rulesClass: new () => object;
}

/** A form as one caller may fill it in. It may be for a row, a cell, a bulk edit, a file or an action. */
export interface Form<Kind extends Input = EntityInput> {
  readonly inputs: readonly Kind[];
  /** These cannot be posted here, but fields react to them, and they to fields. */
  readonly others: readonly Kind[];
  /** So it is with these, of which the caller must not learn. */
  readonly hidden: readonly Kind[];
  /** This class carries the validation rules and the `@Transform` decorators. */
  readonly rulesClass: new () => object;
  /** Gives the refusal of a posted key that is not among the inputs. */
  readonly strayMessage: (key: string) => Message;
  readonly reading: Pick<Reading, 'locale' | 'timeZone'>;
  readonly mostInList: number;
}

/** The field holds a list, even if only a transformer makes it one. */
export function holdsList({ column, field }: Pick<Input, 'column' | 'field'>): boolean {
  return column.many || field.list;
}

/** An unticked box and an empty list are values, so such a field is never left empty. */
function hasBlankValue({ column, field }: Pick<Input, 'column' | 'field'>): boolean {
  return holdsList({ column, field }) || (!column.relatedKey && field.type === 'boolean');
}

function memberOf({ kind, field, relatedKey, stored, options }: Column): EntityColumn | EntityRelation | undefined {
  if (kind === 'template' || ((kind === 'url' || kind === 'image') && !options.input)) return undefined;
  const { hops, column, expression, aggregate } = (relatedKey?.[0] ?? stored ?? field) as EntityField;
  if (relatedKey) return hops.length === 1 ? hops[0] : undefined;
  return hops.length > 0 || expression || aggregate ? undefined : column;
}

function accessOfColumn(column: EntityColumn, { options }: Column) {
  const automatic = column.isCreateDate || column.isUpdateDate || column.isDeleteDate || column.isVersion;
  // An app may fill such an object in a hook, so a form asks for it only when told to.
  const opaque = hasValueObjectClass(column) && !options.valueType;
  // A line of text cannot stand for these elements.
  const nested = column.isArray && ['date', 'instant', 'json', 'binary'].includes(storageOf(column));
  const writable = !(
    automatic ||
    opaque ||
    nested ||
    column.isGenerated ||
    column.asExpression ||
    column.isDiscriminator
  );
  return {
    editable: writable && column.isUpdate && !column.isPrimary,
    creatable: writable && column.isInsert,
    nullable: column.isNullable,
    hasDefault: column.default !== undefined,
    capacity: capacityOf(column),
  };
}

function accessOfRelation(relation: EntityRelation) {
  // The other side of a one-to-one owns the link, and would be left with two. A tree follows only its parents.
  const owned = !relation.isOneToOneNotOwner && !relation.isTreeChildren && relation.persistenceEnabled;
  // TypeORM writes null for a child's lazy relation when its key is a property too.
  const inverse = relation.isOneToMany ? relation.inverseRelation : undefined;
  const writable = owned && !(inverse?.isLazy && inverse.joinColumns.some(({ isVirtual }) => !isVirtual));
  const keys = isToMany(relation) ? [] : relation.joinColumns;
  return {
    editable: writable && !hasOddJunction(relation) && keys.every((column) => !column.isPrimary && column.isUpdate),
    creatable: writable,
    nullable: clearedBy(relation) !== relation || keys.every((column) => column.isNullable),
    hasDefault: keys.some((column) => column.default !== undefined),
    capacity: {},
  };
}

/** Lines are changed in place, so it does not matter which side has the key. */
function accessOfLines(relation: EntityRelation) {
  return { ...accessOfRelation(relation), editable: true, creatable: true, hasDefault: false };
}

function constantDefaultOf(field: EntityField): CellValue {
  const column = field.column!;
  if (field.list || field.type === 'json') return null;
  // A box has no empty state in which to leave the choice to the database.
  const isSql = typeof column.default === 'function' && field.type === 'boolean';
  const stored: unknown = isSql ? (column.default as () => string)().replace(/^b?'(.*)'$/, '$1') : column.default;
  if (!isScalar(stored)) return null;
  if (!column.transformer) return isSql ? (readBoolean(String(stored)) ?? null) : cellValue(field, stored);
  const loaded = loadedFrom(column, isSql && field.storage === 'boolean' ? readBoolean(String(stored)) : stored);
  if (loaded === undefined || field.type === 'boolean') return cellValue(field, loaded);
  // Posted back, the shown value must give the default again, which a hash would not.
  return attempt(() => String(transformed(column, loaded))) === String(stored) ? cellValue(field, loaded) : null;
}

function warnOfUnknownType({ name, options }: TableDefinition, tableClass: unknown, { key }: Column): void {
  const writes = [...(options.actions ?? [])].some(({ settings }) =>
    [ActionType.Edit, ActionType.Create].includes(settings.type),
  );
  if (!writes && !('configureActions' in (tableClass as { prototype: object }).prototype)) return;
  log.warn(
    `Table "${name}": column "${key}" is read-only, because a form cannot tell how to make what its transformer loads. ` +
      'If that is a plain value, give the column its "valueType". If not, set "readOnly".',
  );
}

/** Says whether the entity holds the amount's currency as the database does. If not, a form could only guess its decimals. */
export function showsCurrency({ stored, currency }: Column): boolean {
  if (!stored || !currency) return true;
  const { column } = currency.field as EntityField;
  return column !== undefined && column.isSelect && !column.transformer;
}

/** A line must not be able to leave its parent, nor to take rows from another line. */
function checkLineInput({ column, member, relation, editable, creatable }: EntityInput, parent: EntityRelation): void {
  const back = parent.inverseRelation;
  const isLink = back !== undefined && (member === back || back.joinColumns.includes(member as EntityColumn));
  if ((editable || creatable) && (isLink || relation?.isOneToMany)) {
    const reason = isLink ? 'a line gets its parent from the form' : 'a line cannot have a one-to-many picker';
    throw new DeclarationError(`column "${column.key}": ${reason}. Remove it, or set "readOnly".`);
  }
}

function resolveLineInputs(table: TableDefinition, { key, lines, options }: Column): RowInputs {
  const rulesClass = options.edit!;
  return within(`column "${key}": ${rulesClass.name}`, () => {
    const inputs = resolveInputs({ ...table, columns: lines!.columns }, rulesClass);
    for (const input of inputs) checkLineInput(input, lines!.relation);
    const amounts = inputs.filter(({ column }) => column.stored && column.currency && showsCurrency(column));
    return { inputs, amounts, rulesClass };
  });
}

/** Reactions are worked out on the entity, before it is saved. */
function checkReactions(column: Column, columns: readonly Column[]): void {
  const { showIf = [], dependsOn = [], fillFrom } = reactionsOf(columns).get(column.key) ?? {};
  const keys = [column, ...showIf, ...dependsOn, ...(fillFrom ? [fillFrom] : [])].map(({ key }) => key);
  const computed = columns.find((other) => keys.includes(other.key) && !memberOf(other));
  if (computed) {
    throw new DeclarationError(
      `column "${column.key}": "${reactingOption(column)}" works only among the fields of a form, and no form has "${computed.key}".`,
    );
  }
}

export function resolveInputs(table: TableDefinition, tableClass: unknown): EntityInput[] {
  return table.columns.flatMap((column) => {
    if (reactingOption(column)) checkReactions(column, table.columns);
    const member = memberOf(column);
    const { readOnly, hideWhenUpdating, hideWhenCreating, editInPlace, writeOnly } = column.options;
    if (!member && (editInPlace ?? writeOnly) && !(column.field as EntityField | undefined)?.isUnreachable) {
      const option = editInPlace ? 'editInPlace' : 'writeOnly';
      throw new DeclarationError(`column "${column.key}": no form can write it, so it cannot be "${option}".`);
    }
    if (!member) return [];
    const relation = 'relationType' in member ? member : undefined;
    const access = relation
      ? (column.lines ? accessOfLines : accessOfRelation)(relation)
      : accessOfColumn(member as EntityColumn, column);
    const isFixed = (typeof readOnly !== 'function' && Boolean(readOnly)) || !showsCurrency(column);
    const isOpen = !isFixed && (access.editable || access.creatable);
    const edited = isOpen ? editedField(column) : undefined;
    if (isOpen && !edited) warnOfUnknownType(table, tableClass, column);
    const field = edited ?? (column.field as EntityField);
    const linked = relation ? undefined : (member as EntityColumn).relationMetadata;
    const chosenBy = linked && table.columns.find((other) => memberOf(other) === linked);
    if (chosenBy?.lines && isOpen) {
      throw new DeclarationError(`column "${column.key}" could take another row's "${chosenBy.key}". Set "readOnly".`);
    }
    const tableRules = rulesOf(tableClass, column.key);
    const entityRules = rulesOf(ownerOf(member), member.propertyName);
    const canBeBlank = access.nullable || access.hasDefault || hasBlankValue({ column, field });
    return {
      ...access,
      column,
      field,
      member,
      relation,
      chosenBy,
      constantDefault: relation || writeOnly ? null : constantDefaultOf((column.stored ?? field) as EntityField),
      tableRules,
      entityRules,
      reactions: reactionsOf(table.columns).get(column.key),
      lines: column.lines && resolveLineInputs(table, column),
      editable: access.editable && !isFixed && !hideWhenUpdating,
      creatable: access.creatable && !isFixed && !hideWhenCreating,
      // A foreign key may be left to the picker of its relation.
      required: !(canBeBlank || chosenBy) || demandsValue(tableRules) || demandsValue(entityRules),
    };
  });
}

/** In an action's input, a field with a rule is required unless it is `@IsOptional()`. One without rules is optional. */
export function resolveActionInputs(
  inputClass: new () => object,
  declared: readonly Column[],
  inWords = (column: Column): Column => column,
): Input[] {
  const blank = new inputClass() as Dictionary;
  return declared.map(inWords).map((column) => {
    const field = { hops: [], storage: column.field!.type, ...column.field } as EntityField;
    const tableRules = rulesOf(inputClass, column.key);
    const blankIsValue = hasBlankValue({ column, field });
    const optional = tableRules.length === 0 || hasRule(tableRules, 'conditionalValidation');
    const required = blankIsValue ? demandsValue(tableRules) : !optional;
    return {
      column,
      field,
      required,
      relation: column.relatedKey,
      nullable: !required && !blankIsValue,
      hasDefault: false,
      constantDefault: column.relatedKey ? null : cellValue(field, blank[column.key]),
      capacity: {},
      tableRules,
      entityRules: [],
      reactions: reactionsOf(declared).get(column.key),
    };
  });
}

/** A child can belong to one row only, so a list of children cannot be given to many. */
export function isBulkInput({ editable, relation, lines }: EntityInput): boolean {
  return editable && !lines && !relation?.isOneToMany;
}

export function isPicker({ relation, lines }: Input): boolean {
  return relation !== undefined && !lines;
}
