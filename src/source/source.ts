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

export interface Page {
  readonly total: number;
  readonly filtered: number;
  readonly rows: SourceRow[];
}

export type OptionsQuery = Pick<DataTableQuery, 'where' | 'offset' | 'limit'>;

/** One caller's access to a table's rows, with the scope already applied. */
export interface Reader {
  page(query: DataTableQuery, selection: Selection): Promise<Page>;
  /** The same rows as `page`, where the counts are not needed. */
  rows(query: DataTableQuery, selection: Selection): Promise<SourceRow[]>;
  /** The column's distinct values among the rows in scope. `where` is on the column's own field. */
  distinct(column: Column, query: OptionsQuery): Promise<Option[]>;
}

export interface Source {
  open(hooks: DataTableHooks, context: DataTableContext): Promise<Reader>;
}
