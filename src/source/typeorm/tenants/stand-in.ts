import type { DataSource, QueryRunner } from 'typeorm';
import { around, depthOf, type Method, setDepth, shareConnection } from '../../../support/typeorm-internals.js';
import { onlyReads } from '../sqlite-write.js';

const NO_CONNECTION =
  "This manager can write only during a table's write. Await what a hook does with context.manager.";

/**
 * A runner of ours on another runner's connection. What a write patches stays off the app's runner and manager, and
 * an entity that keeps this runner for its lazy relations still reads as its tenant.
 */
export class StandIn {
  readonly runner: QueryRunner;
  private lender?: QueryRunner;

  constructor(dataSource: DataSource, readLater: Method) {
    const runner = (this.runner = dataSource.createQueryRunner());
    around(runner, 'release', () => Promise.resolve());
    around(runner, 'connect', () => this.lender?.connect() ?? Promise.reject(new Error(NO_CONNECTION)));
    around(runner, 'query', (plain, ...given) => {
      if (this.lender) return plain(...given);
      return onlyReads(given[0]) ? readLater(...given) : Promise.reject(new Error(NO_CONNECTION));
    });
  }

  async during<Result>(lender: QueryRunner, work: () => Promise<Result>): Promise<Result> {
    const { runner } = this;
    // A released runner still gives its old connection, which may be another tenant's by now.
    if (lender.isReleased) throw new Error('The app has released the connection that managerFor gave to this request.');
    await lender.connect();
    this.lender = lender;
    shareConnection(runner, lender);
    runner.data = lender.data;
    setDepth(runner, depthOf(lender));
    try {
      return await work();
    } finally {
      this.lender = undefined;
    }
  }
}
