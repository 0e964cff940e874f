// The transaction of a write: it waits for locks without holding up other writes, and succeeds only by committing.
import { setTimeout as pause } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import { around, depthOf } from '../../../support/typeorm-internals.js';
import type { Access, KeyedAccess } from '../access.js';
import type { HeldConnection } from '../connections.js';
import { driverError } from '../failures.js';
import { selectIds } from '../reading/load-rows.js';
import { ROOT } from '../sql/sql.js';
import { type EndListener, tell } from '../tenants/lent-transaction.js';
import { TransactionGuard } from './transaction-guard.js';

const LONGEST_PAUSE_MS = 250;

class RowIsBusy extends Error {}

export interface Transaction {
  readonly manager: EntityManager;
  /** An earlier attempt met a busy row. */
  readonly isRetry: boolean;
  /** Gives the ids of the rows that it has locked. If one is busy, the work starts again, so call it before any hook writes. */
  lock(access: KeyedAccess, where: string): Promise<string[]>;
  /** Calls `listener` once this work is committed or undone for good. In a transaction of the app's, that is after the request. */
  afterEnd(this: void, listener: EndListener): void;
  /** Called before each statement that may write. */
  onWrite?: (statement: string) => void;
}

interface Begun extends Pick<Transaction, 'afterEnd'> {
  readonly watch: TransactionGuard['watch'];
}

/** Runs one attempt: in a transaction of its own, or in a savepoint of the app's. */
async function transact<Result>(
  { database, table }: Access,
  held: HeldConnection,
  work: (manager: EntityManager, begun: Begun) => Promise<Result>,
): Promise<Result> {
  const [{ dialect }, { runner }] = [database, held];
  const guard = new TransactionGuard(dialect, table, held);
  const listeners: EndListener[] = [];
  const begin = async (manager: EntityManager): Promise<Result> => {
    await database.prepare(manager);
    return dialect.withLockTimeout(runner, table.lockTimeoutMs, () =>
      work(manager, { afterEnd: (listener) => listeners.push(listener), watch: guard.watch.bind(guard) }),
    );
  };
  const isNested = depthOf(runner) > 0;
  try {
    const result = await (
      database.isInAppTransaction
        ? database.enclose(runner, () => begin(runner.manager))
        : dialect.transaction(runner, table.lockTimeoutMs, begin)
    ).finally(() => guard.close());
    for (const listener of listeners) database.afterEnd(listener, isNested);
    return result;
  } catch (error) {
    for (const listener of listeners) tell(listener, guard.hasCommitted);
    throw error;
  }
}

/**
 * A write whose row is busy gives its connection back and tries again. One at a time may wait in the database instead,
 * where it keeps its turn on a row that is never free.
 */
export async function inTransaction<Result>(
  access: Access,
  work: (transaction: Transaction) => Promise<Result>,
  neverRestarts = false,
): Promise<Result> {
  const { database, table } = access;
  const [{ dialect }, { lockTimeoutMs, queueTimeoutMs }] = [database, table];
  const start = performance.now();
  const isBusy = (error: unknown): boolean => {
    const cause = driverError(error);
    return cause !== undefined && dialect.classify(cause) === 'busy';
  };
  for (let attempt = 0; ; attempt++) {
    // Reading the latest row waits for its lock. A retry first checks the scope, which must not wait.
    let readsLatest = attempt === 0;
    const lock: Transaction['lock'] = async (access, where) => {
      readsLatest = true;
      const ordered = ` ORDER BY ${access.key.columns(ROOT).join(', ')}${dialect.lockClause}`;
      if (neverRestarts) return selectIds(access, where, ordered);
      const early = attempt > 0 && performance.now() - start < LONGEST_PAUSE_MS;
      const waiting = early && database.connections.waitForLock(() => selectIds(access, where, ordered));
      if (waiting) return waiting;
      return selectIds(access, where, ordered + dialect.withoutWaiting).catch((error: unknown) => {
        throw isBusy(error) ? new RowIsBusy() : error;
      });
    };
    let hasBegun = false;
    try {
      return await database.write(queueTimeoutMs, (held) =>
        transact(access, held, (manager, { afterEnd, watch }) => {
          hasBegun = true;
          const transaction: Transaction = { manager, isRetry: attempt > 0, lock, afterEnd };
          if (database.isInAppTransaction)
            around(held.runner, 'query', (plain, text, ...rest) =>
              plain(readsLatest ? dialect.pastSnapshot(text as string) : text, ...rest),
            );
          return watch(
            () => work(transaction).finally(() => (readsLatest = false)),
            (statement) => transaction.onWrite?.(statement),
          );
        }),
      );
    } catch (error) {
      // SQLite takes its one lock as the transaction begins.
      if (!(error instanceof RowIsBusy) && (hasBegun || !isBusy(error))) throw error;
      const left = start + lockTimeoutMs - performance.now();
      if (left <= 0) throw new RequestError(409, coded('busy'));
      await pause(Math.min(left, Math.min(LONGEST_PAUSE_MS, 4 * 2 ** attempt) * (0.5 + Math.random() / 2)));
    }
  }
}
