// Watches the statements of a write, so that it succeeds only by committing.
import { setTimeout as pause } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import type { TableDefinition } from '../../../definition/definition.js';
import { around, depthOf, type Method, setDepth } from '../../../support/typeorm-internals.js';
import type { HeldConnection } from '../connections.js';
import type { Dialect, Query } from '../dialects/dialect.js';
import { driverError } from '../failures.js';
import { DeadlockWatch } from './deadlock-watch.js';

const SETTLE_POLL_MS = 5;
const ROLLED_BACK = 'The transaction of this write has been rolled back.';

export class TransactionGuard {
  /** Runs a statement that is not watched. */
  readonly query: Query;
  /** A subscriber may still throw after the commit. */
  hasCommitted = false;
  private readonly runner: QueryRunner;
  private readonly depth: number;
  /** Set until the work has ended. */
  private onWrite?: (statement: string) => void;
  /**
   * A hook may swallow an error after which the database has given the transaction up. PostgreSQL would then answer
   * `COMMIT` with a rollback, and the others would commit each later statement by itself.
   */
  private lost?: { error: unknown };
  /** A hook that was left behind may go on at any time, and must never reach the connection again. */
  private abandoned?: Error;
  private rollback?: 'sent' | 'answered' | 'final';
  private running = 0;
  private lastActive = performance.now();
  /** The transactions that hooks have begun inside this one, and not ended. */
  private nested = 0;
  private deadlocks?: DeadlockWatch;

  constructor(
    private readonly dialect: Dialect,
    private readonly table: TableDefinition,
    private readonly held: HeldConnection,
  ) {
    const runner = (this.runner = held.runner);
    this.depth = depthOf(runner);
    this.query = runner.query.bind(runner);
  }

  /** Call it inside the transaction. `onWrite` hears of each statement that may write. */
  async watch<Result>(work: () => Promise<Result>, onWrite: (statement: string) => void): Promise<Result> {
    const { runner } = this;
    this.onWrite = onWrite;
    around(runner, 'query', (plain, text, ...rest) => this.send(plain, text as string, rest));
    around(runner, 'startTransaction', (plain, ...given) => (this.nested++, plain(...given)));
    around(runner, 'commitTransaction', (plain) => plain().then(() => this.nested--));
    around(runner, 'rollbackTransaction', (plain) => plain().finally(() => this.nested--));
    const deadlock = new Promise<never>((_, reject) => {
      this.deadlocks = new DeadlockWatch(this.dialect, this.table, this.held, {
        isIdle: () => this.running === 0 && this.onWrite !== undefined && !this.abandoned,
        lastActive: () => this.lastActive,
        abandon: (reason) => reject((this.abandoned = reason)),
      });
    });
    try {
      const result = await Promise.race([work().finally(() => this.finishHooks()), deadlock]);
      if (this.lost) throw this.lost.error;
      return result;
    } finally {
      this.onWrite = undefined;
      await this.deadlocks?.stop();
      // TypeORM would otherwise roll back only to the savepoint of the hook's transaction.
      if (this.abandoned) setDepth(runner, this.depth + 1);
    }
  }

  /** A subscriber that throws keeps TypeORM from rolling back, and the connection must not be given back like that. */
  async close(): Promise<void> {
    if (this.depth === 0 && depthOf(this.runner) > 0) await this.query('ROLLBACK').catch(() => undefined);
    this.lost = undefined;
    if (this.rollback) this.rollback = 'final';
  }

  private async send(plain: Method, text: string, rest: unknown[]): Promise<unknown> {
    const isInside = depthOf(this.runner) > this.depth;
    const rollsBack = /^\s*ROLLBACK\b/i.test(text);
    const ends = rollsBack && !this.onWrite && depthOf(this.runner) === this.depth + 1;
    const mayWrite = !/^\s*(SELECT|SAVEPOINT|RELEASE)\b/i.test(text);
    this.running++;
    try {
      if (this.deadlocks?.asking) await this.deadlocks.asking;
      if (this.abandoned && !ends) throw this.abandoned;
      if (this.lost && !rollsBack) throw this.lost.error;
      // The rest of a failed `Promise.all` would commit by itself. Only those who hear of the rollback may still write.
      if (mayWrite && this.rollback && this.rollback !== 'answered') throw new Error(ROLLED_BACK);
      if (mayWrite) this.onWrite?.(text);
      if (ends) this.rollback = 'sent';
      const result = await plain(text, ...rest);
      if (ends || /^\s*ROLLBACK\s+TO\b/i.test(text)) this.lost = undefined;
      if (text === 'COMMIT') this.hasCommitted = true;
      return result;
    } catch (error) {
      const cause = isInside && !ends && !this.lost && driverError(error);
      if (cause && (await this.dialect.endsTransaction(cause, this.query))) this.lost = { error };
      throw error;
    } finally {
      if (ends) this.rollback = 'answered';
      this.running--;
      this.lastActive = performance.now();
    }
  }

  /**
   * Waits for what the hooks have left running. A statement that nobody awaits may yet fail, and while a nested
   * transaction is open, our commit would end only that one.
   */
  private async finishHooks(): Promise<void> {
    const end = performance.now() + this.table.lockTimeoutMs;
    const isBusy = (): boolean => this.running > 0 || (this.nested > 0 && performance.now() < end);
    while (isBusy() && !this.abandoned) await pause(SETTLE_POLL_MS);
    this.held.beginEnding?.();
    if (this.nested > 0)
      throw (this.abandoned ??= new Error(`Table "${this.table.name}": a hook began a transaction and left it open.`));
  }
}
