import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { clientLeft, RequestError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { coded } from '../../support/message.js';
import { around, connectionOf, onEachRunner } from '../../support/typeorm-internals.js';
import { isAwaitedByWrite, runAsWrite } from './awaited-by-write.js';
import { ConnectionBudget } from './connection-budget.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectFor } from './dialects/dialect-for.js';
import { Catalog } from './indexes/catalog.js';
import { CountMemory } from './reading/count-memory.js';
import type { Session, Terms } from './session.js';
import { SharedConnection } from './shared-connection.js';

const DEFAULT_POOL_SIZE = 10;
const CATALOG_WAIT_MS = 10_000;
const STOP_AGAIN_MS = 200;
const QUICK_STOPS = 5;

/** A statement that the app has sent on a pooled connection of its own, and that has not been answered yet. */
export interface AppStatement {
  readonly runner: QueryRunner;
  readonly text: string;
  readonly since: number;
  readonly ended: Promise<unknown>;
  /** The connection of the write whose hook began the code that sent it, if one did. */
  readonly startedBy?: QueryRunner;
  /** That write is known to be waiting for it. */
  isAwaited: boolean;
  /** Keeps it from being sent, if it is still waiting for the pool. If the database stops it, `reason` replaces the driver's error. */
  withdraw(reason: Error): void;
}

export interface HeldConnection {
  readonly runner: QueryRunner;
  readonly appStatements: ReadonlySet<AppStatement>;
  /** A write calls it when only its commit or rollback is left. On SQLite, the app's calls wait from then on. */
  readonly beginEnding?: () => void;
}

function poolSizeOf(dataSource: DataSource): number {
  const { extra, poolSize } = dataSource.options as {
    poolSize?: number;
    extra?: { max?: number; connectionLimit?: number };
  };
  return Number(extra?.max ?? extra?.connectionLimit ?? poolSize) || DEFAULT_POOL_SIZE;
}

function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason as Error);
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    work.then(resolve, reject);
  });
}

export function noConnection(queueTimeoutMs: number): RequestError {
  return new RequestError(503, coded('noConnection', { max: queueTimeoutMs }));
}

/** Runs `wait` with a signal that aborts when the client leaves, or has queued for too long. */
async function queueing<Result>(
  { queueTimeoutMs, signal }: Terms,
  wait: (patience: AbortSignal) => Promise<Result>,
): Promise<Result> {
  if (signal?.aborted) throw clientLeft();
  const patience = new AbortController();
  const leave = (): void => patience.abort(clientLeft());
  const timer = setTimeout(() => patience.abort(noConnection(queueTimeoutMs)), queueTimeoutMs);
  signal?.addEventListener('abort', leave);
  try {
    return await wait(patience.signal);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', leave);
  }
}

/** A data source with its dialect. All its tables share one. */
export class Database {
  readonly dialect: Dialect;
  readonly counts = new CountMemory();
  readonly catalog: Catalog;
  private readonly budget: ConnectionBudget;
  /** Takes the place of the budget where there is no pool. */
  private readonly shared?: SharedConnection;
  /** Set while app code runs on a connection of ours: what it asks of a table must not wait for that one. */
  private readonly holding = new AsyncLocalStorage<HeldConnection & { valid: boolean }>();
  private readonly ownRunners = new WeakSet<QueryRunner>();
  private readonly appStatements = new Set<AppStatement>();
  /** Says whether a write may wait for a lock on its connection, and leave another one for the rest. */
  private canSpareWriter: boolean;

  constructor(readonly dataSource: DataSource) {
    this.dialect = dialectFor(dataSource.options);
    this.budget = new ConnectionBudget(this.dialect.singleConnection ? 1 : poolSizeOf(dataSource));
    this.canSpareWriter = this.budget.writers > 1;
    if (this.dialect.singleConnection) this.shared = SharedConnection.open(dataSource);
    else onEachRunner(dataSource, (runner) => this.trackAppStatements(runner));
    // Its answers serve every caller, so no one caller's limits apply.
    this.catalog = new Catalog(this, (sql, statement, lane = 'row') =>
      sql.run(this.session({ lane, queueTimeoutMs: CATALOG_WAIT_MS, skipsQueue: true }), statement),
    );
  }

  /** An older server can still list, so the app starts. If the server cannot be asked, the first request says why. */
  async warnIfUnsupported(): Promise<void> {
    const session = this.session({ lane: 'row', queueTimeoutMs: CATALOG_WAIT_MS });
    const problem = await this.dialect
      .checkServer((statement) => session.use((manager) => manager.query(statement)))
      .catch(() => undefined);
    if (problem) log.warn(problem);
  }

  close(): void {
    this.shared?.close();
  }

  session(terms: Terms): Session {
    return { terms, use: (work) => this.withConnection(terms, ({ runner }) => work(runner.manager)) };
  }

