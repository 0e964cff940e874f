import type { EntityMetadata } from 'typeorm';
import type { Aggregate, ColumnDeclaration } from '../declare/column-options.js';
import { type Field, isNumeric, isTemporal } from '../query/field.js';
import { minorDigits, OTHER_MINOR_DIGITS } from '../support/currencies.js';
import { DeclarationError } from '../support/errors.js';
import { declaredLength } from '../support/typeorm-internals.js';
import type { ValueType } from '../wire/values.js';
import { isToMany, walkPath } from './entity-path.js';
import { type ColumnFields, type Schema, suggestedType } from './schema.js';
import {
  type EntityColumn,
  type EntityRelation,
  guessedStorage,
  isList,
  type Storage,
  storageOf,
  typeName,
  valueTypeOf,
} from './storage.js';
import { emptyField } from './empty-field.js';
import { lentLabel } from './linked-table.js';
import { checkJoinable, isJoinable } from './unjoinable.js';

/** An entity field also knows its place in the database. */
export interface EntityField extends Field {
  readonly hops: readonly EntityRelation[];
  readonly storage: Storage;
  readonly column?: EntityColumn;
  readonly expression?: (alias: string, writer: FieldWriter) => string;
  readonly isInsideJson?: boolean;
  /** If a label is made of many values, this entity holds them. */
  readonly labelledBy?: EntityMetadata;
  /** It sorts without regard to case and accents. */
  readonly alphabetical?: boolean;
  /** Its hops also lead through soft-deleted rows. */
  readonly throughDeleted?: boolean;
  /** It lies behind a relation that cannot be joined, and is always empty. */
  readonly isUnreachable?: boolean;
  readonly aggregate?: Aggregate;
  /** The id of a related row with a composite key is made of these parts. */
  readonly keyParts?: readonly EntityField[];
}

/** Writes the SQL of the fields that the module computes. */
export interface FieldWriter {
  insideJson(alias: string, column: EntityColumn, path: readonly string[], type: ValueType): string;
  label(alias: string, label: Pick<EntityField, 'id' | 'hops'>, parts: readonly EntityField[]): string;
  wholeUnits(alias: string, amount: EntityField, currency: string | EntityField | undefined): string;
}

/** Says whether the field is text that an index could not hold whole. */
export function isLongText({ storage, column }: EntityField): boolean {
  return (
    storage === 'text' &&
    column?.type !== undefined &&
    (/^(medium|long)?text$/.test(typeName(column)) || declaredLength(column) > 768)
  );
}

/** Says whether the field is a boolean in a `BIT(1)`, which statements read as an integer. */
export function isBit({ type, column }: Pick<EntityField, 'type' | 'column'>): boolean {
  return type === 'boolean' && column?.type === 'bit';
}

/** Says whether the field is an enum that has empty text among its values. */
export function hasEmptyMember(field: Field): boolean {
  const { storage, column } = field as EntityField;
  return storage === 'enum' && column?.enum?.includes('') === true;
}

const LABEL_PROPERTIES = ['name', 'title', 'label'];
const AGGREGATES: readonly Aggregate[] = ['count', 'sum', 'avg', 'min', 'max'];

export class EntitySchema implements Schema {
  readonly key: readonly EntityField[];
  /** This field stands for the whole primary key. Its values are row ids. */
  readonly rowId: EntityField;
  private readonly fields = new Map<string, EntityField>();
  /** A column has settled the type of the fields with these ids. */
  private readonly settled = new Set<string>();

  constructor(
    readonly metadata: EntityMetadata,
    key?: string | readonly string[],
    /** Keeps the labels of lines apart from their parent's, since one request has the label scopes of both. */
    private readonly labelPrefix = '',
  ) {
    if (key !== undefined && metadata.primaryColumns.length > 0) {
      throw new DeclarationError(`${metadata.name} has a primary key, so the "key" option does not apply. Remove it.`);
    }
    this.key = key === undefined ? this.keyOf([], metadata) : [key].flat().map((path) => this.field(path));
    if (this.key.length === 0) {
      throw new DeclarationError(`${metadata.name} has no primary key. Name its unique columns in the "key" option.`);
    }
    this.rowId = this.keep({ ...this.key[0]!, id: '#id', type: 'text', choices: undefined, keyParts: this.key });
  }

  /** Says whether any field is read from this entity's database table. */
  reads(entity: unknown): boolean {
    const written = this.metadata.connection.entityMetadatas.find(({ target }) => target === entity);
    const related = [...this.fields.values()].flatMap(({ hops }) => hops.map((hop) => hop.inverseEntityMetadata));
    return [this.metadata, ...related].some(({ tablePath }) => tablePath === written?.tablePath);
  }

