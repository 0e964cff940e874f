// This file holds every call into a part of TypeORM that its manual does not cover. CI runs them on both major
// versions.
import type {
  DataSource,
  EntityManager,
  EntityMetadata,
  ObjectLiteral,
  QueryRunner,
  SaveOptions,
  SelectQueryBuilder,
} from 'typeorm';
import type { Dictionary } from './objects.js';

type Column = EntityMetadata['columns'][number];
type Relation = EntityMetadata['relations'][number];
type Embedded = EntityMetadata['embeddeds'][number];

export function escapeName({ driver }: DataSource, name: string): string {
  return driver.escape(name);
}

/** Gives the text and the values that the driver gets for a statement with named parameters. */
export function forDriver({ driver }: DataSource, text: string, parameters: Dictionary): [string, unknown[]] {
  // TypeORM 0.3 requires a third argument, which 1.x has dropped.
  const either = driver as { escapeQueryWithParameters(...given: unknown[]): [string, unknown[]] };
  return either.escapeQueryWithParameters(text, parameters, {});
}

const driverOf = (column: Column): DataSource['driver'] => column.entityMetadata.connection.driver;

/** Runs the column's transformers, then the driver's conversion. */
export function toStored(column: Column, value: unknown): unknown {
  return driverOf(column).preparePersistentValue(value, column);
}

export function fromStored(column: Column, raw: unknown): unknown {
  return driverOf(column).prepareHydratedValue(raw, column);
}

export function declaredLength(column: Column): number {
  return Number(driverOf(column).getColumnLength(column));
}

export function defaultPrecision(column: Column, type: string): number | undefined {
  return driverOf(column).dataTypeDefaults?.[type]?.precision;
}

export function engineHasType(column: Column, type: string): boolean {
  return (driverOf(column).supportedDataTypes as unknown[]).includes(type);
}

/** Says whether one `INSERT` of many rows gives back the key of each. */
export function returnsInsertedKeys({ driver }: DataSource): boolean {
  return driver.isReturningSqlSupported('insert');
}

/** Says whether new rows get rising keys while no other writer can insert any, as under SQLite's one lock. */
export function countsKeysAlone({ primaryColumns: [key, other], connection }: EntityMetadata): boolean {
  return /sqlite|sqljs/.test(connection.driver.options.type) && key?.generationStrategy === 'increment' && !other;
}

/**
 * Describes TypeORM's inserts on PostgreSQL and MariaDB. PostgreSQL's leave out a serial key, even one with a value.
 */
export function insertRules({ columns, connection: { driver } }: EntityMetadata): {
  readonly columns: readonly Column[];
  readonly makesUuids: boolean;
  readonly placeholder: (index: number) => string;
} {
  const takesSerials = /mariadb|mysql/.test(driver.options.type);
  return {
    columns: columns.filter(
      (column) => column.isInsert && (takesSerials || !column.isGenerated || column.generationStrategy !== 'increment'),
    ),
    makesUuids: driver.isUUIDGenerationSupported(),
    placeholder: (index) => driver.createParameter('', index),
  };
}

/** Makes an empty entity or embedded object. With a runner, its lazy relations are read on that connection. */
export function instantiate(metadata: EntityMetadata | Embedded, runner?: QueryRunner): Dictionary {
  const create = (options: { fromDeserializer?: boolean }): unknown =>
    'tablePath' in metadata ? metadata.create(runner, options) : metadata.create(options);
  try {
    return create({}) as Dictionary;
  } catch {
    // A constructor may need arguments under `entitySkipConstructor`. Without that option, this throws again.
    return create({ fromDeserializer: true }) as Dictionary;
  }
}

/**
 * Finds the entity's own class. Under single-table inheritance, that may be a subclass with more columns and listeners.
 */
export function classOf(metadata: EntityMetadata, entity: object): EntityMetadata {
  return metadata.findInheritanceMetadata(entity);
}

