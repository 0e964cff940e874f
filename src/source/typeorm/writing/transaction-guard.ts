// Watches the statements of a write, so that it succeeds only by committing and never waits for itself.
import { setTimeout as pause } from 'node:timers/promises';
import type { QueryRunner } from 'typeorm';
import type { TableDefinition } from '../../../definition/definition.js';
import type { EntitySchema } from '../../../definition/entity-schema.js';
import { RequestError } from '../../../support/errors.js';
import { log } from '../../../support/log.js';
import { coded } from '../../../support/message.js';
import { around, connectionOf, depthOf, type Method, setDepth } from '../../../support/typeorm-internals.js';
import { type AppStatement, type HeldConnection, noConnection } from '../database.js';
import type { Dialect, Query } from '../dialects/dialect.js';
import { driverError } from '../failures.js';

const LOOK_AGAIN_MS = 500;
const STOP_WAIT_MS = 1000;
const SETTLE_POLL_MS = 5;
/** A wait that we cannot stop may last this many times as long as one that we can. Then the write gives way. */
const LAST_RESORT_FACTOR = 4;

const STALLED =
  'a hook is keeping its transaction waiting. If it writes through another connection, it may be waiting for its own lock: use context.manager.';
const ROLLED_BACK = 'The transaction of this write has been rolled back.';

const hasLasted = (since: number, ms: number): boolean => performance.now() - since >= ms;

function waitedForItself({ name, lockTimeoutMs }: TableDefinition): RequestError {
  const hint = `Table "${name}": a hook waited ${lockTimeoutMs} ms (lockTimeoutMs) on another connection for a lock of its own transaction, which was rolled back. Write through context.manager, not through an injected repository.`;
  return Object.assign(new RequestError(500, coded('ownLock')), { hint });
}

function waitedForPool({ name, queueTimeoutMs }: TableDefinition): RequestError {
  const hint = `Table "${name}": a hook waited ${queueTimeoutMs} ms (queueTimeoutMs) for a second connection, so its transaction was rolled back. Use context.manager, or a larger pool.`;
  return Object.assign(noConnection(queueTimeoutMs), { hint });
}

function keptAppWaiting({ name }: TableDefinition, ms: number): Error {
  return new Error(
    `This statement was stopped after ${ms} ms (lockTimeoutMs + queueTimeoutMs), because an idle hook of table "${name}" holds a lock that it needs. If the hook waits for this statement, run it through context.manager.`,
  );
}

function keptOthersWaiting({ name }: TableDefinition, ms: number): RequestError {
  const hint = `Table "${name}": an idle hook kept others waiting for a lock or a connection for ${ms} ms, so its transaction was rolled back. If the hook waits for them, do that work after the write.`;
  return Object.assign(new RequestError(500, coded('ownLock')), { hint });
}

