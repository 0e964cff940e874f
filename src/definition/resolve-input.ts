// Resolves the fields that an action asks for. Their class is no entity, but pickers and enums may borrow from the table's.
import type { ColumnDeclaration } from '../declare/column-options.js';
import { declaredColumns } from '../declare/metadata.js';
import { DeclarationError, within } from '../support/errors.js';
import { log } from '../support/log.js';
import { humanize } from '../support/names.js';
import type { Column } from './definition.js';
import { EntitySchema } from './entity-schema.js';
import { withLentOffer } from './linked-table.js';
import { PlainSchema } from './plain-schema.js';
import { resolveColumn } from './resolve-column.js';
import { rowRuleOf } from './row-rules.js';
import { isJoinable } from './unjoinable.js';

/** Gives the type that the compiler recorded for the property, if it was asked to record types. */
export function declaredType(inputClass: new () => object, key: string): unknown {
  return Reflect.getMetadata('design:type', inputClass.prototype as object, key);
}

function picker(declared: ColumnDeclaration, type: unknown, schema: EntitySchema, scoped: boolean): Column {
  const declaration = within(`column "${declared.key}"`, () => withLentOffer(declared));
  const { key, kind, options } = declaration;
  const { metadata } = schema;
  const relation = metadata.findRelationWithPropertyPath(options.field ?? key);
  // Its rows can be picked without a join.
  const unjoined = relation && !isJoinable(relation) ? relation : undefined;
  if (!options.entity && !unjoined && (options.field ?? relation)) {
    return resolveColumn(declaration, schema);
  }
  return within(`column "${key}"`, () => {
    const entity = options.entity?.() ?? unjoined?.inverseEntityMetadata.target ?? type;
    const picked = metadata.connection.entityMetadatas.find(({ target }) => target === entity);
    if (!picked) {
      throw new DeclarationError(`${metadata.name} has no such relation. Name one in "field", or set "entity".`);
    }
    if (options.labelScope || options.offer === 'used' || (scoped && !options.offer)) {
      throw new DeclarationError(`say which ${picked.name} rows it may offer, with "offer": 'all' or a function.`);
    }
    const ownSchema = new EntitySchema(picked);
    const fields = ownSchema.pickerFields(declaration);
    const unlisted = { searchFields: [], orderFields: [], globalSearchable: false };
    return { ...fields, ...unlisted, key, kind, options, ownSchema, title: humanize(key), many: type === Array };
  });
}

function plain(declaration: ColumnDeclaration, type: unknown, schema: EntitySchema): Column {
  const { key, kind, options } = declaration;
  if (kind === 'template') throw new DeclarationError(`column "${key}": a template cannot be filled in.`);
  const path = options.field ?? key;
  const borrows = (kind === 'choice' || kind === 'date') && schema.metadata.findColumnWithPropertyPathStrict(path);
  const namesake = borrows && !options.choices ? schema.field(path) : undefined;
  const isNumbered = kind === 'choice' && type === Number;
  const guessed = isNumbered ? 'float' : kind === 'date' && type === String ? 'date' : undefined;
  const own = {
    ...declaration,
    options: {
      ...options,
      valueType: options.valueType ?? namesake?.type ?? guessed,
      choices: options.choices ?? namesake?.choices,
    },
  };
  const column = resolveColumn(own, new PlainSchema([own]));
  const list = type === Array && column.field!.type !== 'json';
  return { ...column, many: list, field: { ...column.field!, list } };
}

/** A handler that takes the amount for a number would join it to another, instead of adding it. */
function warnOfUnion({ name }: new () => object, key: string): void {
  log.warn(
    `${name}.${key} gets its amount as text, because the compiler does not record a type such as "number | null". ` +
      `Set its "valueType" to 'float' for a number, or to 'decimal' for text.`,
  );
}

export function resolveInput(inputClass: new () => object, schema: EntitySchema, scoped: boolean): Column[] {
  return within(inputClass.name, () => {
    const declared = declaredColumns(inputClass);
    if (declared.length === 0) throw new DeclarationError('it has no fields. Add one, such as `@TextColumn() reason`.');
    return declared.map((column) => {
      if (column.options.edit)
        throw new DeclarationError(`column "${column.key}": an input has no lines. Remove "edit".`);
      if (rowRuleOf(column)) {
        throw new DeclarationError(
          `column "${column.key}": an input is in no row, so "${rowRuleOf(column)}" would have no effect. Use "permission".`,
        );
      }
      const type = declaredType(inputClass, column.key);
      if (type === Object && column.kind === 'money' && !column.options.valueType) warnOfUnion(inputClass, column.key);
      return column.kind === 'relation' ? picker(column, type, schema, scoped) : plain(column, type, schema);
    });
  });
}
