import type { DataTableContext } from '../../declare/context.js';
import type { TableDefinition } from '../../definition/definition.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { Lane } from './connection-budget.js';
import type { Database } from './database.js';
import type { Session } from './session.js';
import type { RowKey } from './sql/row-key.js';
import type { Sql } from './sql/sql.js';

/** This is enough to address the rows of an entity, be it the table's own or a related one. */
export interface KeyedAccess extends Pick<Access, 'sql' | 'key' | 'session'> {
  readonly schema: Pick<EntitySchema, 'metadata' | 'key'>;
}

/** Holds what one request needs to reach a table's rows: its scope, its SQL parameters and its connections. */
export interface Access {
  readonly table: TableDefinition;
  readonly schema: EntitySchema;
  readonly context: DataTableContext;
  readonly database: Database;
  readonly sql: Sql;
  readonly key: RowKey;
  /** This condition on the root alias admits the caller's rows. */
  readonly scope: string;
  /** Gives the condition that admits this caller's soft-deleted rows. Its first call runs the table's scope again. */
  readonly trashScope: () => Promise<string>;
  /** The scope sets these columns to one value each, so an index may start with them. */
  readonly scopeColumns: readonly string[];
  readonly session: Session;
}

export function inLane(access: Access, lane: Lane): Access {
  return { ...access, session: access.database.session({ ...access.session.terms!, lane }) };
}
