import type { ColumnDeclaration } from '../declare/column-options.js';
import type { Field } from '../query/field.js';
import { DeclarationError } from '../support/errors.js';
import type { ValueType } from '../wire/values.js';
import { type ColumnFields, type Schema, suggestedType } from './schema.js';

/** Describes rows that are plain objects, from an array or a handler. Only the columns say what they hold. */
export class PlainSchema implements Schema {
  readonly key: readonly Field[];
  private readonly fields = new Map<string, Field>();

  constructor(columns: readonly ColumnDeclaration[], key: string | readonly string[] = 'id') {
    // Columns go first, so that a key or a search field with the same path takes their type.
    columns.forEach((column) => this.columnFields(column));
    this.key = [key].flat().map((path) => this.field(path));
  }

  field(path: string, hint: ValueType = 'text'): Field {
    const field = this.fields.get(path) ?? { id: path, type: hint, list: false, many: false };
    this.fields.set(path, field);
    return field;
  }

  /** Arrays are sorted that way already, and a handler sorts as it likes. */
  alphabetical(field: Field): Field {
    return field;
  }

  wholeUnits(): Field {
    throw new DeclarationError('"minorUnits" needs an entity. Give the amounts in whole units.');
  }

  columnFields(column: ColumnDeclaration): ColumnFields {
    const { field: path = column.key, expression, aggregate, label = 'label' } = column.options;
    if (expression ?? aggregate) {
      throw new DeclarationError(`column "${column.key}" needs an entity for its expression or aggregate.`);
    }
    if (typeof label !== 'string' || column.options.labelScope) {
      throw new DeclarationError(`column "${column.key}" needs an entity for a label of several parts or values.`);
    }
    if (column.kind !== 'relation') return { field: this.field(path, suggestedType(column)) };
    const idField = this.field(`${path}.id`);
    return { field: this.field(`${path}.${label}`), idField, relatedKey: [idField] };
  }
}
