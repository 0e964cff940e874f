import { hash } from 'node:crypto';
import type { EntityManager } from 'typeorm';
import type { Dictionary } from '../../../support/objects.js';

const NOT_IN_GALERA = 1235;

interface OpenTransaction {
  readonly manager: EntityManager;
  afterEnd(this: void, listener: () => void): void;
}

/**
 * Takes a lock until the transaction ends, or gives false at once. Each database and schema has locks of its own.
 * The `table` is quoted already.
 */
export type TryLock = (transaction: OpenTransaction, table: string, name: string) => Promise<boolean>;

export const lockOnPostgres: TryLock = async ({ manager }, table, name) => {
  const [row] = await manager.query<Dictionary[]>(
    'SELECT pg_try_advisory_xact_lock($1, CAST(CAST(CAST($2 AS regclass) AS oid) AS integer)) AS c0',
    [hash('sha256', name, 'buffer').readInt32BE(), table],
  );
  return row!.c0 === true;
};

/** The lock belongs to the session, so it is given back after the commit. */
export const lockOnMysql: TryLock = async ({ manager, afterEnd }, table, name) => {
  const full = `SHA2(CONCAT_WS('.', DATABASE(), '${hash('sha256', table + name)}'), 256)`;
  const connection = (await manager.queryRunner!.connect()) as { query(text: string, done: () => void): void };
  try {
    const [row] = await manager.query<Dictionary[]>(`SELECT GET_LOCK(${full}, 0) AS c0, ${full} AS c1`);
    if (Number(row!.c0) !== 1) return false;
    // The runner may be released next. The driver's own queue puts this before whatever the connection does then.
    afterEnd(() => void connection.query(`DO RELEASE_LOCK('${String(row!.c1)}')`, () => {}));
  } catch (error) {
    if ((error as { driverError?: { errno?: number } }).driverError?.errno !== NOT_IN_GALERA) throw error;
  }
  return true;
};
