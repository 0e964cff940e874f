import type { TableDefinition } from '../definition/definition.js';
import type { EntityInput } from '../forms/inputs.js';
import type { Source } from '../source/source.js';

/** A table at work. */
export interface Table {
  readonly definition: TableDefinition;
  readonly source: Source;
  /** Only for a table of entities. */
  readonly form?: {
    readonly inputs: readonly EntityInput[];
    /** Of all callers: the amounts whose minor units depend on the row's currency. */
    readonly amounts: readonly EntityInput[];
    readonly rulesClass: new () => object;
  };
}