  write<Result>(queueTimeoutMs: number, work: (held: HeldConnection) => Promise<Result>): Promise<Result> {
    return this.withConnection({ lane: 'write', queueTimeoutMs }, (held) => runAsWrite(() => work(held))).finally(() =>
      this.counts.forget(),
    );
  }

  /** Runs `wait` unless that would hold up other writes. */
  waitForLock<Result>(wait: () => Promise<Result>): Promise<Result> | undefined {
    if (!this.canSpareWriter) return undefined;
    this.canSpareWriter = false;
    return wait().finally(() => (this.canSpareWriter = true));
  }

  private async withConnection<Result>(terms: Terms, work: (held: HeldConnection) => Promise<Result>): Promise<Result> {
    const { lane, signal } = terms;
    const { shared, appStatements } = this;
    if (shared) {
      const endTurn = await queueing(terms, (patience) => shared.take(terms, patience));
      return shared.run(terms, (runner, beginEnding) => work({ runner, appStatements, beginEnding })).finally(endTurn);
    }
    const [runner, release] = await queueing(terms, (patience) => this.connect(terms, patience));
    const held = { runner, appStatements, valid: true };
    this.ownRunners.add(runner);
    this.dialect.prepare(runner);
    try {
      if (lane === 'write') return await this.holding.run(held, work, held);
      return await (signal ? this.stoppable(runner, signal, () => work(held)) : work(held));
    } finally {
      // Timers that the work started keep its context, and must queue like anyone else.
      held.valid = false;
      await runner.release().finally(release);
    }
  }

  private async connect({ lane }: Terms, patience: AbortSignal): Promise<[QueryRunner, () => void]> {
    const release = this.holding.getStore()?.valid ? (): void => {} : await this.budget.take(lane, patience);
    let connecting: Promise<QueryRunner> | undefined;
    try {
      // With TypeORM replication, lists may lag behind; forms and writes may not.
      const runner = this.dataSource.createQueryRunner(lane === 'list' || lane === 'count' ? 'slave' : 'master');
      connecting = runner.connect().then(() => runner);
      return [await unlessAborted(connecting, patience), release];
    } catch (error) {
      // The pool still owes this connection, which goes straight back.
      void Promise.resolve(connecting)
        .then((runner) => runner?.release())
        .catch(() => undefined)
        .finally(release);
      throw error;
    }
  }

  private trackAppStatements(runner: QueryRunner): void {
    around(runner, 'query', (plain, text, ...rest) =>
      this.ownRunners.has(runner) || runner.isReleased
        ? plain(text, ...rest)
        : this.track(runner, String(text), () => plain(text, ...rest)),
    );
  }

  private async track(runner: QueryRunner, text: string, send: () => Promise<unknown>): Promise<unknown> {
    const held = this.holding.getStore();
    const startedBy = held?.valid ? held.runner : undefined;
    let refusal: Error | undefined;
    const withdraw = (reason: Error): void => void (refusal = reason);
    const ended = connectionOf(runner)
      ? send()
      : runner.connect().then(() => (refusal ? Promise.reject(refusal) : send()));
    const statement = { runner, text, since: performance.now(), ended, startedBy, isAwaited: false, withdraw };
    this.appStatements.add(statement);
    try {
      if (startedBy) statement.isAwaited = await isAwaitedByWrite();
      return await ended;
    } catch (error) {
      throw refusal ?? error;
    } finally {
      this.appStatements.delete(statement);
    }
  }

  /** The connection is held until the last request to stop has arrived, so that none can meet a later statement. */
  private async stoppable<Result>(
    runner: QueryRunner,
    signal: AbortSignal,
    work: () => Promise<Result>,
  ): Promise<Result> {
    if (signal.aborted) throw clientLeft();
    const running = work();
    let stopping: Promise<void> | undefined;
    const stop = async (): Promise<void> => {
      const ended = running.then(
        () => true,
        () => true,
      );
      // A request may arrive before its statement has begun. Some proxies drop them all, so the pauses grow.
      for (let tries = 1, isOver = false; !isOver; tries++) {
        await this.dialect.stop(runner);
        const ms = STOP_AGAIN_MS * 2 ** Math.max(0, tries - QUICK_STOPS);
        isOver = await Promise.race([ended, pause(ms, false, { ref: false })]);
      }
      await this.dialect.afterStop(runner);
    };
    const onAbort = (): void => void (stopping = stop().catch(() => undefined));
    signal.addEventListener('abort', onAbort);
    const [outcome] = await Promise.allSettled([running]);
    signal.removeEventListener('abort', onAbort);
    await stopping;
    // A stopped statement may give a part of its answer instead of an error.
    if (stopping) throw clientLeft();
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }
}