/**
 * Reads a column or a relation without loading a lazy one. A column's value comes from its relation, if that is loaded.
 */
export function memberValue(member: Column | Relation, entity: object): unknown {
  return member.getEntityValue(entity);
}

/** Puts the value where an insert, or `memberValue`, looks for it. */
export function putValue(values: Dictionary, column: Column | Relation, value: unknown): void {
  const merge = (into: Dictionary, from: Dictionary, path: readonly string[]): void => {
    const [step, ...rest] = path as [string, ...string[]];
    if (rest.length === 0) into[step] = from[step];
    else merge((into[step] ??= {}) as Dictionary, from[step] as Dictionary, rest);
  };
  merge(values, column.createValueMap(value) as Dictionary, [
    ...(column.embeddedMetadata?.parentPropertyNames ?? []),
    column.propertyName,
  ]);
}

/** Puts the key of a related row where an insert, or `memberValue`, looks for it. */
export function putRelated(values: Dictionary, relation: Relation, key: Dictionary): void {
  putValue(values, relation, key);
  // TypeORM looks for a lazy relation under this name.
  if (relation.isLazy) values[`__${relation.propertyName}__`] = key;
}

export function refreshRelationIds({ relationIds }: EntityMetadata, entity: object): void {
  for (const relationId of relationIds) relationId.setValue(entity);
}

/** TypeORM 1 deletes a child that is dropped from its list and cannot be without a parent; 0.3 lets that fail. */
export function deletesMandatoryOrphans(metadata: EntityMetadata): boolean {
  return 'dataSource' in metadata;
}

/** TypeORM 1 removes the loaded rows that a `cascade` reaches; 0.3 removes only those that it is given. */
export function cascadesRemovals(metadata: EntityMetadata): boolean {
  return 'dataSource' in metadata;
}

/** Calls `loaded` when a lazy relation is first read from the database, before the code that asked gets the value. */
export function onLazyLoad(entity: object, relation: Relation, loaded: (value: unknown) => Promise<void>): void {
  const lazy = Object.getOwnPropertyDescriptor(entity, relation.propertyName);
  if (!lazy?.get || !lazy.set) return;
  const unwatch = (): unknown => Object.defineProperty(entity, relation.propertyName, lazy);
  let loading: Promise<unknown> | undefined;
  Object.defineProperty(entity, relation.propertyName, {
    ...lazy,
    get: (): unknown =>
      (loading ??= (lazy.get!.call(entity) as Promise<unknown>)
        .then(loaded)
        .then(() => memberValue(relation, entity))
        .finally(unwatch)),
    set(value: unknown): void {
      unwatch();
      lazy.set!.call(entity, value);
    },
  });
}

export type WriteKind = 'Insert' | 'Update' | 'Remove' | 'SoftRemove' | 'Recover';
export type EntityEvent = `${'Before' | 'After'}${WriteKind}`;

/** Says whether a subscriber hears of such writes to rows of this class. */
export function hasSubscriber(metadata: EntityMetadata, kinds: readonly WriteKind[]): boolean {
  const { connection, inheritanceTree, childEntityMetadatas } = metadata;
  const classes: unknown[] = [Object, ...inheritanceTree, ...childEntityMetadatas.map(({ target }) => target)];
  return connection.subscribers.some((subscriber) => {
    const heard: unknown = subscriber.listenTo?.() ?? Object;
    const hasMethod = kinds.some((kind) => `before${kind}` in subscriber || `after${kind}` in subscriber);
    return hasMethod && (typeof heard !== 'function' || classes.includes(heard));
  });
}

export interface EventDetails {
  readonly metadata: EntityMetadata;
  /** Listeners run only on an instance of their class. */
  readonly entity?: object;
  readonly databaseEntity?: object;
  readonly key?: object;
  readonly columns?: readonly Column[];
  readonly relations?: readonly Relation[];
}

