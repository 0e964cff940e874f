import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { DataSource, QueryRunner } from 'typeorm';
import { clientLeft } from '../../support/errors.js';
import { reversibly } from '../../support/patches.js';
import { type Method } from '../../support/typeorm-internals.js';
import { type AppStatement, AppStatements } from './app-statements.js';
import { ConnectionBudget } from './connection-budget.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectFor } from './dialects/dialect-for.js';
import { CatalogMemory } from './indexes/catalog-memory.js';
import type { Patience } from './patience.js';
import { queueing, unlessAborted } from './queueing.js';
import { CountMemory } from './reading/count-memory.js';
import type { Terms } from './session.js';
import { SharedConnection } from './shared-connection.js';
import { BorrowedConnection } from './tenants/borrowed-connection.js';
import { type LentTransaction, TransactionWatch } from './tenants/lent-transaction.js';
import { StandIn } from './tenants/stand-in.js';

const DEFAULT_POOL_SIZE = 10;
const STOP_AGAIN_MS = 200;
const QUICK_STOPS = 5;

export interface HeldConnection {
  readonly runner: QueryRunner;
  readonly appStatements: ReadonlySet<AppStatement>;
  /** A write calls it when only its commit or rollback is left. On SQLite, the app's calls wait from then on. */
  readonly beginEnding?: () => void;
}

/** A connection that the app holds, and has given to one request. */
export interface Loan {
  readonly runner: QueryRunner;
  readonly transaction?: LentTransaction;
}

/** Says how the statements of a tenant's request reach the database. */
export interface Routing {
  readonly loan?: Loan;
  /** Runs a `SELECT` that is sent once the connection has been given back, as a lazy relation's is. */
  readonly readLater: Method;
}

type Work<Result> = (held: HeldConnection) => Promise<Result>;

interface Write {
  readonly connections: Connections;
  readonly runner: QueryRunner;
  isOver: boolean;
}

/** Lists the writes that the running code is inside of. All data sources share it, since each storage slows every promise. */
const writes = new AsyncLocalStorage<readonly Write[]>();

function poolSizeOf(dataSource: DataSource): number {
  const { extra, poolSize } = dataSource.options as {
    poolSize?: number;
    extra?: { max?: number; connectionLimit?: number };
  };
  return Number(extra?.max ?? extra?.connectionLimit ?? poolSize) || DEFAULT_POOL_SIZE;
}

/** Hands out a data source's connections, and holds what is remembered of it. All its tables and requests share one. */
export class Connections {
  readonly dialect: Dialect;
  readonly counts = new CountMemory();
  readonly catalog = new CatalogMemory();
  private readonly budget: ConnectionBudget;
  /** Takes the place of the budget where there is no pool. */
  private readonly shared?: SharedConnection;
  private readonly appStatements = new AppStatements(() => this.writeOfCaller());
  private readonly watches = new WeakMap<QueryRunner, TransactionWatch>();
  private readonly borrowed = new WeakMap<QueryRunner, BorrowedConnection>();
  private readonly closing: (() => void)[] = [];
  /** Says whether a write may wait for a lock on its connection, and leave another one for the rest. */
  private canSpareWriter: boolean;

  constructor(readonly dataSource: DataSource) {
    this.dialect = dialectFor(dataSource.options);
    this.budget = new ConnectionBudget(this.dialect.singleConnection ? 1 : poolSizeOf(dataSource));
    this.canSpareWriter = this.budget.writers > 1;
    const shared = (this.shared = this.dialect.singleConnection ? SharedConnection.open(dataSource) : undefined);
    this.onClose(shared ? () => shared.close() : this.appStatements.follow(dataSource));
  }

  onClose(step: () => void): void {
    this.closing.unshift(step);
  }

  /** Leaves the data source as we found it. */
  close(): void {
    for (const step of this.closing.splice(0)) step();
  }

  /** On SQLite everybody has the same connection, so only a transaction makes it a loan. */
  borrow(runner: QueryRunner): Loan | undefined {
    if (!this.watches.has(runner)) {
      const watch = (): void => void this.watches.set(runner, new TransactionWatch(runner, this.dialect));
      // A pooled runner ends with its request, and SQLite's never does.
      if (this.shared) this.onClose(reversibly([runner], watch));
      else watch();
    }
    const transaction = this.watches.get(runner)!.current();
    return this.shared && !transaction ? undefined : { runner, transaction };
  }

