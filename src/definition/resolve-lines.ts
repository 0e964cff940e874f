// Resolves a relation column's `edit` class against the related entity.
import type { ColumnDeclaration } from '../declare/column-options.js';
import { declaredColumns } from '../declare/metadata.js';
import { DeclarationError, within } from '../support/errors.js';
import type { Column, Lines } from './definition.js';
import { type EntityField, EntitySchema } from './entity-schema.js';
import { checkPermissions, checkWriteOnly } from './permissions.js';
import type { EntityRelation } from './storage.js';
import { checkStrayMetadata } from './stray-metadata.js';

type ParentFields = Pick<Column, 'field' | 'relatedKey'>;

function editedRelation({ options }: ColumnDeclaration, { relatedKey }: ParentFields): EntityRelation {
  const [relation, further] = (relatedKey?.[0] as Partial<EntityField> | undefined)?.hops ?? [];
  if (!relation || further || !(relation.isOneToMany || relation.isOneToOne)) {
    throw new DeclarationError(
      '"edit" needs a one-to-many or one-to-one relation of the table\'s own entity. Remove it to get a picker.',
    );
  }
  if (relation.isTreeChildren || !relation.persistenceEnabled || relation.inverseEntityMetadata.tableType === 'view') {
    throw new DeclarationError('"edit" cannot write a tree, a view or a relation without persistence. Remove it.');
  }
  const idle = (['offer', 'dependsOn', 'fillFrom', 'input', 'editInPlace'] as const).find((name) => options[name]);
  if (idle) throw new DeclarationError(`with "edit" it is no picker, so "${idle}" would have no effect. Remove it.`);
  return relation;
}

function checkLineOptions({ key, options }: ColumnDeclaration): void {
  if (options.edit) throw new DeclarationError(`column "${key}": a line cannot have lines. Remove its "edit".`);
  if (options.readableIf ?? options.writableIf) {
    throw new DeclarationError(
      `column "${key}": a line has no "readableIf" or "writableIf". Put the rule on the column with "edit", or use "permission".`,
    );
  }
  if (options.editInPlace) throw new DeclarationError(`column "${key}": a line is in no list. Remove "editInPlace".`);
  if (options.currencyField && options.summary && options.summary !== 'count') {
    throw new DeclarationError(
      `column "${key}": a total of lines would mix currencies. Remove "summary", or "currencyField".`,
    );
  }
}

function checkLineColumn(
  { key, field, stored, currency, options }: Column,
  relation: EntityRelation,
  parent: ParentFields,
): void {
  if (
    stored &&
    currency &&
    (currency.field as EntityField).hops[0] === relation.inverseRelation &&
    relation.inverseRelation
  ) {
    throw new DeclarationError(
      `column "${key}": "minorUnits" cannot follow the parent's currency. Keep the currency in the line, or store decimals.`,
    );
  }
  const [own, label] = [field, parent.field] as (EntityField | undefined)[];
  const isLabel =
    own?.column !== undefined && own.column === label!.column && own.hops.length + 1 === label!.hops.length;
  if (isLabel && (options.permission ?? options.writeOnly)) {
    throw new DeclarationError(`column "${key}" is hidden, but labels each line. Give the relation another "label".`);
  }
}

export function resolveLines(
  declaration: ColumnDeclaration,
  parent: ParentFields,
  resolveColumn: (declaration: ColumnDeclaration, schema: EntitySchema) => Column,
): Lines {
  const relation = editedRelation(declaration, parent);
  const fieldsClass = declaration.options.edit!;
  const declared = typeof fieldsClass === 'function' ? declaredColumns(fieldsClass) : [];
  if (declared.length === 0) {
    throw new DeclarationError('"edit" needs a class with columns, such as `@NumberColumn() quantity`.');
  }
  return within(fieldsClass.name, () => {
    checkStrayMetadata(
      fieldsClass.prototype as object,
      'a column',
      fieldsClass.name,
      'Give the column a "permission".',
    );
    declared.forEach(checkLineOptions);
    const schema = new EntitySchema(relation.inverseEntityMetadata, undefined, `${declaration.key}.`);
    const columns = declared.map((column) => resolveColumn(column, schema));
    for (const column of columns) checkLineColumn(column, relation, parent);
    checkPermissions(columns, schema.key);
    checkWriteOnly(columns, schema.key);
    return { relation, schema, columns };
  });
}