  /** Finds a field that this schema has resolved. */
  resolved(field: Field | string): EntityField {
    return typeof field === 'string' ? this.fields.get(field)! : (field as EntityField);
  }

  field(path: string, hint?: ValueType): EntityField {
    // Only a column can declare that an integer is a boolean.
    return this.settled.has(path) ? this.resolved(path) : this.typedField(path, hint === 'boolean' ? undefined : hint);
  }

  alphabetical(field: Field): EntityField {
    return this.keep({ ...(field as EntityField), id: `${field.id}#alphabet`, alphabetical: true });
  }

  wholeUnits(given: Field, currency: string | Field | undefined): EntityField {
    const amount = given as EntityField;
    if (!isNumeric(amount.type) || amount.list || amount.column?.transformer) {
      throw new DeclarationError('"minorUnits" needs a number without a transformer.');
    }
    const byRow = typeof currency === 'object';
    return this.keep({
      id: `${amount.id}#whole:${byRow ? currency.id : minorDigits(currency)}`,
      hops: amount.aggregate || byRow ? [] : amount.hops,
      type: 'decimal',
      storage: 'decimal',
      list: false,
      many: amount.many,
      scale: byRow ? Math.max(...OTHER_MINOR_DIGITS.keys()) : minorDigits(currency),
      expression: (alias, writer) => writer.wholeUnits(alias, amount, currency as string | EntityField | undefined),
    });
  }

  /** Resolves the fields of a picker that chooses rows of this schema's own entity. */
  pickerFields({ options }: ColumnDeclaration): ColumnFields {
    const lent = lentLabel(this.metadata, options.table);
    const { label = lent?.length === 1 ? lent[0] : defaultLabel(this.metadata) } = options;
    if (typeof label !== 'string') throw new DeclarationError('without a relation, its "label" must be one path.');
    return {
      field: this.field(label),
      relatedKey: this.key,
      idField: this.key.length === 1 ? this.key[0] : this.rowId,
    };
  }

  private jsonField(
    path: string,
    hops: readonly EntityRelation[],
    column: EntityColumn,
    inside: readonly string[],
    hint: ValueType = 'text',
  ): EntityField {
    const type = hint === 'json' || hint === 'binary' ? 'text' : hint;
    const known = this.fields.get(path);
    return this.keep({
      id: known && known.type !== type ? `${path}#${type}` : path,
      hops,
      type,
      // Dates are ISO text there, which sorts as they do.
      storage: isTemporal(type) ? 'text' : type,
      list: false,
      many: hops.some(isToMany),
      isInsideJson: true,
      expression: (alias, writer) => writer.insideJson(alias, column, inside, type),
    });
  }

  /** One path with one value is that field itself, which indexes can serve. */
  private labelField(path: string, hops: readonly EntityRelation[], { key, options }: ColumnDeclaration): EntityField {
    const target = hops.at(-1)!.inverseEntityMetadata;
    const paths = [options.label ?? lentLabel(target, options.table) ?? defaultLabel(target)].flat();
    const all = paths.map((label) => this.field(`${path}.${label}`));
    const parts = all.filter(({ isUnreachable }) => !isUnreachable);
    if (all[0] && parts.length === 0) return all[0];
    const lists = parts.filter((part) => part.hops.slice(hops.length).some(isToMany));
    const entities = new Set(lists.map((part) => part.hops.at(-1)!.inverseEntityMetadata));
    if (parts.length === 0) throw new DeclarationError('its "label" names no path.');
    if (options.labelScope && entities.size !== 1) {
      throw new DeclarationError(
        '"labelScope" needs a "label" that leads through a list to one entity, such as "translations.name".',
      );
    }
    if (parts.length === 1 && lists.length === 0) return parts[0]!;
    const transformed = parts.find(({ column }) => column?.transformer);
    if (transformed)
      throw new DeclarationError(`"${transformed.id}" has a transformer, so it can only be a label by itself.`);
    const label = { id: `${path}.${paths.join('+')}#${this.labelPrefix}${key}`, hops };
    return this.keep({
      ...label,
      type: 'text',
      storage: 'text',
      list: false,
      many: hops.some(isToMany),
      labelledBy: [...entities][0],
      expression: (alias, writer) => writer.label(alias, label, parts),
    });
  }

  private typedField(path: string, hint: ValueType | undefined): EntityField {
    const { hops, column, inside } = walkPath(this.metadata, path);
    if (inside) return this.jsonField(path, hops, column!, inside, hint);
    if (column) return this.columnField(hops, column, hint);
    const example = `${path}.${defaultLabel(hops.at(-1)!.inverseEntityMetadata)}`;
    throw new DeclarationError(`"${path}" is a relation. Use @RelationColumn, or a path such as "${example}".`);
  }

