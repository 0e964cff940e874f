// A page is found by its keys alone, joining only what the order needs; its cells are read afterwards.
import { leavesOf } from '../../query/conditions.js';
import type { Condition, DataTableQuery } from '../../query/query.js';
import type { Page, Selection } from '../source.js';
import type { Access } from './access.js';
import { loadRows } from './load-rows.js';
import { Joins } from './sql/joins.js';
import { compileNarrowing } from './sql/narrowing.js';
import { orderClause, orderTerms } from './sql/order.js';
import { allOf, ROOT, selectList, whereClause } from './sql/sql.js';
import { WhereCompiler } from './sql/where.js';

/** The scope and the request's conditions together. Every statement about "the rows that match" starts here. */
export async function matching(access: Access, where: Condition): Promise<string> {
  const { sql, schema, table, key, context } = access;
  const custom = new Map<Condition, string>();
  for (const leaf of leavesOf(where)) {
    if (leaf.kind !== 'custom') continue;
    const { settings } = table.filters.find((filter) => filter.settings.name === leaf.filter)!;
    const condition = await compileNarrowing(sql, schema.metadata, key.columns(ROOT), async (builder) => {
      const result = await settings.where!(builder, leaf.value, context);
      // Which deleted rows show is the scope's decision.
      builder.withDeleted();
      return result;
    });
    custom.set(leaf, condition);
  }
  return allOf([access.scope, new WhereCompiler(sql, schema, table.ignoreAccents, custom).compile(where)]);
}

async function count({ sql, schema, session }: Access, where: string): Promise<number> {
  const [row] = await sql.run(
    session,
    `SELECT COUNT(*) AS c0 FROM ${sql.table(schema.metadata, ROOT)}${whereClause(where)}`,
  );
  return Number(row!.c0);
}

export async function loadIds(
  access: Access,
  where: string,
  query: Omit<DataTableQuery, 'where' | 'search'>,
): Promise<string[]> {
  const { sql, schema, key, session } = access;
  const joins = new Joins(sql, ROOT);
  const order = orderClause(sql, orderTerms(sql, schema, joins, query.order));
  const from = sql.table(schema.metadata, ROOT) + joins.toString();
  const window = ` LIMIT ${query.limit} OFFSET ${query.offset}`;
  const rows = await sql.run(
    session,
    `SELECT ${selectList(key.selected(ROOT))} FROM ${from}${whereClause(where)}${order}${window}`,
  );
  return rows.map((raw) => key.idOf(raw));
}

export async function loadPage(access: Access, query: DataTableQuery, selection: Selection): Promise<Page> {
  const where = await matching(access, query.where);
  const [rows, total, filtered = total] = await Promise.all([
    loadIds(access, where, query).then((ids) => loadRows(access, ids, selection)),
    count(access, access.scope),
    where === access.scope ? undefined : count(access, where),
  ]);
  return { rows, total, filtered };
}
