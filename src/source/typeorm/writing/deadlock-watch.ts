// Ends the deadlocks that the database cannot see: a hook waits, on a second connection, for what its own write holds.
import { setTimeout as pause } from 'node:timers/promises';
import type { TableDefinition } from '../../../definition/definition.js';
import type { EntitySchema } from '../../../definition/entity-schema.js';
import { RequestError } from '../../../support/errors.js';
import { log } from '../../../support/log.js';
import { coded } from '../../../support/message.js';
import { connectionOf } from '../../../support/typeorm-internals.js';
import type { AppStatement } from '../app-statements.js';
import type { HeldConnection } from '../connections.js';
import type { Dialect } from '../dialects/dialect.js';
import { noConnection } from '../queueing.js';

const LOOK_AGAIN_MS = 500;
const STOP_WAIT_MS = 1000;
/** A wait that we cannot stop may last this many times as long as one that we can. Then the write gives way. */
const LAST_RESORT_FACTOR = 4;

const STALLED =
  'a hook is keeping its transaction waiting. If it writes through another connection, it may be waiting for its own lock: use context.manager.';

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

export interface WatchedWrite {
  /** Its work goes on, and has no statement on its way. */
  isIdle(): boolean;
  lastActive(): number;
  /** Fails the write without waiting for its hook. */
  abandon(reason: Error): void;
}

export class DeadlockWatch {
  /** Our question to the database, which no other statement may come between. */
  asking?: Promise<unknown>;
  private readonly timer: NodeJS.Timeout;
  private hasWarned = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly table: TableDefinition,
    private readonly held: HeldConnection,
    private readonly write: WatchedWrite,
  ) {
    this.timer = setInterval(() => this.look(), Math.min(LOOK_AGAIN_MS, table.lockTimeoutMs / 4)).unref();
  }

  async stop(): Promise<void> {
    clearInterval(this.timer);
    await this.asking;
  }

  private look(): void {
    const { name, lockTimeoutMs } = this.table;
    if (this.asking || !this.write.isIdle() || !hasLasted(this.write.lastActive(), lockTimeoutMs)) return;
    if (!this.hasWarned) log.warn(`Table "${name}": ${STALLED}`);
    this.hasWarned = true;
    this.asking = this.endWaits().finally(() => (this.asking = undefined));
  }

  /**
   * A write that is known to await a statement that it blocks is rolled back. Where that is not known, the hook may be
   * merely slow. It then goes on, and the statement is stopped much later, which also frees a hook that does await it.
   */
  private async endWaits(): Promise<void> {
    const { dialect, table, write } = this;
    const { runner } = this.held;
    const { lockTimeoutMs, queueTimeoutMs } = table;
    const patienceMs = lockTimeoutMs + queueTimeoutMs;
    const longestMs = patienceMs * LAST_RESORT_FACTOR;
    const statements = [...this.held.appStatements];
    const ofHooks = statements.filter(({ startedBy }) => startedBy === runner);
    const isAwaited = (statement: AppStatement): boolean => statement.isAwaited && statement.startedBy === runner;
    const hasWaitedOnIdleHook = ({ since }: AppStatement, ms: number): boolean =>
      hasLasted(Math.max(since, write.lastActive()), ms);
    const blocked = await this.blockedAmong(
      statements.filter((one) =>
        isAwaited(one) ? hasLasted(one.since, lockTimeoutMs) : hasWaitedOnIdleHook(one, patienceMs),
      ),
    );
    const blocksOtherClient =
      hasLasted(write.lastActive(), longestMs) && (await dialect.hasBlockedFor(runner, longestMs).catch(() => false));
    if (!write.isIdle()) return;

    // The pool may be full of writes that each wait for one more connection.
    const starved = statements.filter((one) => this.held.appStatements.has(one) && !connectionOf(one.runner));
    let reason: Error | undefined;
    if (blocked.some(isAwaited)) reason = waitedForItself(table);
    else if (starved.some((one) => isAwaited(one) && hasLasted(one.since, queueTimeoutMs)))
      reason = waitedForPool(table);
    else if (blocksOtherClient || starved.some((one) => hasWaitedOnIdleHook(one, longestMs)))
      reason = keptOthersWaiting(table, longestMs);
    if (reason) {
      write.abandon(reason);
      // The hook's statements would otherwise go through once the lock is free, though the request has failed.
      for (const statement of this.held.appStatements) if (statement.startedBy === runner) statement.withdraw(reason);
    }
    const stopped = reason ? await this.blockedAmong(ofHooks) : blocked;
    for (const statement of stopped) {
      statement.withdraw(reason ?? keptAppWaiting(table, patienceMs));
      if (this.held.appStatements.has(statement)) await dialect.stopBlocked(statement.runner).catch(() => undefined);
    }
    await Promise.race([Promise.allSettled(stopped.map(({ ended }) => ended)), pause(STOP_WAIT_MS, 0, { ref: false })]);
  }

  /** Asks the database which of these statements are waiting for a lock of this write. */
  private async blockedAmong(statements: readonly AppStatement[]): Promise<AppStatement[]> {
    const { tableName } = (this.table.schema as EntitySchema).metadata;
    const blocked: AppStatement[] = [];
    for (const statement of statements)
      if (await this.dialect.isBlocked(statement, this.held.runner, tableName).catch(() => false))
        blocked.push(statement);
    return blocked.filter((statement) => this.held.appStatements.has(statement));
  }
}
