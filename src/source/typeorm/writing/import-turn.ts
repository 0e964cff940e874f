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

class TableIsTaken extends Error {}

const anotherImport = (): RequestError => new RequestError(409, coded('anotherImport'));

/** An import that waits for a connection has no lock yet, and would get it once its twin has ended. */
const filesUnderWay = remembering((_: Connections) => new Set<string>());

/** Runs `work` once it has its turn. While it waits it holds no connection. */
export async function inTurn<Result>(
  access: Access,
  { hasKeys, keylessFile }: ImportTurn,
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  const { database, table, schema } = access;
  const tablePath = access.sql.tablePath(schema.metadata);
  // A tenant that is only inferred may have two names, which would let both imports in.
  const tenant = database.namedTenant ?? '';
  const { tryLock } = database.dialect;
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
