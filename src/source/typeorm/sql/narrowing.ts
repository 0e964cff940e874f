// Turns what a scope, a custom filter or an offer did to a query builder into one closed condition.
// Nothing else is ever added to that builder, so its `orWhere`, joins and parameter names cannot meet the request's.
import type { EntityMetadata, ObjectLiteral, QueryRunner, SelectQueryBuilder } from 'typeorm';
import { type Dictionary, isObjectLiteral } from '../../../support/objects.js';
import { destinationOf, orderOf, stateOf } from '../../../support/typeorm-internals.js';
import { FALSE, ROOT, selectList, type Sql, TRUE, tuple } from './sql.js';

export type Builder = SelectQueryBuilder<ObjectLiteral>;

const PLACEHOLDER = /(NOT\s+IN\s*\(\s*)?(?<!:):(\.\.\.)?([\w.]+)(\s*\))?/gi;

/** Gives `undefined` if a parameter is missing, because a comparison with it must never let rows through. */
function withOwnParameters(sql: Sql, text: string, parameters: Dictionary): string | undefined {
  let missing = false;
  const renamed = text.replace(PLACEHOLDER, (written, notIn = '', spread: string, name: string, close = '') => {
    if (!Object.hasOwn(parameters, name)) return written;
    const value = parameters[name];
    const values = spread && Array.isArray(value) ? (value as unknown[]) : [value];
    missing ||= values.some((item) => item === undefined || Number.isNaN(item));
    // An empty list is a syntax error on most engines. This is true of any value, as `NOT IN ()` would be.
    if (values.length === 0 && notIn && close) return 'IS NULL IS NOT NULL';
    return `${notIn}${values.map(sql.bind).join(', ') || 'NULL'}${close}`;
  });
  return missing ? undefined : renamed;
}

function conditionOf(sql: Sql, entity: EntityMetadata, builder: Builder, key: readonly string[]): string {
  const { isWindowed, joinsOrGroups } = stateOf(builder);
  if (isWindowed) {
    throw new Error(`A query on ${entity.name} may only be narrowed: remove its limit, offset, take or skip.`);
  }
  const start = `SELECT 1 FROM ${sql.table(entity, ROOT)}`;
  // Otherwise the entity's own `orderBy` would take the place of the one that is removed.
  const whole = builder.setOption('disable-global-order').orderBy().select('1').getQuery();
  if (whole === start) return TRUE;
  const onlyWhere = !joinsOrGroups && whole.startsWith(`${start} WHERE `);
  // The line break ends a trailing comment.
  if (onlyWhere) return `(${whole.slice(`${start} WHERE `.length)}\n)`;
  return `${tuple(key)} IN (${builder.select(selectList(key)).getQuery()}\n)`;
}

/** Any other result is refused, because it would narrow nothing and so let every row through. */
function builderFrom(result: unknown, given: Builder, entity: EntityMetadata): Builder {
  if (result === undefined || result === true) return given;
  const alias = result instanceof given.constructor ? stateOf(result as Builder).rootAlias : undefined;
  if (alias?.name === ROOT && alias.target === entity.target) return result as Builder;
  throw new Error(
    `A scope, offer or filter on ${entity.name} must narrow the query that it is given, as in query.where(…). ` +
      'It may return that query, a boolean or nothing, but no condition or other query.',
  );
}

/** Only the condition is taken from a builder, so the rows would come from the table's own database all the same. */
function checkDestination(actual: readonly unknown[], expected: readonly unknown[], entity: EntityMetadata): void {
  if (actual.every((part, index) => part === undefined || part === expected[index])) return;
  throw new Error(
    `A scope, offer or filter on ${entity.name} cannot send its query to another data source, query runner or table. ` +
      'Narrow the query that it is given, and choose the database with the "dataSource" option of the table.',
  );
}

/** TypeORM can be set to drop an `undefined` condition from find options, and 0.3 does so by default. */
function holdsUndefined(where: unknown): boolean {
  const plain = Array.isArray(where) || isObjectLiteral(where);
  return plain && Object.values(where).some((value) => value === undefined || holdsUndefined(value));
}

