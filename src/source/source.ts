import type { DataTableContext } from '../declare/context.js';
import type { DataTableHooks } from '../declare/hooks.js';
import type { Column } from '../definition/definition.js';
import type { DataTableQuery } from '../query/query.js';
import type { CellValue, Option } from '../wire/values.js';

export interface SourceRow {
  readonly id: string;
  /** By column key, typed as on the wire but neither escaped nor sanitized. */
  readonly values: Record<string, CellValue>;
  /** Present when the selection asked for entities. */
  entity?: object;
}

export interface Selection {
  readonly columns: readonly Column[];
  /** Loading entities costs a further statement, so it is done only for hooks that take one. */
  readonly entities: boolean;
}

/** A row's values in the terms of an order, written the source's own way. */
export type Position = readonly (string | null)[];

export interface PageQuery extends DataTableQuery {
  /** The columns whose `summary` is wanted. */
  readonly summarized?: readonly Column[];
  /** Asks for `edges`. A source that can seek starts at the position; any other goes by `offset`. */
  readonly cursor?: { readonly position?: Position; readonly backwards?: boolean };
}

/** How long one statement took, and what it was for. */
export interface Timing {
  readonly step: string;
  readonly ms: number;
}

export interface Page {
  readonly total: number;
  readonly filtered: number;
  readonly rows: SourceRow[];
  readonly summary?: Record<string, CellValue>;
  /** Which counts are only lower bounds. */
  readonly atLeast?: { readonly total: boolean; readonly filtered: boolean };
  readonly edges?: { readonly first: Position; readonly last: Position };
  /** After a seek: whether more rows follow in its direction. */
  readonly more?: boolean;
}

/** Which rows, in which order. */
export type Matching = Omit<DataTableQuery, 'offset' | 'limit'>;

export interface Batches {
  readonly count: number;
  readonly batches: AsyncGenerator<SourceRow[]>;
}

export type OptionsQuery = Pick<DataTableQuery, 'where' | 'offset' | 'limit'>;

/** One caller's access to a table's rows, with the scope already applied. */
export interface Reader {
  page(query: PageQuery, selection: Selection): Promise<Page>;
  /** The same rows as `page`, where the counts are not needed. */
  rows(query: DataTableQuery, selection: Selection): Promise<SourceRow[]>;
  /** Every matching row, a few at a time. */
  everything(query: Matching, selection: Selection, signal: AbortSignal): Promise<Batches>;
  /** The column's distinct values among the rows in scope. `where` is on the column's own field. */
  distinct(column: Column, query: OptionsQuery): Promise<Option[]>;
}

export interface Source {
  open(hooks: DataTableHooks, context: DataTableContext, timings: Timing[]): Promise<Reader>;
  forgetCounts?(): void;
}
