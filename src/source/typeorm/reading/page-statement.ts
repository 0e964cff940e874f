// Writes the statement of the `whole-page` plan. Most of it depends only on the columns and the order, and is kept.
import type { Column } from '../../../definition/definition.js';
import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { Sort } from '../../../query/query.js';
import { keep } from '../../../support/bounded-map.js';
import { type Dictionary, isEmpty, remembering } from '../../../support/objects.js';
import type { SourceRow } from '../../source.js';
import type { Access } from '../access.js';
import { Joins } from '../sql/joins.js';
import { orderClause, orderTerms } from '../sql/order.js';
import { RowKey } from '../sql/row-key.js';
import { allOf, ROOT, selectList, Sql, whereClause } from '../sql/sql.js';
import { Projection } from './load-rows.js';

const KEPT_PER_TABLE = 100;

/** A count that comes with the rows has this name. */
export const COUNT = 'page_count';

export interface PageStatement {
  text(where: string, limit: number, offset: number, count?: string): string;
  readonly rowOf: (raw: Dictionary) => SourceRow;
}

interface Kept {
  readonly statement: PageStatement;
  /** It was written with this, which holds nothing of any request. */
  readonly sql: Sql;
}

/** Only the page's keys are sorted among all rows. Its cells are then joined to those few. */
function write(sql: Sql, schema: EntitySchema, columns: readonly Column[], order: readonly Sort[]): PageStatement {
  const key = new RowKey(sql, schema.key);
  const table = sql.table(schema.metadata, ROOT);
  const keyJoins = new Joins(sql, ROOT);
  const keyOrder = orderClause(sql, orderTerms(sql, schema, keyJoins, order));
  const keys = `SELECT ${selectList(key.columns(ROOT))} FROM ${table}${keyJoins.toString()}`;

  const projection = new Projection({ sql, schema, key });
  const rowOf = projection.rowOf(columns);
  const cells = projection.selectList();
  const rowOrder = orderClause(sql, orderTerms(sql, schema, projection.joins, order));
  const same = allOf(key.columns(ROOT).map((column, index) => `${column} = page_keys.c${index}`));
  const rows = `${sql.dialect.orderedJoin} ${table} ON ${same}${projection.joins.toString()}${rowOrder}`;
  return {
    rowOf,
    text: (where, limit, offset, count) =>
      `SELECT ${cells}${count ? `, ${count} AS ${COUNT}` : ''} ` +
      `FROM (${keys}${whereClause(where)}${keyOrder} LIMIT ${limit} OFFSET ${offset}) page_keys ${rows}`,
  };
}

/** An expression is the app's code, or may depend on the caller's `labelScope`. */
function isFixed(schema: EntitySchema, columns: readonly Column[], order: readonly Sort[]): boolean {
  const fields = [
    ...columns.flatMap(({ field, currency }) => [field, currency?.field]),
    ...order.map(({ field }) => schema.resolved(field)),
  ];
  return fields.every((field) => !(field as EntityField | undefined)?.expression);
}

/** Each table has a schema of its own for each data source. `null` stands for a statement that cannot be kept. */
const keptFor = remembering((_: EntitySchema) => new Map<string, Kept | null>());

function writeForAll({ schema, database }: Access, columns: readonly Column[], order: readonly Sort[]): Kept | null {
  if (!isFixed(schema, columns, order)) return null;
  const { dataSource, dialect } = database;
  const sql = new Sql({ dataSource, dialect, runnerForBuilders: () => undefined });
  const statement = write(sql, schema, columns, order);
  return isEmpty(sql.parameters) ? { statement, sql } : null;
}

export function pageStatement(access: Access, columns: readonly Column[], order: readonly Sort[]): PageStatement {
  const { sql, schema } = access;
  const all = keptFor(schema);
  const name = JSON.stringify([schema.metadata.tablePath, columns.map(({ key }) => key), order]);
  if (!all.has(name)) keep(all, name, writeForAll(access, columns, order), KEPT_PER_TABLE);
  const kept = all.get(name);
  if (!kept) return write(sql, schema, columns, order);
  sql.readsLargeValues ||= kept.sql.readsLargeValues;
  sql.sortsWideText ||= kept.sql.sortsWideText;
  return kept.statement;
}
