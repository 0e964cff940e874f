import type { DataTableContext } from '../../declare/context.js';
import type { TableDefinition } from '../../definition/definition.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { Session } from './database.js';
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
  readonly sql: Sql;
  readonly key: RowKey;
  /** The condition on the root alias that admits this caller's rows. */
  readonly scope: string;
  readonly session: Session;
}