  /** Makes a runner without a connection, whose reads go to `readLater`. SQLite has no other connection to keep it from. */
  detachedRunner(readLater: Method): QueryRunner | undefined {
    return this.shared ? undefined : this.standIn(readLater).runner;
  }

  /** Runs `wait` unless that would hold up other writes. */
  waitForLock<Result>(wait: () => Promise<Result>): Promise<Result> | undefined {
    if (!this.canSpareWriter) return undefined;
    this.canSpareWriter = false;
    return wait().finally(() => (this.canSpareWriter = true));
  }

  use<Result>(terms: Terms, work: Work<Result>, routing?: Routing): Promise<Result> {
    if (this.shared) return this.onShared(this.shared, terms, work, routing);
    return routing?.loan ? this.onLoan(routing.loan, terms, work, routing) : this.onPool(terms, work, routing);
  }

  private async onShared<Result>(
    shared: SharedConnection,
    terms: Terms,
    work: Work<Result>,
    routing?: Routing,
  ): Promise<Result> {
    const transaction = routing?.loan?.transaction;
    const endTurn = await queueing(terms, (patience) => shared.take(terms, patience, transaction !== undefined));
    // A tenant's read may have a transaction too, which the app must not see.
    return shared
      .run(terms.lane === 'write' || routing !== undefined, async (runner, beginEnding) => {
        transaction?.checkOpen();
        return await work({ runner, appStatements: this.appStatements.unanswered, beginEnding });
      })
      .finally(endTurn);
  }

  /** A statement on the app's connection is not stopped when the client leaves, since that could hit one of the app's. */
  private onLoan<Result>(loan: Loan, terms: Terms, work: Work<Result>, { readLater }: Routing): Promise<Result> {
    let connection = this.borrowedFrom(loan.runner);
    // What a hook asks of a table must not wait for the write that waits for the hook.
    for (let inner; (inner = connection.runnerOfCaller());) connection = this.borrowedFrom(inner);
    const standIn = this.standIn(readLater);
    return connection.use(terms, standIn, () => {
      loan.transaction?.checkOpen();
      this.dialect.prepare(standIn.runner);
      return this.hold(standIn.runner, terms, work);
    });
  }

  private async onPool<Result>(terms: Terms, work: Work<Result>, routing?: Routing): Promise<Result> {
    const [pooled, release] = await queueing(terms, (patience) => this.connect(terms, patience));
    this.appStatements.ownRunners.add(pooled);
    this.dialect.prepare(pooled);
    const run = (): Promise<Result> => {
      if (!routing) return this.hold(pooled, terms, work);
      const standIn = this.standIn(routing.readLater);
      return standIn.during(pooled, () => this.hold(standIn.runner, terms, work));
    };
    try {
      return await (terms.signal ? this.stoppable(pooled, terms.signal, run) : run());
    } finally {
      await pooled.release().finally(release);
    }
  }

  private async hold<Result>(runner: QueryRunner, { lane }: Terms, work: Work<Result>): Promise<Result> {
    const held = { runner, appStatements: this.appStatements.unanswered };
    if (lane !== 'write') return work(held);
    const write = { connections: this, runner, isOver: false };
    try {
      return await writes.run([write, ...(writes.getStore() ?? []).filter(({ isOver }) => !isOver)], work, held);
    } finally {
      // Timers that the work started keep its context, and must queue like anyone else.
      write.isOver = true;
    }
  }

  private writeOfCaller(): QueryRunner | undefined {
    return writes.getStore()?.find(({ connections, isOver }) => connections === this && !isOver)?.runner;
  }

  private borrowedFrom(runner: QueryRunner): BorrowedConnection {
    if (!this.borrowed.has(runner)) this.borrowed.set(runner, new BorrowedConnection(runner));
    return this.borrowed.get(runner)!;
  }

  private standIn(readLater: Method): StandIn {
    const standIn = new StandIn(this.dataSource, readLater);
    this.appStatements.ownRunners.add(standIn.runner);
    return standIn;
  }

  private async connect({ lane }: Terms, patience: Patience): Promise<[QueryRunner, () => void]> {
    // What a hook asks of a table must not wait for the place that its write has.
    const release = this.writeOfCaller() ? (): void => {} : await this.budget.take(lane, patience);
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
    try {
      const result = await running;
      if (!stopping) return result;
    } catch (error) {
      if (!stopping) throw error;
    } finally {
      signal.removeEventListener('abort', onAbort);
    }
    await stopping;
    // A stopped statement may give a part of its answer instead of an error.
    throw clientLeft();
  }
}
