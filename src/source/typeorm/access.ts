import type { DataTableContext } from '../../declare/context.js';
import type { TableDefinition } from '../../definition/definition.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { Lane } from './connection-budget.js';
import type { Database } from './database.js';
import type { Session } from './session.js';
import type { RowKey } from './sql/row-key.js';
import type { Sql } from './sql/sql.js';

/** Enough to address the rows of an entity: the table's own, or a related one. */
export interface KeyedAccess extends Pick<Access, 'sql' | 'key' | 'session'> {
  readonly schema: Pick<EntitySchema, 'metadata' | 'key'>;
}

/** What every statement of one request is made from. */
export interface Access {
  readonly table: TableDefinition;
  readonly schema: EntitySchema;
  readonly context: DataTableContext;
  readonly database: Database;
  readonly sql: Sql;
  readonly key: RowKey;
  /** The condition on the root alias that admits this caller's rows. */
  readonly scope: string;
  /** Gives the condition that admits this caller's soft-deleted rows. Its first call runs the table's scope again. */
  readonly trashScope: () => Promise<string>;
  /** The table's own columns that the scope fixes, which an index may therefore start with. */
  readonly scopeColumns: readonly string[];
  readonly session: Session;
}

export function inLane(access: Access, lane: Lane): Access {
  return { ...access, session: access.database.session({ ...access.session.terms!, lane }) };
}
