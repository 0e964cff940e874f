// The first groups of a large table can be made from a small part of its rows, which an index finds.
import type { EntityField } from '../../../definition/entity-schema.js';
import type { EntityRelation } from '../../../definition/storage.js';
import type { Direction } from '../../../query/query.js';
import type { Access } from '../access.js';
import { indexOn, type TableFacts } from '../indexes/catalog.js';
import { type JoinLeg, Joins, legsOf, liveRows } from '../sql/joins.js';
import { beyond, isSeekable } from '../sql/keyset.js';
import { rowOperand } from '../sql/order.js';
import { ROOT, selectList, TRUE, tuple, whereClause } from '../sql/sql.js';
import { THRESHOLDS } from './thresholds.js';

export interface Part {
  /** Admits whole groups, and skips none between them. */
  readonly condition: string;
  /** It cannot admit more groups than this. */
  readonly most?: number;
}

/** Finds the rows of the first groups. */
export interface FirstRows {
  /** The first try has this size for each group that is wanted. */
  readonly sizePerGroup: number;
  readonly largestSize: number;
  /** Gives `undefined` if a part of this size would not pay. */
  upTo(size: number): Promise<Part | undefined>;
}

/** Writes the terms of the groups' order, with the operands that it is given. */
export type GroupOrder = (operandOf: (field: EntityField) => string) => string[];

/** For groups by a relation: the rows of the first related rows. */
export function ofFirstRelated(
  access: Access,
  facts: TableFacts,
  hop: EntityRelation,
  order: GroupOrder,
): FirstRows | undefined {
  const { sql, schema, session, scopeColumns } = access;
  const [{ entity, near, far }] = legsOf(hop) as [JoinLeg];
  if (!indexOn(facts, 'plain', near[0]!, scopeColumns)) return undefined;
  const alias = sql.alias();
  const [table, live] = [sql.table(entity, alias), whereClause(liveRows(sql, entity, alias))];
  const joins = new Joins(sql, alias);
  const terms = order((field) => rowOperand(sql, schema, joins, { ...field, hops: field.hops.slice(1) }));
  const keys = selectList(far.map((name) => sql.column(alias, name)));
  return {
    // Some related rows have no rows of their own.
    sizePerGroup: 1.25,
    largestSize: THRESHOLDS.fewRows,
    async upTo(size) {
      const hasMany = `SELECT 1 AS c0 FROM ${table}${live} LIMIT 1 OFFSET ${size * THRESHOLDS.relatedPerTried}`;
      if ((await sql.run(session, hasMany, 'first-groups plan')).length === 0) return undefined;
      const first = `SELECT ${keys} FROM ${table}${joins.toString()}${live} ORDER BY ${terms.join(', ')} LIMIT ${size}`;
      // MariaDB takes no limit directly inside an `IN`.
      const own = tuple(near.map((name) => sql.column(ROOT, name)));
      return { condition: `${own} IN (SELECT * FROM (${first}) first_related)`, most: size };
    },
  };
}

/** For groups in the order of the table's own column: the rows before some value of its index. */
export function ofFirstValues(
  access: Access,
  facts: TableFacts,
  field: EntityField,
  direction: Direction,
): FirstRows | undefined {
  const { sql, schema, session, scope, scopeColumns } = access;
  const name = field.column!.databaseName;
  const index = indexOn(facts, 'plain', name, scopeColumns);
  if (!index) return undefined;
  const operand = sql.column(ROOT, name);
  const where = whereClause(index.columns[0] === name ? TRUE : scope, `${operand} IS NOT NULL`);
  const values = `SELECT ${operand} AS c0 FROM ${sql.table(schema.metadata, ROOT)}${where} ORDER BY 1 ${direction.toUpperCase()}`;
  return {
    sizePerGroup: THRESHOLDS.triedPerRow,
    largestSize: THRESHOLDS.mostGrouped,
    async upTo(size) {
      const text = `SELECT ${sql.dialect.position('c0', field)} AS c0 FROM (${values} LIMIT 1 OFFSET ${size}) reached`;
      const bound = (await sql.run(session, text, 'first-groups plan'))[0]?.c0 as string | undefined;
      if (bound === undefined || !isSeekable(sql, bound)) return undefined;
      const backwards = direction === 'asc' ? 'desc' : 'asc';
      return { condition: beyond(sql, { field, operand, direction: backwards }, bound, false) };
    },
  };
}

/** Gives `undefined` if the first rows make too few groups. `read` must leave out the group without a value. */
export async function firstGroups<Group>(
  rows: FirstRows,
  wanted: number,
  read: (part: Part) => Promise<Group[]>,
): Promise<Group[] | undefined> {
  for (let size = Math.ceil(wanted * rows.sizePerGroup); size <= rows.largestSize;) {
    const part = await rows.upTo(size);
    if (!part) break;
    const groups = await read(part);
    if (groups.length >= wanted) return groups;
    // The next try is half again as large as the rate of groups so far calls for.
    size = Math.ceil((1.5 * size * wanted) / Math.max(1, groups.length));
  }
  return undefined;
}
