// SQLite's drivers give the app and this module one connection, and so one transaction. Here the two take turns.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, QueryRunner } from 'typeorm';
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
import { ConnectionQueue } from './connection-queue.js';
import type { Terms } from './session.js';

const CALLS = ['query', 'startTransaction', 'commitTransaction', 'rollbackTransaction'] as const;
type Call = (typeof CALLS)[number];

const changesRows = (text: unknown): boolean => !/^\s*(SELECT|WITH|SAVEPOINT|RELEASE|ROLLBACK)\b/i.test(String(text));

function send(runner: QueryRunner, call: Call, given: unknown[]): Promise<unknown> {
  return (runner[call] as Method).apply(runner, given);
}

/** A write has a runner of its own, so that the app never sees its transaction or its manager. */
class Write {
  /** The statements that changed rows, less those that came through the app's runner. */
  private ownChanges = 0;
  /** Their number at the start of each transaction that a hook has begun through the app's runner. */
  private readonly savepoints: number[] = [];
  private loss?: Error;
  private successor?: QueryRunner;

  constructor(
    readonly runner: QueryRunner,
    onStatement: () => void,
  ) {
    around(runner, 'query', (plain, text, ...rest) => {
      if (this.loss && !/^\s*ROLLBACK\b/i.test(String(text))) return Promise.reject(this.loss);
      if (changesRows(text)) this.ownChanges++;
      return plain(text, ...rest).finally(onStatement);
    });
    answerForTransaction(runner, () => this.successor);
    for (const call of CALLS)
      around(runner, call, (plain, ...given) => (this.successor ? send(this.successor, call, given) : plain(...given)));
  }

  /** The runner outlives its turn, as in the lazy relations of the entities that it loaded. It is then the app's. */
  handOver(shared: QueryRunner): void {
    this.successor = shared;
  }

  get isOpen(): boolean {
    return depthOf(this.runner) > 0;
  }

  /** What a hook sends through an injected repository cannot wait for the write, so it becomes a part of it. */
  join(call: Call, given: unknown[]): Promise<unknown> {
    const { ownChanges, savepoints } = this;
    if (call === 'startTransaction') savepoints.push(ownChanges);
    else if (call !== 'query' && (savepoints.pop() ?? ownChanges) !== ownChanges && call === 'rollbackTransaction')
      this.loss = new Error("A transaction that a hook began has rolled back a part of the table's write. Await it.");
    const result = send(this.runner, call, given);
    this.ownChanges = ownChanges;
    return result;
  }
}

interface Turn {
  isOver: boolean;
  readonly write?: Write;
}

const connections = new WeakMap<DataSource, SharedConnection>();

export class SharedConnection {
  /** Set for the code that runs in a turn of ours, which includes hooks and subscribers. */
  private readonly turn = new AsyncLocalStorage<Turn>();
  private readonly isInTransaction = (): boolean => isSqliteInTransaction(this.dataSource);
  private readonly queue = new ConnectionQueue(this.isInTransaction);
  private readonly appTransactions: AppTransactions;
  private users = 0;

  /** Two Nest apps in one process may share a data source. Each must `close` what it gets. */
  static open(dataSource: DataSource): SharedConnection {
    const connection = connections.get(dataSource) ?? new SharedConnection(dataSource);
    connections.set(dataSource, connection);
    if (connection.users++ === 0) connection.appTransactions.followRequests();
    return connection;
  }

  private constructor(private readonly dataSource: DataSource) {
    this.appTransactions = new AppTransactions(dataSource.manager, this.isInTransaction);
    onEachRunner(dataSource, (runner) => {
      answerForTransaction(runner, () => this.currentWrite()?.runner);
      for (const call of CALLS) around(runner, call, (plain, ...given) => this.fromApp(call, plain, given));
    });
    aroundSqliteSaves(dataSource, (save, isAutomatic) => {
      if (!this.currentTurn()) return this.queue.whenFree(save);
      if (!this.isInTransaction()) return save();
      // The end of the transaction saves automatically.
      return isAutomatic ? Promise.resolve() : Promise.reject(new Error('sql.js cannot save inside a transaction.'));
    });
  }

  close(): void {
    if (--this.users > 0) return;
    this.appTransactions.close();
    this.turn.disable();
  }

  /** Resolves, once nobody else's transaction is open, to the function that ends the turn. */
  take({ queueTimeoutMs, skipsQueue }: Terms, signal: AbortSignal): Promise<() => void> {
    if (skipsQueue || this.currentTurn()) return Promise.resolve(() => {});
    return this.queue.take(signal, queueTimeoutMs, this.appTransactions.ofCaller());
  }

  /** Call it between `take` and the end of the turn. */
  async run<Result>({ lane }: Terms, work: (runner: QueryRunner) => Promise<Result>): Promise<Result> {
    const shared = this.dataSource.createQueryRunner();
    const outer = this.currentWrite();
    const write = lane === 'write' ? this.newWrite(outer?.runner ?? shared) : undefined;
    const runner = write?.runner ?? shared;
    const turn = { isOver: false, write: write ?? outer };
    try {
      return await this.turn.run(turn, () => work(runner).finally(() => runner.release()));
    } finally {
      // Timers that the work started keep its context, and must queue like the rest of the app.
      turn.isOver = true;
      write?.handOver(shared);
    }
  }

  private newWrite(enclosing: QueryRunner): Write {
    const runner = separateRunner(this.dataSource);
    // The caller's own transaction cannot end first, so the write is a savepoint in it.
    if (this.isInTransaction()) setDepth(runner, Math.max(1, depthOf(enclosing)));
    return new Write(runner, () => this.queue.noteActivity());
  }

  private fromApp(call: Call, plain: Method, given: unknown[]): Promise<unknown> {
    const write = this.currentWrite();
    if (write) return write.join(call, given);
    let proceed = (): Promise<unknown> => plain(...given);
    // These two wait when they send their statement.
    if (call === 'commitTransaction') return proceed().then(() => this.appTransactions.leave());
    if (call === 'rollbackTransaction') return proceed().finally(() => this.appTransactions.leave());
    const begins =
      call === 'startTransaction' || (/^\s*BEGIN\b/i.test(String(given[0])) && !this.appTransactions.ofCaller()());
    if (begins) proceed = this.appTransactions.entering(proceed);
    const tracked = (): Promise<unknown> => this.queue.track(proceed);
    return this.currentTurn() ? tracked() : this.queue.whenFree(tracked, begins);
  }

  private currentTurn(): Turn | undefined {
    const turn = this.turn.getStore();
    return turn?.isOver ? undefined : turn;
  }

  private currentWrite(): Write | undefined {
    const write = this.currentTurn()?.write;
    return write?.isOpen ? write : undefined;
  }
}
