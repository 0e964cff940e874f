// A sort by a related table's column can follow that table's index, but then misses the rows without a related row.
import type { EntityRelation } from '../../../definition/storage.js';
import type { Access } from '../access.js';
import { indexOn } from '../indexes/catalog.js';
import { Joins } from '../sql/joins.js';
import { isStored, type OrderTerm } from '../sql/order.js';
import { comparesAsItSorts } from '../sql/real-type.js';
import { allOf, ROOT, TRUE, whereClause } from '../sql/sql.js';
import { type FoundKey, type KeyQuery, KeyStatement } from './key-statement.js';
import { learnTypes } from './learn-columns.js';
import { THRESHOLDS } from './thresholds.js';

async function hasFewRows({ sql, schema, session }: Access, where: string): Promise<boolean> {
  const text = `SELECT 1 AS c0 FROM ${sql.table(schema.metadata, ROOT)}${whereClause(where)} LIMIT 1 OFFSET ${THRESHOLDS.fewRows}`;
  return (await sql.run(session, text, 'related-sort plan')).length === 0;
}

/** A foreign key guarantees the related row, unless that row can be hidden. */
function alwaysHasTarget({
  isWithJoinColumn,
  createForeignKeyConstraints,
  inverseEntityMetadata: target,
}: EntityRelation): boolean {
  return isWithJoinColumn && createForeignKeyConstraints && !target.deleteDateColumn && !target.parentEntityMetadata;
}

async function everyRowReaches(
  { sql, schema, session, database }: Access,
  where: string,
  hops: readonly EntityRelation[],
): Promise<boolean> {
  if (!hops.every(alwaysHasTarget)) return false;
  for (const [index, hop] of hops.entries()) {
    if (await database.catalog.hasOrphans(hop, { sql, session })) return false;
    // The database may allow a null where the entity does not.
    for (const column of hop.joinColumns) {
      const joins = new Joins(sql, ROOT);
      const missing = `${sql.column(joins.aliasOf(hops.slice(0, index), 'INNER'), column.databaseName)} IS NULL`;
      const from = sql.table(schema.metadata, ROOT) + joins.toString();
      // An index on the foreign key answers this at once.
      const text = `SELECT 1 AS c0 FROM ${from} WHERE ${allOf([missing, where])} LIMIT 1`;
      if ((await sql.run(session, text, 'related-sort plan')).length > 0) return false;
    }
  }
  return true;
}

/** Whether indexes lead from the sorted column back to the table's rows. */
async function canFollowRelatedIndex(access: Access, { field }: OrderTerm): Promise<boolean> {
  const { hops, column } = field;
  if (hops.length === 0 || !isStored(field) || !hops.every(({ isWithJoinColumn }) => isWithJoinColumn)) return false;
  const { catalog } = access.database;
  if (!(await catalog.of(access.schema.metadata)).isLarge) return false;
  for (const [index, step] of [...hops.map((hop) => hop.joinColumns[0]!), column!].entries()) {
    const facts = await catalog.of(step.entityMetadata);
    if (facts.isLarge && !indexOn(facts, 'plain', step.databaseName, index === 0 ? access.scopeColumns : []))
      return false;
  }
  await learnTypes(access, [field]);
  return comparesAsItSorts(access.sql, field);
}

export async function keysInOrder(access: Access, query: KeyQuery): Promise<FoundKey[]> {
  const direct = new KeyStatement(access, query);
  const first = direct.terms[0]!;
  const startsAmongNulls = query.after?.[0] === null;
  if (query.plan === 'listed-rows' || startsAmongNulls || !(await canFollowRelatedIndex(access, first)))
    return direct.read();
  if (query.where !== TRUE && (await hasFewRows(access, query.where))) return direct.read();

  const { field, nulls } = first;
  const related = new KeyStatement(access, { ...query, plan: 'related-sort' }, field.hops);
  const followIndex = async (): Promise<FoundKey[]> => {
    const needsBound = !access.sql.dialect.sortsInSteps && !related.terms[0]!.nulls;
    return related.read(needsBound ? await related.boundOfFirstTerm() : TRUE);
  };
  if (nulls === 'last' && !field.column!.isNullable) {
    // The rows without a related row come last, so they matter only if the page is not full.
    const found = await followIndex();
    return found.length === query.limit ? found : direct.read();
  }
  return (await everyRowReaches(access, query.where, field.hops)) ? followIndex() : direct.read();
}
