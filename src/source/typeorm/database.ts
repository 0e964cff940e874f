import type { DataSource, EntityManager } from 'typeorm';
import { CountMemory } from './count-memory.js';
import type { Dialect } from './dialects/dialect.js';
import { dialectFor } from './dialects/dialect-for.js';
import { IndexCatalog } from './index-catalog.js';
import { Turnstile } from './turnstile.js';

/** Where statements run: on a pooled connection, or inside a transaction. */
export interface Session {
  /** The database stops any of our statements that runs longer. */
  readonly timeoutMs?: number;
  use<Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result>;
}

const DEFAULT_POOL_SIZE = 10;

/** A data source with its dialect. All its tables share one. */
export class Database {
  readonly dialect: Dialect;
  readonly counts = new CountMemory();
  readonly indexes = new IndexCatalog();
  private readonly writers: Turnstile;

  constructor(readonly dataSource: DataSource) {
    this.dialect = dialectFor(dataSource.options.type);
    // Hooks and validators may need a second connection. If transactions held them all, each would wait for ever.
    this.writers = new Turnstile(this.dialect.singleConnection ? 1 : Math.max(1, Math.floor(this.poolSize() / 2)));
  }

  /** With TypeORM replication, lists may lag behind; forms and writes may not. */
  session(server: 'primary' | 'replica', timeoutMs?: number): Session {
    const use: Session['use'] = async (work) => {
      const runner = this.dataSource.createQueryRunner(server === 'primary' ? 'master' : 'slave');
      try {
        return await work(runner.manager);
      } finally {
        await runner.release();
      }
    };
    // On a shared connection, a read would see another request's uncommitted rows.
    return { timeoutMs, use: this.dialect.singleConnection ? (work) => this.writers.run(() => use(work)) : use };
  }

  transaction<Result>(work: (manager: EntityManager) => Promise<Result>, snapshot = false): Promise<Result> {
    const isolation = snapshot ? this.dialect.snapshotIsolation : this.dialect.currentIsolation;
    const run = (): Promise<Result> =>
      isolation ? this.dataSource.transaction(isolation, work) : this.dataSource.transaction(work);
    return this.writers.run(run).finally(() => this.counts.forget());
  }

  private poolSize(): number {
    const options = this.dataSource.options as {
      poolSize?: number;
      extra?: { max?: number; connectionLimit?: number };
    };
    return options.extra?.max ?? options.extra?.connectionLimit ?? options.poolSize ?? DEFAULT_POOL_SIZE;
  }
}