/** Runs the entity's listeners and the data source's subscribers. */
export function broadcast(manager: EntityManager, event: EntityEvent, details: EventDetails): Promise<void> {
  const { metadata, entity, databaseEntity, key, columns, relations } = details;
  // On SQLite every query shares one runner, and leaves a manager of its own on it.
  const { broadcaster } = Object.assign(manager.queryRunner!, { manager });
  const rest = event.endsWith('Insert')
    ? [key]
    : [databaseEntity, ...(event.endsWith('Update') ? [columns, relations] : [key])];
  return (broadcaster as { broadcast(...given: unknown[]): Promise<void> }).broadcast(event, metadata, entity, ...rest);
}

/** TypeORM tells of finished inserts and deletes in the order in which it would have run them. */
export async function inStatementOrder(direction: 'insert' | 'delete', all: EventDetails[]): Promise<EventDetails[]> {
  if (all.every(({ metadata }) => metadata === all[0]!.metadata)) return all;
  const { SubjectTopologicalSorter } = await import('typeorm/persistence/SubjectTopologicalSorter.js');
  try {
    return new SubjectTopologicalSorter(all as never).sort(direction);
  } catch {
    // TypeORM has no order for classes that refer to each other in a ring.
    return all;
  }
}

export interface WriteCall {
  readonly method: 'save' | 'remove' | 'softRemove' | 'recover';
  /** This is the class, name or schema, if the call gave one. */
  readonly target: unknown;
  readonly entities: readonly unknown[];
  readonly options?: SaveOptions;
}

/** `takeOver` gives the work that replaces a call of this manager, or nothing to leave the call to TypeORM. */
export function interceptWrites(
  manager: EntityManager,
  takeOver: (call: WriteCall) => (() => Promise<void>) | undefined,
): void {
  const runner = manager.queryRunner!;
  for (const method of ['save', 'remove', 'softRemove', 'recover'] as const) {
    const plain = manager[method].bind(manager) as Method;
    const intercepted: Method = async (...passed) => {
      const first = passed[0] as Dictionary | null;
      const isTarget = typeof first !== 'object' || first?.['@instanceof'] === Symbol.for('EntitySchema');
      const named = passed.length > 1 && isTarget ? passed : [undefined, ...passed];
      const [target, subject, options] = named as [unknown, unknown, SaveOptions?];
      const work = takeOver({ method, target, entities: [subject].flat(), options });
      if (!work) return plain(...passed);

      // Subscribers find the call's `data` on the runner.
      const { data } = runner;
      runner.data = (options?.data as ObjectLiteral | undefined) ?? data;
      await work().finally(() => (runner.data = data));
      return subject;
    };
    Object.assign(manager, { [method]: intercepted });
  }
}

/** Runs each nested transaction inside `around`, and gives its work this same manager. */
export function interceptTransactions(
  manager: EntityManager,
  around: (run: () => Promise<unknown>) => Promise<unknown>,
): void {
  const plain = manager.transaction.bind(manager) as Method;
  const transaction: Method = (...passed) => {
    const work = passed.at(-1) as (inner: EntityManager) => Promise<unknown>;
    return around(() => plain(...passed.slice(0, -1), () => work(manager)));
  };
  Object.assign(manager, { transaction });
}

/** TypeORM's tree executors read a row in this shape. The two entities hold a parent's key beside the row's own. */
export interface TreeNode {
  readonly metadata: EntityMetadata;
  readonly entity: object;
  readonly databaseEntity?: object;
  readonly identifier?: object;
  readonly insertedValueSet?: object;
}

// These load on first use, so that an app without trees does not depend on where TypeORM keeps the files.
const TREES = {
  'nested-set': async () =>
    (await import('typeorm/persistence/tree/NestedSetSubjectExecutor.js')).NestedSetSubjectExecutor,
  'closure-table': async () =>
    (await import('typeorm/persistence/tree/ClosureSubjectExecutor.js')).ClosureSubjectExecutor,
  'materialized-path': async () =>
    (await import('typeorm/persistence/tree/MaterializedPathSubjectExecutor.js')).MaterializedPathSubjectExecutor,
};

