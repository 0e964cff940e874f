import type { TableDefinition } from '../definition/definition.js';
import type { RowInputs } from '../forms/inputs.js';
import type { Source } from '../source/source.js';

/** A table joins its definition with the source of its rows. */
export interface Table {
  readonly definition: TableDefinition;
  readonly source: Source;
  /** Only a table of entities has a form. */
  readonly form?: RowInputs;
}
