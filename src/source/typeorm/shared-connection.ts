// SQLite's drivers give the app and this module one connection, and so one transaction. Here the two take turns.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, QueryRunner } from 'typeorm';
import { reversibly } from '../../support/patches.js';
import {
  answerForTransaction,
  around,
  aroundSqliteSaves,
  depthOf,
  isSqliteInTransaction,
  type Method,
  onEachRunner,
  separateRunner,
  setDepth,
} from '../../support/typeorm-internals.js';
import { AppTransactions } from './app-transactions.js';
import { isAwaitedByWrite } from './awaited-by-write.js';
import { ConnectionQueue } from './connection-queue.js';
import type { Patience } from './patience.js';
import type { Terms } from './session.js';
import { onlyReads, RUNNER_CALLS, type RunnerCall, SqliteWrite } from './sqlite-write.js';

/** The time for which one read or write of a table has the connection. */
interface Turn {
  isOver: boolean;
  readonly write?: SqliteWrite;
}

const connections = new WeakMap<DataSource, SharedConnection>();

export class SharedConnection {
  /** Set for the code that runs in a turn of ours, which includes hooks and subscribers. */
  private readonly turn = new AsyncLocalStorage<Turn>();
  private readonly isInTransaction = (): boolean => isSqliteInTransaction(this.dataSource);
  private readonly queue = new ConnectionQueue(this.isInTransaction);
  private readonly appTransactions = new AppTransactions(this.isInTransaction);
  private readonly unpatch: () => void;
  private users = 0;

  /** Two Nest apps in one process may share a data source. Each must `close` what it gets. */
  static open(dataSource: DataSource): SharedConnection {
    const connection = connections.get(dataSource) ?? new SharedConnection(dataSource);
    connections.set(dataSource, connection);
    connection.users++;
    return connection;
  }

  private constructor(private readonly dataSource: DataSource) {
    const { driver, manager } = dataSource;
    this.unpatch = reversibly([driver, manager, driver.createQueryRunner('master')], () => this.patch());
  }

  private patch(): void {
    const { dataSource } = this;
    this.appTransactions.follow(dataSource.manager);
    onEachRunner(dataSource, (runner) => {
      answerForTransaction(runner, () => this.currentWrite()?.runner);
      for (const call of RUNNER_CALLS) around(runner, call, (plain, ...given) => this.routeAppCall(call, plain, given));
    });
    aroundSqliteSaves(dataSource, (save, isAutomatic) => {
      if (!this.currentTurn()) return this.queue.whenFree(save, 'write');
      if (!this.isInTransaction()) return save();
      // The end of the transaction saves automatically.
      return isAutomatic ? Promise.resolve() : Promise.reject(new Error('sql.js cannot save inside a transaction.'));
    });
  }

  close(): void {
    if (--this.users > 0) return;
    connections.delete(this.dataSource);
    this.unpatch();
    this.appTransactions.close();
    this.turn.disable();
  }

  /** Resolves, once nobody else's transaction is open, to the function that ends the turn. `isInvited` says that the open one is the caller's. */
  take({ queueTimeoutMs, skipsQueue }: Terms, signal: Patience, isInvited: boolean): Promise<() => void> {
    if (skipsQueue || this.currentTurn()) return Promise.resolve(() => {});
    return this.queue.take(signal, queueTimeoutMs, isInvited ? () => true : this.appTransactions.claimOfCaller());
  }

  /** Call it between `take` and the end of the turn. A write calls `beginEnding` once its hooks have ended. */
  async run<Result>(
    needsOwnRunner: boolean,
    work: (runner: QueryRunner, beginEnding: () => void) => Promise<Result>,
  ): Promise<Result> {
    const shared = this.dataSource.createQueryRunner();
    const outer = this.currentWrite();
    const write = needsOwnRunner ? this.newWrite(shared, outer) : undefined;
    const runner = write?.runner ?? shared;
    const turn = { isOver: false, write: write ?? outer };
    const beginEnding = (): void => void (write && (write.isEnding = true));
    try {
      return await this.turn.run(turn, () => work(runner, beginEnding).finally(() => runner.release()));
    } finally {
      // Timers that the work started keep its context, and must queue like the rest of the app.
      turn.isOver = true;
      write?.handOver(shared);
    }
  }

  private newWrite(shared: QueryRunner, outer?: SqliteWrite): SqliteWrite {
    const runner = separateRunner(this.dataSource);
    // The caller's own transaction cannot end first, so the write is a savepoint in it.
    if (this.isInTransaction()) setDepth(runner, Math.max(1, depthOf(outer?.runner ?? shared)));
    return new SqliteWrite(runner, outer, () => this.queue.noteActivity());
  }

  /** A hook's call cannot wait for the write that waits for the hook, so it runs inside that write. */
  private routeAppCall(call: RunnerCall, plain: Method, given: unknown[]): Promise<unknown> {
    const write = this.turn.getStore()?.write;
    if (write?.hasAppTransaction) return write.join(call, given);
    if (!write || !this.currentWrite()) return this.runOutsideWrite(call, plain, given, !this.currentTurn());
    if (!write.isEnding) return write.join(call, given);
    // A subscriber may be holding up the commit. Anything else must wait, or our commit could end its transaction.
    return isAwaitedByWrite().then((isAwaited) =>
      isAwaited && write.isOpen ? write.join(call, given) : this.runOutsideWrite(call, plain, given, !isAwaited),
    );
  }

  private runOutsideWrite(call: RunnerCall, plain: Method, given: unknown[], queues: boolean): Promise<unknown> {
    let proceed = (): Promise<unknown> => plain(...given);
    // A commit or a rollback queues later, when it sends its statement.
    if (call === 'commitTransaction') return proceed().then(() => this.appTransactions.leave());
    if (call === 'rollbackTransaction') return proceed().finally(() => this.appTransactions.leave());
    const begins =
      call === 'startTransaction' || (/^\s*BEGIN\b/i.test(String(given[0])) && !this.appTransactions.hasCallerInside());
    if (begins) proceed = this.appTransactions.entering(proceed);
    const tracked = (): Promise<unknown> => this.queue.track(proceed);
    return queues ? this.queue.whenFree(tracked, begins ? 'begin' : onlyReads(given[0]) ? 'read' : 'write') : tracked();
  }

  private currentTurn(): Turn | undefined {
    const turn = this.turn.getStore();
    return turn?.isOver ? undefined : turn;
  }

  private currentWrite(): SqliteWrite | undefined {
    const write = this.currentTurn()?.write;
    return write?.isOpen ? write : undefined;
  }
}
