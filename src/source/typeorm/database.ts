import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { log } from '../../support/log.js';
import { once } from '../../support/memoize.js';
import type { Method } from '../../support/typeorm-internals.js';
import { runAsWrite } from './awaited-by-write.js';
import type { Connections, HeldConnection, Loan, Routing } from './connections.js';
import type { Dialect } from './dialects/dialect.js';
import { Catalog } from './indexes/catalog.js';
import { CountMemory } from './reading/count-memory.js';
import type { Session, Terms } from './session.js';
import { enclosed } from './tenants/enclosed.js';
import { type EndListener, tell } from './tenants/lent-transaction.js';

const CATALOG_WAIT_MS = 10_000;

/** Holds what `managerFor` and `prepareTransaction` mean for one request. */
export interface Caller {
  readonly loan?: Loan;
  readonly prepare?: (manager: EntityManager) => unknown;
  readonly queueTimeoutMs: number;
}

/** Callers share what is remembered only if they have the same name for it. */
export interface MemoryNames {
  /** This is absent if nothing tells this caller from others who see other rows. */
  readonly catalog?: string;
  readonly counts: string;
  /** This is present if `tenantKey` has named the tenant. */
  readonly named?: string;
}

/** A data source as a caller reaches it. Without a `caller`, that is through its pool, as it is. */
export class Database {
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
  readonly counts: CountMemory;
  /** This is a part of each count's key. */
  readonly countedFor: string;
  readonly namedTenant?: string;
  readonly catalog: Catalog;
  readonly isInAppTransaction: boolean;
  readonly runnerForBuilders = once(() => this.routing && this.connections.detachedRunner(this.routing.readLater));
  private readonly routing?: Routing;

  constructor(
    readonly connections: Connections,
    private readonly caller?: Caller,
    names: MemoryNames = { catalog: '', counts: '' },
  ) {
    ({ dataSource: this.dataSource, dialect: this.dialect } = connections);
    const { loan, prepare } = caller ?? {};
    if (caller && (loan ?? prepare)) {
      const session = this.session({ lane: 'row', queueTimeoutMs: caller.queueTimeoutMs });
      const readLater: Method = (...given) =>
        session.use(({ queryRunner }) => queryRunner!.query(...(given as [string])));
      this.routing = { loan, readLater };
    }
    this.isInAppTransaction = loan?.transaction !== undefined;
    // The app's connection may see rows that are not committed, or that only its settings admit.
    this.counts = loan ? new CountMemory() : connections.counts;
    this.countedFor = names.counts;
    this.namedTenant = names.named;
    const isShared = !this.routing;
    // Its answers serve other callers too, so no one caller's limits apply.
    this.catalog = new Catalog(this, connections.catalog.of(names.catalog, isShared), (sql, statement, lane = 'row') =>
      sql.run(this.session({ lane, queueTimeoutMs: CATALOG_WAIT_MS, skipsQueue: isShared }), statement),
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

  session(terms: Terms): Session {
    return { terms, use: (work) => this.connections.use(terms, ({ runner }) => this.read(runner, work), this.routing) };
  }

  write<Result>(queueTimeoutMs: number, work: (held: HeldConnection) => Promise<Result>): Promise<Result> {
    return this.connections
      .use({ lane: 'write', queueTimeoutMs }, (held) => runAsWrite(() => work(held)), this.routing)
      .finally(() => this.counts.forget());
  }

  /** Call it first in each transaction. */
  async prepare(manager: EntityManager): Promise<void> {
    await this.caller?.prepare?.(manager);
  }

  /** Runs `work` so that its failure undoes only itself. */
  enclose<Result>(runner: QueryRunner, work: () => Promise<Result>): Promise<Result> {
    return enclosed(runner, work, (cause) => this.caller?.loan?.transaction?.doom(cause));
  }

  /**
   * Says whether a write that has succeeded is committed: at once, or when the app's transaction ends. On SQLite, a
   * write may have been `nested` in one that was not lent to it.
   */
  afterEnd(listener: EndListener, nested = false): void {
    const loan =
      this.caller?.loan ?? (nested ? this.connections.borrow(this.dataSource.createQueryRunner()) : undefined);
    if (loan?.transaction) loan.transaction.afterEnd(listener);
    else tell(listener, true);
  }

  private read<Result>(runner: QueryRunner, work: (manager: EntityManager) => Promise<Result>): Promise<Result> {
    const { manager } = runner;
    if (!this.caller?.prepare && !(this.isInAppTransaction && this.dialect.readsNeedSavepoints)) return work(manager);
    return this.enclose(runner, () => this.prepare(manager).then(() => work(manager)));
  }
}
