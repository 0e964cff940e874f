// Chooses how the groups of a large table are made.
import type { Column } from '../../../definition/definition.js';
import type { EntityField } from '../../../definition/entity-schema.js';
import { hasTotalsByCurrency } from '../../currency-totals.js';
import type { GroupsQuery } from '../../source.js';
import type { Access } from '../access.js';
import type { TableFacts } from '../indexes/catalog.js';
import { legsOf } from '../sql/joins.js';
import { isStored } from '../sql/order.js';
import { comparesAsItSorts } from '../sql/real-type.js';
import type { Sql } from '../sql/sql.js';
import { type FirstRows, type GroupOrder, ofFirstRelated, ofFirstValues } from './first-groups.js';

/** The rows are first added up by these columns of their own, so that only the subtotals are joined and ranked. */
export interface Subtotals {
  readonly by: readonly string[];
  /** An index on those columns holds all that is added up. Any other would have each row fetched by itself. */
  readonly isCovered: boolean;
  /** There cannot be more of them. A planner that expects many reads the whole of a related table to join them. */
  readonly most?: number;
}

export interface GroupPlan {
  readonly subtotals?: Subtotals;
  readonly firstRows?: FirstRows;
}

/** Gives the table's own columns that decide a row's group. Rows that are equal in them must be in the same one. */
function decidingColumns(sql: Sql, { field, relatedKey, options }: Column): readonly string[] | undefined {
  const own = field as EntityField;
  const [hop] = own.hops;
  if (own.aggregate || (relatedKey as EntityField[] | undefined)?.some(({ hops }) => hops[0] !== hop)) return undefined;
  if (hop) return hop.isWithJoinColumn ? legsOf(hop)[0]!.near : undefined;
  if (relatedKey || !isStored(own) || options.sortAs) return undefined;
  // On SQLite a column may ignore case, which the expression that makes the groups does not.
  return own.storage === 'text' && !sql.realColumn(own) ? undefined : [own.column!.databaseName];
}

function isCovered({ indexes }: TableFacts, by: readonly string[], summarized: readonly Column[]): boolean {
  const added = summarized.flatMap(
    (column) =>
      (hasTotalsByCurrency(column) ? [column.field, column.currency!.field] : [column.field]) as EntityField[],
  );
  if (!added.every((field) => isStored(field) && field.hops.length === 0)) return false;
  const needed = [...by, ...added.map(({ column }) => column!.databaseName)];
  return indexes.some(({ columns }) => needed.every((name) => columns.includes(name)));
}

function isInColumnOrder(sql: Sql, field: EntityField): boolean {
  const { choices, type, storage } = field;
  if (choices || type === 'boolean' || storage === 'enum' || sql.dialect.sortable('', field) !== '') return false;
  return comparesAsItSorts(sql, field) && (storage !== 'text' || sql.realColumn(field)?.storage === 'text');
}

export async function planGroups(
  access: Access,
  where: string,
  column: Column,
  { direction, summarized = [] }: GroupsQuery,
  order: GroupOrder,
): Promise<GroupPlan> {
  const { sql, schema, database, scope } = access;
  const by = decidingColumns(sql, column);
  const facts = by && (await database.catalog.of(schema.metadata));
  if (!facts?.isLarge) return {};

  const subtotals = { by: by!, isCovered: isCovered(facts, by!, summarized) };
  const field = column.field as EntityField;
  const key = column.relatedKey?.[0] as EntityField | undefined;
  if (key?.hops.length === 1 && !key.throughDeleted && !field.throughDeleted)
    return { subtotals, firstRows: ofFirstRelated(access, facts, key.hops[0]!, order) };
  // A filter may leave so few rows that stepping through the index takes longer than grouping them all.
  const followsIndex = field.hops.length === 0 && where === scope && isInColumnOrder(sql, field);
  return { subtotals, firstRows: followsIndex ? ofFirstValues(access, facts, field, direction) : undefined };
}
