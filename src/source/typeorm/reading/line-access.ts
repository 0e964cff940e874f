// Lines are read and written as a table of their own, whose scope is their parents'.
import type { Column } from '../../../definition/definition.js';
import type { Access } from '../access.js';
import { Joins } from '../sql/joins.js';
import { RowKey } from '../sql/row-key.js';
import { FALSE, ROOT, selectList, whereClause } from '../sql/sql.js';
import { usedTargets } from './load-options.js';

export function lineAccess(access: Access, column: Column): Access {
  const { relation, schema, columns } = column.lines!;
  const relations = access.table.relations.flatMap(([first, ...rest]) =>
    first === relation && rest.length > 0 ? [rest] : [],
  );
  return {
    ...access,
    table: { ...access.table, schema, columns, relations },
    schema,
    key: new RowKey(access.sql, schema.key),
    scope: usedTargets(access, column),
    scopeColumns: [],
    trashScope: () => Promise.resolve(FALSE),
  };
}

/** Lines come in their entity's `orderBy`, and otherwise as they were created, as far as the table can tell. */
function lineOrder({ sql }: Access, column: Column, alias: string): string[] {
  const { metadata } = column.lines!.schema;
  const { orderBy, createDateColumn, primaryColumns } = metadata;
  const declared = Object.entries(orderBy ?? {}).flatMap(([path, given]) => {
    const sorted = metadata.findColumnWithPropertyPath(path);
    const descends = (typeof given === 'string' ? given : given.order) === 'DESC';
    return sorted ? `${sql.column(alias, sorted.databaseName)}${descends ? ' DESC' : ''}` : [];
  });
  const isRandom = primaryColumns.some(({ generationStrategy }) => generationStrategy === 'uuid');
  const last = [...(isRandom && createDateColumn ? [createDateColumn] : []), ...primaryColumns];
  return [...declared, ...last.map(({ databaseName }) => sql.column(alias, databaseName))];
}

/** Gives the ids of one row's lines, in their order. */
export async function selectLineIds(access: Access, column: Column, parentId: string): Promise<string[]> {
  const { sql, schema, session } = access;
  const key = new RowKey(sql, column.lines!.schema.key);
  const joins = new Joins(sql, ROOT);
  const alias = joins.aliasOf([column.lines!.relation], 'INNER');
  const rows = await sql.run(
    session,
    `SELECT ${selectList(key.selected(alias))} FROM ${sql.table(schema.metadata, ROOT)}${joins.toString()}` +
      `${whereClause(access.key.among(ROOT, [parentId]))} ORDER BY ${lineOrder(access, column, alias).join(', ')}`,
  );
  return rows.map((raw) => key.idOf(raw));
}
