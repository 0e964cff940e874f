import { type Field, isNumeric, isTemporal } from '../query/field.js';
import type { Storage } from './storage.js';

interface EmptyField extends Field {
  readonly storage: Storage;
  readonly isInsideJson: boolean;
  readonly isUnreachable: true;
  readonly hops: readonly never[];
  readonly expression: () => string;
}

/** `NULL` alone has no type on PostgreSQL, and cannot be sorted by. */
function typedNull({ type }: Field): string {
  return isNumeric(type) ? 'NULLIF(0, 0)' : type === 'boolean' ? 'NULLIF(TRUE, TRUE)' : "NULLIF('', '')";
}

/** Stands in for a field that no join leads to. */
export function emptyField(field: Field): EmptyField {
  const { id, choices } = field;
  const type = field.type === 'json' || field.type === 'binary' ? 'text' : field.type;
  return {
    id,
    type,
    choices,
    storage: isNumeric(type) ? 'integer' : type === 'boolean' ? type : 'text',
    // Dates are compared as text, as they are inside JSON.
    isInsideJson: isTemporal(type),
    isUnreachable: true,
    hops: [],
    list: false,
    many: false,
    expression: () => typedNull(field),
  };
}
