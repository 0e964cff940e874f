// The transaction of a write: it waits for locks without holding up other writes, and succeeds only by committing.
import { setTimeout as pause } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { RequestError } from '../../../support/errors.js';
import { coded } from '../../../support/message.js';
import type { Access, KeyedAccess } from '../access.js';
import { driverError } from '../failures.js';
import { selectIds } from '../reading/load-rows.js';
import { ROOT } from '../sql/sql.js';
import { TransactionGuard } from './transaction-guard.js';

const LONGEST_PAUSE_MS = 250;

class RowIsBusy extends Error {}

export interface Transaction {
  readonly manager: EntityManager;
  /** An earlier attempt met a busy row. */
  readonly isRetry: boolean;
  /** Gives the ids of the rows that it has locked. If one is busy, the work starts again, so call it before any hook writes. */
  lock(access: KeyedAccess, where: string): Promise<string[]>;
  /** Called before each statement that may write. */
  onWrite?: (statement: string) => void;
}

/**
 * A write whose row is busy gives its connection back and tries again. One at a time may wait in the database instead,
 * where it keeps its turn on a row that is never free.
 */
export async function inTransaction<Result>(
  { database, table }: Access,
  work: (transaction: Transaction) => Promise<Result>,
  neverRestarts = false,
): Promise<Result> {
  const [{ dialect }, { lockTimeoutMs, queueTimeoutMs }] = [database, table];
  const start = performance.now();
  const isBusy = (error: unknown): boolean => {
    const cause = driverError(error);
    return cause !== undefined && dialect.classify(cause) === 'busy';
  };
  for (let attempt = 0; ; attempt++) {
    const lock: Transaction['lock'] = async (access, where) => {
      const ordered = ` ORDER BY ${access.key.columns(ROOT).join(', ')}${dialect.lockClause}`;
      if (neverRestarts) return selectIds(access, where, ordered);
      const early = attempt > 0 && performance.now() - start < LONGEST_PAUSE_MS;
      const waiting = early && database.waitForLock(() => selectIds(access, where, ordered));
      if (waiting) return waiting;
      return selectIds(access, where, ordered + dialect.withoutWaiting).catch((error: unknown) => {
        throw isBusy(error) ? new RowIsBusy() : error;
      });
    };
    let hasBegun = false;
    try {
      return await database.write(queueTimeoutMs, (held) => {
        const guard = new TransactionGuard(dialect, table, held);
        const begun = (manager: EntityManager): Promise<Result> => {
          hasBegun = true;
          const transaction: Transaction = { manager, isRetry: attempt > 0, lock };
          return dialect.withLockTimeout(held.runner, lockTimeoutMs, () =>
            guard.watch(
              () => work(transaction),
              (statement) => transaction.onWrite?.(statement),
            ),
          );
        };
        return dialect.transaction(held.runner, lockTimeoutMs, begun).finally(() => guard.close());
      });
    } catch (error) {
      // SQLite takes its one lock as the transaction begins.
      if (!(error instanceof RowIsBusy) && (hasBegun || !isBusy(error))) throw error;
      const left = start + lockTimeoutMs - performance.now();
      if (left <= 0) throw new RequestError(409, coded('busy'));
      await pause(Math.min(left, Math.min(LONGEST_PAUSE_MS, 4 * 2 ** attempt) * (0.5 + Math.random() / 2)));
    }
  }
}
