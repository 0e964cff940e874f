import type { TableDefinition } from '../definition/definition.js';
import type { EntityInput } from '../forms/inputs.js';
import type { Source } from '../source/source.js';

/** A table joins its definition with the source of its rows. */
export interface Table {
  readonly definition: TableDefinition;
  readonly source: Source;
  /** Only a table of entities has a form. */
  readonly form?: {
    readonly inputs: readonly EntityInput[];
    /** These are the amounts whose minor units depend on the row's currency, whoever may see them. */
    readonly amounts: readonly EntityInput[];
    readonly rulesClass: new () => object;
  };
}
