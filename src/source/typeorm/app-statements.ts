// Follows the statements that the app sends on its pool, since one of them may be waiting for a write of ours.
import type { DataSource, QueryRunner } from 'typeorm';
import { reversibly } from '../../support/patches.js';
import { around, connectionOf, onEachRunner } from '../../support/typeorm-internals.js';
import { isAwaitedByWrite } from './awaited-by-write.js';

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

const sentBeside = new WeakMap<QueryRunner, number>();

/** Counts the statements that the hooks of the write on this connection have sent on other ones. */
export function countSentBeside(write: QueryRunner): number {
  return sentBeside.get(write) ?? 0;
}

export class AppStatements {
  readonly unanswered = new Set<AppStatement>();
  readonly ownRunners = new WeakSet<QueryRunner>();

  /** `writeOfCaller` gives the connection of the write whose hook began the running code. */
  constructor(private readonly writeOfCaller: () => QueryRunner | undefined) {}

  /** Gives the function that stops following. */
  follow(dataSource: DataSource): () => void {
    const { driver } = dataSource;
    return reversibly([driver], () => onEachRunner(dataSource, (runner) => this.followRunner(runner)));
  }

  private followRunner(runner: QueryRunner): void {
    around(runner, 'query', (plain, text, ...rest) =>
      this.ownRunners.has(runner) || runner.isReleased
        ? plain(text, ...rest)
        : this.track(runner, String(text), () => plain(text, ...rest)),
    );
  }

  private async track(runner: QueryRunner, text: string, send: () => Promise<unknown>): Promise<unknown> {
    const startedBy = this.writeOfCaller();
    if (startedBy) sentBeside.set(startedBy, countSentBeside(startedBy) + 1);
    let refusal: Error | undefined;
    const withdraw = (reason: Error): void => void (refusal = reason);
    const ended = connectionOf(runner)
      ? send()
      : runner.connect().then(() => (refusal ? Promise.reject(refusal) : send()));
    const statement = { runner, text, since: performance.now(), ended, startedBy, isAwaited: false, withdraw };
    this.unanswered.add(statement);
    try {
      if (startedBy) statement.isAwaited = await isAwaitedByWrite();
      return await ended;
    } catch (error) {
      throw refusal ?? error;
    } finally {
      this.unanswered.delete(statement);
    }
  }
}