export class TransactionGuard {
  /** Runs a statement that is not watched. */
  readonly query: Query;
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
  /** Our question to the database, which no other statement may come between. */
  private asking?: Promise<unknown>;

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
    let timer: NodeJS.Timeout | undefined;
    const deadlock = new Promise<never>((_, reject) => (timer = this.lookForDeadlock(reject)));
    try {
      const result = await Promise.race([work().finally(() => this.finishHooks()), deadlock]);
      if (this.lost) throw this.lost.error;
      return result;
    } finally {
      clearInterval(timer);
      this.onWrite = undefined;
      await this.asking;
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
      if (this.asking) await this.asking;
      if (this.abandoned && !ends) throw this.abandoned;
      if (this.lost && !rollsBack) throw this.lost.error;
      // The rest of a failed `Promise.all` would commit by itself. Only those who hear of the rollback may still write.
      if (mayWrite && this.rollback && this.rollback !== 'answered') throw new Error(ROLLED_BACK);
      if (mayWrite) this.onWrite?.(text);
      if (ends) this.rollback = 'sent';
      const result = await plain(text, ...rest);
      if (ends || /^\s*ROLLBACK\s+TO\b/i.test(text)) this.lost = undefined;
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

  /** The database sees no deadlock when a hook waits on a second connection for a lock that the first one holds. */
  private lookForDeadlock(fail: (error: Error) => void): NodeJS.Timeout {
    const { name, lockTimeoutMs } = this.table;
    let hasWarned = false;
    const look = (): void => {
      if (this.asking || this.running > 0 || this.abandoned || !hasLasted(this.lastActive, lockTimeoutMs)) return;
      if (!hasWarned) log.warn(`Table "${name}": ${STALLED}`);
      hasWarned = true;
      this.asking = this.endWaits(fail).finally(() => (this.asking = undefined));
    };
    return setInterval(look, Math.min(LOOK_AGAIN_MS, lockTimeoutMs / 4)).unref();
  }

  /**
   * A write that is known to await a statement that it blocks is rolled back. Where that is not known, the hook may be
   * merely slow. It then goes on, and the statement is stopped much later, which also frees a hook that does await it.
   */
  private async endWaits(fail: (error: Error) => void): Promise<void> {
    const { dialect, runner, table } = this;
    const { lockTimeoutMs, queueTimeoutMs } = table;
    const patienceMs = lockTimeoutMs + queueTimeoutMs;
    const longestMs = patienceMs * LAST_RESORT_FACTOR;
    const statements = [...this.held.appStatements];
    const ofHooks = statements.filter(({ startedBy }) => startedBy === runner);
    const isAwaited = (statement: AppStatement): boolean => statement.isAwaited && statement.startedBy === runner;
    const hasWaitedOnIdleHook = ({ since }: AppStatement, ms: number): boolean =>
      hasLasted(Math.max(since, this.lastActive), ms);
    const blocked = await this.blockedAmong(
      statements.filter((one) =>
        isAwaited(one) ? hasLasted(one.since, lockTimeoutMs) : hasWaitedOnIdleHook(one, patienceMs),
      ),
    );
    const blocksOtherClient =
      hasLasted(this.lastActive, longestMs) && (await dialect.hasBlockedFor(runner, longestMs).catch(() => false));
    const hasMovedOn = this.running > 0 || !this.onWrite;
    if (hasMovedOn) return;

    // The pool may be full of writes that each wait for one more connection.
    const starved = statements.filter((one) => this.held.appStatements.has(one) && !connectionOf(one.runner));
    if (blocked.some(isAwaited)) this.abandoned = waitedForItself(table);
    else if (starved.some((one) => isAwaited(one) && hasLasted(one.since, queueTimeoutMs)))
      this.abandoned = waitedForPool(table);
    else if (blocksOtherClient || starved.some((one) => hasWaitedOnIdleHook(one, longestMs)))
      this.abandoned = keptOthersWaiting(table, longestMs);
    if (this.abandoned) {
      fail(this.abandoned);
      // The hook's statements would otherwise go through once the lock is free, though the request has failed.
      for (const statement of this.held.appStatements)
        if (statement.startedBy === runner) statement.withdraw(this.abandoned);
    }
    const stopped = this.abandoned ? await this.blockedAmong(ofHooks) : blocked;
    for (const statement of stopped) {
      statement.withdraw(this.abandoned ?? keptAppWaiting(table, patienceMs));
      if (this.held.appStatements.has(statement)) await dialect.stopBlocked(statement.runner).catch(() => undefined);
    }
    await Promise.race([Promise.allSettled(stopped.map(({ ended }) => ended)), pause(STOP_WAIT_MS, 0, { ref: false })]);
  }

  /** Asks the database which of these statements are waiting for a lock of this write. */
  private async blockedAmong(statements: readonly AppStatement[]): Promise<AppStatement[]> {
    const { tableName } = (this.table.schema as EntitySchema).metadata;
    const blocked: AppStatement[] = [];
    for (const statement of statements)
      if (await this.dialect.isBlocked(statement, this.runner, tableName).catch(() => false)) blocked.push(statement);
    return blocked.filter((statement) => this.held.appStatements.has(statement));
  }
}
