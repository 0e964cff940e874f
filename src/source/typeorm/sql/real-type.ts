// Where a column is not what its entity says, statements follow the column. `learnColumns` must have run before.
import type { EntityField } from '../../../definition/entity-schema.js';
import { isNumeric } from '../../../query/field.js';
import type { Sql } from './sql.js';

/** Gives the field with its column's true type, if the entity takes it for text or an enum. */
export function withRealType(sql: Sql, field: EntityField): EntityField {
  const storage = sql.realColumn(field)?.storage;
  if (!storage || field.list || (field.storage !== 'text' && field.storage !== 'enum')) return field;
  // An engine that accepts any text for an enum also compares it as text.
  return storage === 'enum' && sql.dialect.blanksBadEnums ? field : { ...field, storage };
}

/** Tells whether an enum can be compared with this text. PostgreSQL refuses any but its real members. */
export function fitsEnum(sql: Sql, field: EntityField, text: string): boolean {
  const members = sql.realColumn(field)?.members;
  if (members?.includes(text)) return true;
  if (members && !sql.dialect.blanksBadEnums) return false;
  return field.column?.enum?.map(String).includes(text) ?? true;
}

/** Tells whether a comparison written from the entity's declaration agrees with the order of the real column. */
export function comparesAsItSorts(sql: Sql, field: EntityField): boolean {
  const real = sql.realColumn(field);
  if (!real) return true;
  const { isNullable, enum: declared, type } = field.column!;
  if ((real.isNullable && !isNullable) || type === 'set') return false;
  if (field.storage === 'enum') return JSON.stringify(real.members) === JSON.stringify(declared?.map(String));
  if (real.storage === 'enum') return !sql.dialect.blanksBadEnums;
  return !(real.storage === 'text' && isNumeric(field.storage));
}
