// Keeps imports apart. Neither could see the other's new rows before they are committed, so both would create them.
import { setTimeout as pause } from 'node:timers/promises';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { remembering } from '../../../support/objects.js';
import type { ImportTurn } from '../../source.js';
import type { Access } from '../access.js';
import type { Connections } from '../connections.js';
import { inTransaction, type Transaction } from './transaction.js';

const ASK_AGAIN_MS = 100;
// A file that is sent again right after a cancel finds its twin still rolling back.
const ROLLBACK_WAIT_MS = 2000;

class TableIsTaken extends Error {}

const anotherImport = (): RequestError => new RequestError(409, coded('anotherImport'));

/** An import that waits for a connection has no lock yet, and would get it once its twin has ended. */
const filesUnderWay = remembering((_: Connections) => new Map<string, Promise<unknown>>());

async function isUndone(twin: Promise<unknown>): Promise<boolean> {
  try {
    await Promise.race([twin, pause(ROLLBACK_WAIT_MS, undefined, { ref: false })]);
    return false;
  } catch {
    return true;
  }
}

async function untilItsTurn<Result>(
  access: Access,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const end = performance.now() + access.table.lockTimeoutMs + access.table.queueTimeoutMs;
  for (;;) {
    try {
      return await inTransaction(access, work, true);
    } catch (error) {
      if (!(error instanceof TableIsTaken)) throw error;
      if (performance.now() >= end) throw anotherImport();
      await pause(ASK_AGAIN_MS * (1 + Math.random()));
    }
  }
}

/** Runs `work` once it has its turn. While it waits it holds no connection. */
export async function inImportTurn<Result>(
  access: Access,
  { hasKeys, keylessFile }: ImportTurn,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const { database, schema } = access;
  const tablePath = access.sql.tablePath(schema.metadata);
  // A tenant that is only inferred may have two names, which would let both imports in.
  const tenant = database.namedTenant ?? '';
  const { tryLock } = database.dialect;
  const files = filesUnderWay(database.connections);
  const file = JSON.stringify([database.countedFor, tablePath, tenant, keylessFile]);
  const twin = files.get(file);
  if (twin && (!(await isUndone(twin)) || files.has(file))) throw anotherImport();

  const locked = async (transaction: Transaction): Promise<Result> => {
    const isTaken = async (name: string): Promise<boolean> =>
      tryLock !== undefined && !(await tryLock(transaction, tablePath, JSON.stringify([tenant, name])));
    // An undone twin may give its lock back a moment later.
    if (keylessFile && (await isTaken(keylessFile))) throw twin ? new TableIsTaken() : anotherImport();
    if (hasKeys && (await isTaken('keys'))) throw new TableIsTaken();
    return work(transaction);
  };
  const running = untilItsTurn(access, locked).finally(() => files.delete(file));
  if (keylessFile) files.set(file, running);
  return running;
}
