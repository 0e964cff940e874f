import type { ColumnDeclaration } from '../declare/column-options.js';
import type { Field } from '../query/field.js';
import type { ColumnKind, ValueType } from '../wire/values.js';

export interface ColumnFields {
  readonly field: Field;
  readonly relatedKey?: readonly Field[];
  readonly idField?: Field;
}

/** A schema says what a table's rows are made of. Its methods throw a `DeclarationError` for what does not exist. */
export interface Schema {
  readonly key: readonly Field[];
  /** `hint` types a value that nothing else describes. */
  field(path: string, hint?: ValueType): Field;
  /** Makes a field that sorts the same text without regard to case and accents. */
  alphabetical(field: Field): Field;
  /** Makes a field that shows minor units as whole ones, of this currency or of the one that each row names. */
  wholeUnits(amount: Field, currency: string | Field | undefined): Field;
  columnFields(column: ColumnDeclaration): ColumnFields;
}

const TYPE_OF_KIND: Partial<Record<ColumnKind, ValueType>> = {
  number: 'float',
  money: 'decimal',
  boolean: 'boolean',
  date: 'instant',
};

export function suggestedType({ kind, options }: ColumnDeclaration): ValueType {
  return options.valueType ?? TYPE_OF_KIND[kind] ?? 'text';
}
