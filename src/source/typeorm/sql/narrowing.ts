// Turns what a scope, a custom filter or an offer did to a query builder into one closed condition.
// Nothing else is ever added to that builder, so its `orWhere`, joins and parameter names cannot meet the request's.
import type { EntityMetadata, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { Dictionary } from '../../../support/objects.js';
import { FALSE, ROOT, selectList, type Sql, TRUE, tuple } from './sql.js';

export type Builder = SelectQueryBuilder<ObjectLiteral>;

const PLACEHOLDER = /(NOT\s+IN\s*\(\s*)?(?<!:):(\.\.\.)?([\w.]+)(\s*\))?/gi;

/** `undefined` when a parameter is: a comparison with a missing value must never let rows through. */
function withOwnParameters(sql: Sql, text: string, parameters: Dictionary): string | undefined {
  let missing = false;
  const renamed = text.replace(PLACEHOLDER, (written, notIn = '', spread: string, name: string, close = '') => {
    if (!Object.hasOwn(parameters, name)) return written;
    const value = parameters[name];
    const values = spread && Array.isArray(value) ? (value as unknown[]) : [value];
    missing ||= values.some((item) => item === undefined || Number.isNaN(item));
    // An empty list is a syntax error on most engines.
    if (values.length === 0 && notIn && close) return 'IS NOT NULL';
    return `${notIn}${values.map(sql.bind).join(', ') || 'NULL'}${close}`;
  });
  return missing ? undefined : renamed;
}

function conditionOf(sql: Sql, entity: EntityMetadata, builder: Builder, key: readonly string[]): string {
  const { joinAttributes, groupBys, havings, limit, offset, take, skip } = builder.expressionMap;
  if ((limit ?? offset ?? take ?? skip) !== undefined) {
    throw new Error(`A query on ${entity.name} may only be narrowed: remove its limit, offset, take or skip.`);
  }
  const start = `SELECT 1 FROM ${sql.table(entity, ROOT)}`;
  const whole = builder.orderBy().select('1').getQuery();
  if (whole === start) return TRUE;
  const onlyWhere =
    joinAttributes.length + groupBys.length + havings.length === 0 && whole.startsWith(`${start} WHERE `);
  // The line break ends a trailing comment.
  if (onlyWhere) return `(${whole.slice(`${start} WHERE `.length)}\n)`;
  return `${tuple(key)} IN (${builder.select(selectList(key)).getQuery()}\n)`;
}

/** `key` is the entity's key columns on the root alias. Soft-deleted rows are left out unless `narrow` asks for them. */
export async function compileNarrowing(
  sql: Sql,
  entity: EntityMetadata,
  key: readonly string[],
  narrow: (builder: Builder) => unknown,
): Promise<string> {
  const given: Builder = sql.database.dataSource.createQueryBuilder(entity.target, ROOT);
  const result = await narrow(given);
  if (result === false) return FALSE;
  const builder = result instanceof given.constructor ? (result as Builder) : given;
  return withOwnParameters(sql, conditionOf(sql, entity, builder, key), builder.getParameters()) ?? FALSE;
}
