import type { Scalar } from '../wire/values.js';

export type Comparison = 'eq' | 'lt' | 'lte' | 'gt' | 'gte';
/** All ignore case. `prefix` is `starts` for a column with `searchMode: 'prefix'`, which need not ignore accents. */
export type TextMatch = 'contains' | 'starts' | 'prefix' | 'ends' | 'equals';

/**
 * What a row must satisfy. `field` is a column's `field`, else its key; values are typed as in a row.
 *
 * A condition is true or false, never unknown: `not` keeps the rows whose value is null. An `and` of nothing is true
 * and an `or` of nothing is false. On a list, a condition holds when any one element satisfies it,
 * and an `and` of comparisons on one field is a range that a single element must fall in.
 */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly conditions: readonly Condition[] }
  | { readonly kind: 'not'; readonly condition: Condition }
  | { readonly kind: 'text'; readonly field: string; readonly match: TextMatch; readonly value: string }
  | { readonly kind: 'compare'; readonly field: string; readonly operator: Comparison; readonly value: Scalar }
  | { readonly kind: 'in'; readonly field: string; readonly values: readonly Scalar[] }
  | { readonly kind: 'present'; readonly field: string }
  | { readonly kind: 'custom'; readonly filter: string; readonly value: string };

export type FieldCondition = Extract<Condition, { field: string }>;

export type Direction = 'asc' | 'desc';

/** One term of an order. Without `nulls`, missing values sort the source's own way. */
export interface Sort {
  readonly field: string;
  readonly direction: Direction;
  readonly nulls?: 'first' | 'last';
}

/** A validated list request, whichever way it was spelt. */
export interface DataTableQuery {
  /** Every search and filter. */
  readonly where: Condition;
  /** The global search as typed, for sources with a search engine of their own. It is part of `where` too. */
  readonly search: string;
  readonly order: readonly Sort[];
  readonly offset: number;
  readonly limit: number;
}