/** Gives no builder where no row may pass. */
async function narrowed(
  sql: Sql,
  entity: EntityMetadata,
  narrow: (builder: Builder) => unknown,
  withDeleted = false,
): Promise<Builder | undefined> {
  const given: Builder = sql.target.dataSource.createQueryBuilder(entity.target, ROOT, sql.target.runnerForBuilders());
  const destination = destinationOf(given, ROOT);
  const result = await narrow(given);
  if (!result && result !== undefined) return undefined;
  const builder = builderFrom(result, given, entity);
  checkDestination(destinationOf(given, ROOT), destination, entity);
  // A builder that a runner's manager has made carries that runner, without meaning another database.
  const [dataSource, runner, table] = destinationOf(builder, ROOT);
  const isOwnRunner = (runner as QueryRunner | undefined)?.manager.connection === sql.target.dataSource;
  checkDestination([dataSource, isOwnRunner ? undefined : runner, table], destination, entity);
  // This is set after the joins, so that the joined rows must still be live.
  if (withDeleted) builder.withDeleted();
  return holdsUndefined(stateOf(builder).findWhere) ? undefined : builder;
}

function compiled(sql: Sql, entity: EntityMetadata, key: readonly string[], builder: Builder | undefined): string {
  return (builder && withOwnParameters(sql, conditionOf(sql, entity, builder, key), builder.getParameters())) ?? FALSE;
}

/** `key` is the entity's key columns on the root alias. Soft-deleted rows are left out unless `narrow` asks for them. */
export async function compileNarrowing(
  sql: Sql,
  entity: EntityMetadata,
  key: readonly string[],
  narrow: (builder: Builder) => unknown,
  withDeleted = false,
): Promise<string> {
  return compiled(sql, entity, key, await narrowed(sql, entity, narrow, withDeleted));
}

/** A statement on the root alias sorts by these `terms`, once it has the `join`. */
export interface GivenOrder {
  readonly terms: string;
  readonly join: string;
}

function givenOrder(sql: Sql, key: readonly string[], builder: Builder): GivenOrder | undefined {
  const written = orderOf(builder).map(({ operand, direction, nulls }) =>
    sql.dialect.orderTerm(operand, direction, nulls),
  );
  if (written.length === 0) return undefined;
  // The builder turns the terms' property paths into column names.
  const rank = `DENSE_RANK() OVER (ORDER BY ${written.join(' , ')} ) AS dt_place`;
  const query = builder
    .clone()
    .setOption('disable-global-order')
    .orderBy()
    .select(`${selectList(key)}, ${rank}`)
    .getQuery();
  const ranking = withOwnParameters(sql, query, builder.getParameters());
  if (ranking === undefined) return undefined;
  if (!stateOf(builder).joinsOrGroups)
    return { terms: /OVER \(ORDER BY (.*) \) AS dt_place/s.exec(ranking)![1]!, join: '' };
  // The terms may need the builder's joins, which may also repeat a row.
  const parts = key.map((_, index) => `c${index}`).join(', ');
  const places = `SELECT ${parts}, MIN(dt_place) AS dt_place FROM (${ranking}\n) dt_ranks GROUP BY ${parts}`;
  const on = key.map((column, index) => `dt_places.c${index} = ${column}`).join(' AND ');
  return { terms: 'dt_places.dt_place', join: ` INNER JOIN (${places}) dt_places ON ${on}` };
}

/** Works as `compileNarrowing` does, and keeps the order that `narrow` gives. */
export async function compileOrderedNarrowing(
  sql: Sql,
  entity: EntityMetadata,
  key: readonly string[],
  narrow: (builder: Builder) => unknown,
): Promise<{ where: string; order?: GivenOrder }> {
  const builder = await narrowed(sql, entity, narrow);
  const order = builder && givenOrder(sql, key, builder);
  return { where: compiled(sql, entity, key, builder), order };
}

/** Guesses which of the root's columns a compiled condition sets to one value. A wrong guess costs only time. */
export function fixedColumns(condition: string): string[] {
  const fixing = new RegExp(
    String.raw`(?<![\w.])["\`]?${ROOT}["\`]?\.["\`]?([^"\`\s=]+)["\`]?\s*(=\s*[:'\d]|IN\s*\(\s*:\w+\s*\))`,
    'gi',
  );
  return /\bOR\b/i.test(condition) ? [] : [...new Set([...condition.matchAll(fixing)].map(([, name]) => name!))];
}
