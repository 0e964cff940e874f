// What TypeORM does not document about its query runners, and the connections under them.
import type { DataSource, QueryRunner } from 'typeorm';

export type Method = (...given: unknown[]) => Promise<unknown>;

type Methods = Record<string, Method | undefined>;

/** Puts `wrap` in the place of one object's method, if it has that method. */
export function around(
  target: object,
  name: string,
  wrap: (plain: Method, ...given: unknown[]) => Promise<unknown>,
): void {
  const methods = target as Methods;
  if (!methods[name]) return;
  const own = Object.hasOwn(target, name) ? methods[name] : undefined;
  methods[name] = function (this: unknown, ...given) {
    // A tracing library may patch the class at any time.
    const plain = own ?? (Object.getPrototypeOf(target) as Methods)[name]!;
    return wrap(plain.bind(this ?? target), ...given);
  };
}

interface SqliteDriver {
  /** The one runner that it hands to everybody. */
  queryRunner?: QueryRunner;
  readonly databaseConnection: { readonly inTransaction?: boolean; export?: unknown; exec(text: string): unknown };
}

const sqliteDriver = ({ driver }: DataSource): SqliteDriver => driver as unknown as SqliteDriver;

const seen = new WeakMap<DataSource, { readonly runners: WeakSet<QueryRunner>; isPaused: boolean }>();

/** Calls `adapt` once for each runner that the data source hands out from now on. */
export function onEachRunner(dataSource: DataSource, adapt: (runner: QueryRunner) => void): void {
  const { driver } = dataSource;
  const state = { runners: new WeakSet<QueryRunner>(), isPaused: false };
  seen.set(dataSource, state);
  const adapted = (runner: QueryRunner): QueryRunner => {
    if (!state.isPaused && !state.runners.has(runner)) adapt(runner);
    state.runners.add(runner);
    return runner;
  };
  const create = driver.createQueryRunner.bind(driver);
  driver.createQueryRunner = (mode) => adapted(create(mode));
  const { queryRunner } = sqliteDriver(dataSource);
  if (queryRunner) adapted(queryRunner);
}

/** A second runner on SQLite's connection, with a transaction and a manager of its own. `onEachRunner` skips it. */
export function separateRunner(dataSource: DataSource): QueryRunner {
  const [driver, state] = [sqliteDriver(dataSource), seen.get(dataSource)!];
  const { queryRunner } = driver;
  [driver.queryRunner, state.isPaused] = [undefined, true];
  try {
    return dataSource.createQueryRunner();
  } finally {
    [driver.queryRunner, state.isPaused] = [queryRunner, false];
  }
}

/** SQLite itself is asked, since TypeORM misses a `BEGIN` sent as text, and a rollback by a trigger. */
export function isSqliteInTransaction(dataSource: DataSource): boolean {
  const { databaseConnection: connection, queryRunner } = sqliteDriver(dataSource);
  if (!dataSource.isInitialized) return false;
  if (!connection.export) return connection.inTransaction ?? queryRunner?.isTransactionActive ?? false;
  try {
    // sql.js has no other way to tell.
    connection.exec('BEGIN; COMMIT');
    return false;
  } catch {
    return true;
  }
}

/** sql.js saves by closing and reopening its database, which drops an open transaction. */
export function aroundSqliteSaves(
  { driver }: DataSource,
  wrap: (save: () => Promise<unknown>, isAutomatic: boolean) => Promise<unknown>,
): void {
  for (const name of ['autoSave', 'save'])
    around(driver, name, (plain, ...given) => wrap(() => plain(...given), name === 'autoSave'));
}

/** How many transactions are open on the runner, one inside the other. */
export function depthOf(runner: QueryRunner): number {
  return (runner as unknown as { transactionDepth: number }).transactionDepth;
}

/** Above zero, the runner's next transaction is a savepoint. At one, its next rollback is a whole one. */
export function setDepth(runner: QueryRunner, depth: number): void {
  Object.assign(runner, { transactionDepth: depth, isTransactionActive: depth > 0 });
}

/** `save` asks the runner whether it must begin a transaction. Where `other` gives a runner, that one answers. */
export function answerForTransaction(runner: QueryRunner, other: () => QueryRunner | undefined): void {
  let own = runner.isTransactionActive;
  Object.defineProperty(runner, 'isTransactionActive', {
    get: () => other()?.isTransactionActive ?? own,
    set: (value: boolean) => (own = value),
  });
}

/** The driver's own connection; `undefined` while the runner waits for the pool. */
export function connectionOf(runner: QueryRunner): unknown {
  return (runner as unknown as { databaseConnection?: unknown }).databaseConnection;
}

/** Wraps the driver's `query` for this runner alone, below TypeORM's logger and subscribers. */
export function aroundDriverQuery(
  runner: QueryRunner,
  wrap: (send: (...given: unknown[]) => unknown, ...given: unknown[]) => unknown,
): void {
  around(runner, 'connect', async (connect) => {
    const connection = (await connect()) as { query: (...given: unknown[]) => unknown };
    const query = (...given: unknown[]): unknown => wrap(connection.query.bind(connection), ...given);
    return new Proxy(connection, {
      get: (target, name): unknown => (name === 'query' ? query : Reflect.get(target, name)),
    });
  });
}