  columnFields(declaration: ColumnDeclaration): ColumnFields {
    const { key, kind, options } = declaration;
    const { field: path = key, expression, aggregate } = options;
    const type = suggestedType(declaration);
    if (expression && (options.field ?? aggregate)) {
      throw new DeclarationError('an expression cannot be combined with "field" or "aggregate".');
    }
    if (expression) {
      const sql =
        typeof expression === 'string' ? (): string => expression : (alias: string): string => expression(alias);
      const field = { id: `=${key}`, type, storage: type, list: false, many: false, hops: [], expression: sql };
      return { field: this.keep({ ...field, scale: options.decimals }) };
    }
    if (aggregate) return { field: this.aggregateField(path, aggregate, type) };
    if (kind === 'relation') return this.relationFields(path, declaration);
    const field = this.typedField(path, type);
    this.settled.add(field.id);
    return { field };
  }

  private relationFields(path: string, declaration: ColumnDeclaration): ColumnFields {
    const { hops, column } = walkPath(this.metadata, path);
    if (column) throw new DeclarationError(`"${path}" is not a relation. Use another column decorator.`);
    const target = hops.at(-1)!.inverseEntityMetadata;
    const field = this.labelField(path, hops, declaration);
    if (!hops.every(isJoinable)) return { field };
    const relatedKey = this.keyOf(hops, target);
    if (relatedKey.length === 1) return { field, relatedKey, idField: relatedKey[0] };
    const whole = { id: `${path}#id`, type: 'text', choices: undefined, keyParts: relatedKey } as const;
    return { field, relatedKey, idField: this.keep({ ...relatedKey[0]!, ...whole }) };
  }

  private aggregateField(path: string, aggregate: Aggregate, hint: ValueType): EntityField {
    if (!AGGREGATES.includes(aggregate)) {
      throw new DeclarationError(`"${aggregate}" is not an aggregate. Use one of: ${AGGREGATES.join(', ')}.`);
    }
    const { hops, column } = walkPath(this.metadata, path);
    if (!hops.some(isToMany)) throw new DeclarationError(`"${aggregate}" needs a to-many path, and "${path}" is not.`);
    const single = { id: `${aggregate}(${path})`, many: false, list: false, aggregate, choices: undefined };
    if (aggregate === 'count') return this.keep({ ...single, hops, column, type: 'integer', storage: 'integer' });

    const value = this.typedField(path, hint);
    const fits = aggregate === 'sum' || aggregate === 'avg' ? isNumeric(value.type) : value.type !== 'json';
    if (!fits || value.list) throw new DeclarationError(`"${aggregate}" cannot be computed over "${path}".`);
    if (value.isUnreachable) return value;
    const average = aggregate === 'avg' && ({ type: 'float', storage: 'float', scale: undefined } as const);
    return this.keep({ ...value, ...single, ...average });
  }

  private keyOf(hops: readonly EntityRelation[], entity: EntityMetadata): EntityField[] {
    return entity.primaryColumns.map((column) => this.columnField(hops, column, undefined));
  }

  private columnField(hops: readonly EntityRelation[], column: EntityColumn, hint: ValueType | undefined): EntityField {
    const id = [...hops, column].map((member) => member.propertyPath).join('.');
    const known = this.fields.get(id);
    if (known && hint === undefined) return known;
    const storage = column.type ? storageOf(column) : guessedStorage(column, hint);
    const type = valueTypeOf(column, storage, hint);
    const list = isList(column);
    // Two columns may read one value as different types, and conditions tell them apart by the id.
    const second = this.settled.has(id) && !list && known!.type !== type;
    return this.keep({
      id: second ? `${id}#${type}` : id,
      hops,
      column,
      storage: isBit({ type, column }) ? 'integer' : storage,
      // Lists are searched as the text they show, whatever their elements are.
      type: list ? 'text' : type,
      list,
      padded:
        !list && !column.transformer && column.type !== undefined && /^(n?char|character)$/.test(typeName(column)),
      many: hops.some(isToMany),
      scale: type === storage ? (column.scale ?? undefined) : undefined,
      choices: column.enum?.map((value) => ({ value, label: String(value) })),
      expression: column.query,
    });
  }

  private keep(given: EntityField): EntityField {
    const field = checkJoinable(given.hops) ? given : emptyField(given);
    this.fields.set(field.id, field);
    return field;
  }
}

function defaultLabel(entity: EntityMetadata): string {
  const named = LABEL_PROPERTIES.find((name) => entity.columns.some((column) => column.propertyPath === name));
  return named ?? entity.primaryColumns[0]!.propertyPath;
}
