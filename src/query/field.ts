import type { Choice, ValueType } from '../wire/values.js';

/** A typed value of a row that can be read, searched or sorted. */
export interface Field {
  readonly id: string;
  readonly type: ValueType;
  /** The value is itself a list, as in an array column. */
  readonly list: boolean;
  /** It is reached through a to-many relation. */
  readonly many: boolean;
  /** Search boxes match its start, not any part of it. */
  readonly prefix?: boolean;
  /** Its column fills it up with spaces, which are not shown. */
  readonly padded?: boolean;
  /** A whole number that is shown as text, so that a part of it can be searched for. */
  readonly isCode?: boolean;
  /** The page rounds it to this many decimals. */
  readonly shownDecimals?: number;
  readonly currency?: string;
  readonly scale?: number;
  readonly choices?: readonly Choice[];
}

/** A request can search in a column or in a declared filter. */
export interface SearchTarget {
  /** A term may match any of these. */
  readonly searchFields: readonly Field[];
  /** Exact filters on a relation accept the related row's key beside its label. */
  readonly idField?: Field;
}

/** Says how to read what this caller types. */
export interface Reading {
  readonly locale: string;
  readonly timeZone: string;
  readonly ignoreAccents: boolean;
}

export function isNumeric(type: string): boolean {
  return type === 'integer' || type === 'float' || type === 'bigint' || type === 'decimal';
}

export function isTemporal(type: ValueType): boolean {
  return type === 'date' || type === 'time' || type === 'instant';
}
