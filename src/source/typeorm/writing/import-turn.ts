// Keeps imports apart. Neither could see the other's new rows before they are committed, so both would create them.
import { hash } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { type Dictionary, remembering } from '../../../support/objects.js';
import type { ImportTurn } from '../../source.js';
import type { Access } from '../access.js';
import type { Connections } from '../connections.js';
import { MysqlDialect } from '../dialects/mysql.js';
import { PostgresDialect } from '../dialects/postgres.js';
import { driverError } from '../failures.js';
import { inTransaction, type Transaction } from './transaction.js';

const ASK_AGAIN_MS = 100;
const NOT_IN_GALERA = 1235;

/** Takes a lock until the transaction ends, or gives false at once. Each database and schema has locks of its own. */
type TryLock = (transaction: Transaction, tablePath: string, name: string) => Promise<boolean>;

class TableIsTaken extends Error {}

const anotherImport = (): RequestError => new RequestError(409, coded('anotherImport'));

/** An import that waits for a connection has no lock yet, and would get it once its twin has ended. */
const filesUnderWay = remembering((_: Connections) => new Set<string>());

const lockOnPostgres: TryLock = async ({ manager }, tablePath, name) => {
  const table = tablePath.split('.').map((part) => manager.connection.driver.escape(part));
  const [row] = await manager.query<Dictionary[]>(
    'SELECT pg_try_advisory_xact_lock($1, CAST(CAST(CAST($2 AS regclass) AS oid) AS integer)) AS c0',
    [hash('sha256', name, 'buffer').readInt32BE(), table.join('.')],
  );
  return row!.c0 === true;
};

/** The lock belongs to the session, so it is given back after the commit. */
const lockOnMysql: TryLock = async ({ manager, afterEnd }, tablePath, name) => {
  const full = `SHA2(CONCAT_WS('.', DATABASE(), '${hash('sha256', tablePath + name)}'), 256)`;
  const connection = (await manager.queryRunner!.connect()) as { query(text: string, done: () => void): void };
  try {
    const [row] = await manager.query<Dictionary[]>(`SELECT GET_LOCK(${full}, 0) AS c0, ${full} AS c1`);
    if (Number(row!.c0) !== 1) return false;
    // The runner may be released next. The driver's own queue puts this before whatever the connection does then.
    afterEnd(() => void connection.query(`DO RELEASE_LOCK('${String(row!.c1)}')`, () => {}));
  } catch (error) {
    if (driverError(error)?.errno !== NOT_IN_GALERA) throw error;
  }
  return true;
};

/** SQLite has one writer at a time anyway. */
function tryLockFor({ database: { dialect } }: Access): TryLock | undefined {
  return dialect instanceof PostgresDialect
    ? lockOnPostgres
    : dialect instanceof MysqlDialect
      ? lockOnMysql
      : undefined;
}

/** Runs `work` once it has its turn. While it waits it holds no connection. */
export async function inTurn<Result>(
  access: Access,
  { hasKeys, keylessFile }: ImportTurn,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const { database, table, schema } = access;
  const { tablePath } = schema.metadata;
  // A tenant that is only inferred may have two names, which would let both imports in.
  const tenant = database.namedTenant ?? '';
  const tryLock = tryLockFor(access);
  const locked = async (transaction: Transaction): Promise<Result> => {
    const isTaken = async (name: string): Promise<boolean> =>
      tryLock !== undefined && !(await tryLock(transaction, tablePath, JSON.stringify([tenant, name])));
    if (keylessFile && (await isTaken(keylessFile))) throw anotherImport();
    if (hasKeys && (await isTaken('keys'))) throw new TableIsTaken();
    return work(transaction);
  };

  const files = filesUnderWay(database.connections);
  const file = JSON.stringify([database.countedFor, tablePath, tenant, keylessFile]);
  if (files.has(file)) throw anotherImport();
  if (keylessFile) files.add(file);
  const end = performance.now() + table.lockTimeoutMs + table.queueTimeoutMs;
  try {
    for (;;) {
      try {
        return await inTransaction(access, locked, true);
      } catch (error) {
        if (!(error instanceof TableIsTaken)) throw error;
        if (performance.now() >= end) throw anotherImport();
        await pause(ASK_AGAIN_MS * (1 + Math.random()));
      }
    }
  } finally {
    files.delete(file);
  }
}