export function keepsTree({ treeType }: EntityMetadata): boolean {
  return treeType !== undefined && treeType in TREES;
}

/**
 * Updates a tree's own columns, or its closure table. Call it at each step; a kind of tree skips those it does not
 * need.
 */
export async function maintainTree(
  runner: QueryRunner,
  step: 'beforeInsert' | 'afterInsert' | 'move' | 'remove',
  node: TreeNode,
): Promise<void> {
  const kind = node.metadata.treeType as keyof typeof TREES;
  const Executor = await TREES[kind]();
  const executor = new Executor(runner);
  if (step === 'move') await executor.update(node as never);
  else if (step === 'remove') await ('remove' in executor ? executor.remove([node as never]) : undefined);
  else if ((step === 'beforeInsert') === (kind === 'nested-set')) await executor.insert(node as never);
}

/** Reports what has been done to a query builder. */
export function stateOf(builder: SelectQueryBuilder<ObjectLiteral>): {
  readonly rootAlias?: { readonly name: string; readonly target?: unknown };
  readonly isWindowed: boolean;
  readonly joinsOrGroups: boolean;
  readonly findWhere: unknown;
} {
  const { mainAlias, joinAttributes, groupBys, havings, limit, offset, take, skip } = builder.expressionMap;
  return {
    rootAlias: mainAlias,
    isWindowed: (limit ?? offset ?? take ?? skip) !== undefined,
    joinsOrGroups: joinAttributes.length + groupBys.length + havings.length > 0,
    findWhere: (builder as unknown as { findOptions?: Dictionary }).findOptions?.where,
  };
}

/** Lists the terms that a builder was told to sort by. The alias of a selected value is replaced by that value. */
export function orderOf({ expressionMap: { orderBys, selects } }: SelectQueryBuilder<ObjectLiteral>): {
  readonly operand: string;
  readonly direction: 'asc' | 'desc';
  readonly nulls?: 'first' | 'last';
}[] {
  return Object.entries(orderBys).map(([term, given]) => {
    const { order, nulls } = typeof given === 'string' ? { order: given, nulls: undefined } : given;
    return {
      operand: selects.find(({ aliasName }) => aliasName === term.replace(/^["`]|["`]$/g, ''))?.selection ?? term,
      direction: order === 'DESC' ? 'desc' : 'asc',
      nulls: nulls && (nulls === 'NULLS FIRST' ? 'first' : 'last'),
    };
  });
}

/** Says where a builder would send its query: the data source, the connection and the table. */
export function destinationOf(builder: SelectQueryBuilder<ObjectLiteral>, rootAlias: string): unknown[] {
  const state = builder as unknown as Dictionary;
  const root = builder.expressionMap.mainAlias;
  // TypeORM 0.3 calls the data source `connection`.
  return [
    state.dataSource ?? state.connection,
    state.queryRunner,
    root?.name === rootAlias ? root.tablePath : undefined,
  ];
}

// The rest is about query runners, and the connections under them.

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
  /** SQLite's driver hands this one runner to everybody. */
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

/** Makes a second runner on SQLite's connection, with its own transaction and manager. `onEachRunner` skips it. */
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

/** Counts the transactions that are open on the runner, one inside the other. */
export function depthOf(runner: QueryRunner): number {
  return (runner as unknown as { transactionDepth: number }).transactionDepth;
}

/**
 * Sets the count of open transactions. Above zero, the next one is a savepoint. At one, a rollback undoes everything.
 */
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

/** Gives the driver's own connection, or `undefined` while the runner waits for the pool. */
export function connectionOf(runner: QueryRunner): unknown {
  return (runner as unknown as { databaseConnection?: unknown }).databaseConnection;
}

/** Makes the runner send its statements on the lender's connection. */
export function shareConnection(runner: QueryRunner, lender: QueryRunner): void {
  Object.assign(runner, { databaseConnection: connectionOf(lender) });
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
