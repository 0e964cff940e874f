// Option lists: the values that rows in scope hold, and the related rows that a form may choose from.
import type { EntityMetadata } from 'typeorm';
import type { Column } from '../../../definition/definition.js';
import type { EntityField, EntitySchema } from '../../../definition/entity-schema.js';
import type { Option, Scalar } from '../../../wire/values.js';
import { cellText, relatedOption } from '../../cell-value.js';
import type { OffersQuery, OptionsQuery } from '../../source.js';
import type { Access } from '../access.js';
import { learnColumns } from '../planning/learn-columns.js';
import { cellFromDriver } from '../driver-cell.js';
import { Joins, liveRows, relatedRows } from '../sql/joins.js';
import { compileNarrowing, compileOrderedNarrowing, type GivenOrder } from '../sql/narrowing.js';
import { aggregateOperand, exactOperand, leafOperand, sortOperand } from '../sql/operand.js';
import { RowKey } from '../sql/row-key.js';
import { allOf, ROOT, selectList, type Sql, tuple, whereClause } from '../sql/sql.js';
import { WhereCompiler } from '../sql/where.js';

/** The entity behind a relation column, seen as a table of its own. */
interface RelatedTable {
  readonly hops: EntityField['hops'];
  readonly fields: readonly EntityField[];
  readonly metadata: EntityMetadata;
  readonly key: RowKey;
}

export function targetOf({ sql }: Access, column: Column): RelatedTable {
  const fields = column.relatedKey as readonly EntityField[];
  const { hops } = fields[0]!;
  return {
    hops,
    fields,
    metadata: hops.at(-1)?.inverseEntityMetadata ?? (column.ownSchema as EntitySchema).metadata,
    key: new RowKey(sql, fields),
  };
}

/** Writes a condition that admits the related rows which some row in scope points to. They have the root alias. */
export function usedTargets(access: Access, column: Column): string {
  const { sql, schema, scope } = access;
  const { hops, key } = targetOf(access, column);
  const joins = new Joins(sql, ROOT);
  const used = key.columns(joins.aliasOf(hops, 'INNER')).join(', ');
  const from = sql.table(schema.metadata, ROOT) + joins.toString();
  return `${tuple(key.columns(ROOT))} IN (SELECT ${used} FROM ${from}${whereClause(scope)})`;
}

/** Writes a condition that admits the related rows which this caller may choose. They have the root alias. */
export async function offeredTargets(access: Access, column: Column, scoped: boolean): Promise<string> {
  const { metadata, key } = targetOf(access, column);
  const offer = column.options.offer ?? (scoped ? 'used' : 'all');
  if (offer === 'used') return usedTargets(access, column);
  if (offer === 'all') return liveRows(access.sql, metadata, ROOT);
  return compileNarrowing(access.sql, metadata, key.columns(ROOT), (builder) => offer(builder, access.context));
}

/** Writes a condition that admits the related rows which go with a form's other values. */
function fittingTargets(sql: Sql, { lookup: { column }, values }: NonNullable<OffersQuery['fitting']>[number]): string {
  const fields = (column.relatedKey ?? [column.field]) as readonly EntityField[];
  const [key, { hops }] = [new RowKey(sql, fields), fields[0]!];
  const holds = (alias: string): string =>
    values.length > 0 ? key.among(alias, values) : `${key.columns(alias)[0]} IS NOT NULL`;
  const related = hops.length > 0 && relatedRows(sql, hops, ROOT);
  const found = related
    ? `EXISTS (SELECT 1 FROM ${related.from}${whereClause(related.where, holds(related.last))})`
    : holds(ROOT);
  return values.length > 0 ? found : `NOT (${found})`;
}

/** Lists what a picker offers, in the order that its `offer` gives, and then by label. */
export async function loadOffered(
  access: Access,
  column: Column,
  scoped: boolean,
  query: OffersQuery,
): Promise<Option[]> {
  const { sql, context } = access;
  const { metadata, key } = targetOf(access, column);
  const { offer } = column.options;
  const { where, order } =
    typeof offer === 'function'
      ? await compileOrderedNarrowing(sql, metadata, key.columns(ROOT), (builder) => offer(builder, context))
      : { where: await offeredTargets(access, column, scoped), order: undefined };
  const fitting = (query.fitting ?? []).map((one) => fittingTargets(sql, one));
  return loadTargets(
    access,
    column,
    allOf([where, ...fitting, ...(query.ids ? [key.among(ROOT, query.ids)] : [])]),
    query,
    order,
  );
}

/** Gives the id of the row that holds each of these entries of a one-to-many column, or `null` for one out of scope. */
export async function loadHolders(
  access: Access,
  column: Column,
  ids: readonly string[],
): Promise<Map<string, string | null>> {
  const { sql, schema, session, scope } = access;
  const { hops, key } = targetOf(access, column);
  const joins = new Joins(sql, ROOT);
  const alias = joins.aliasOf(hops, 'INNER');
  const own = access.key.selected(ROOT);
  const selected = [selectList(key.selected(alias)), ...own.map((part, index) => `${part} AS h${index}`)];
  const rows = await sql.run(
    session,
    `SELECT ${selected.join(', ')}, CASE WHEN ${scope} THEN 1 ELSE 0 END AS admitted` +
      ` FROM ${sql.table(schema.metadata, ROOT)}${joins.toString()}${whereClause(key.among(alias, ids))}`,
  );
  return new Map(
    rows.map((raw) => {
      const holder = Object.fromEntries(own.map((_, index) => [`c${index}`, raw[`h${index}`]]));
      return [key.idOf(raw), Number(raw.admitted) === 1 ? access.key.idOf(holder) : null];
    }),
  );
}

function optionOrder(sql: Sql, { field, options }: Column, label: string): string {
  const own = field as EntityField;
  return sortOperand(sql, { ...own, alphabetical: options.sortAs === 'alphabet' && own.type === 'text' }, label);
}

export async function loadTargets(
  access: Access,
  column: Column,
  among: string,
  query: OptionsQuery,
  given?: GivenOrder,
): Promise<Option[]> {
  const { sql, table, session } = access;
  const schema = (column.ownSchema as EntitySchema | undefined) ?? access.schema;
  const { hops, fields, metadata, key } = targetOf(access, column);
  const field = column.field as EntityField;
  const joins = new Joins(sql, ROOT);
  const label = leafOperand(sql, field, joins.aliasOf(field.hops.slice(hops.length)), metadata);
  await learnColumns({ ...access, schema }, query.where);
  const search = new WhereCompiler(sql, schema, table.ignoreAccents).compile(query.where, ROOT, hops.length);
  const order = optionOrder(sql, column, label);
  const selected = [
    exactOperand(sql, field, label),
    ...key.columns(ROOT).map((part, i) => exactOperand(sql, fields[i]!, part)),
  ];
  const rows = await sql.run(
    session,
    `SELECT ${selectList(selected)} FROM ${sql.table(metadata, ROOT)}${given?.join ?? ''}${joins.toString()}` +
      `${whereClause(among, search)} ORDER BY ${[...(given ? [given.terms] : []), order, ...key.columns(ROOT)].join(', ')} LIMIT ${query.limit} OFFSET ${query.offset}`,
  );
  return rows.map((raw) => {
    const [text, ...id] = [field, ...fields].map((part, index) => cellFromDriver(sql, part, raw[`c${index}`]));
    return relatedOption(id, text ?? null)!;
  });
}

export async function loadDistinct(access: Access, column: Column, query: OptionsQuery): Promise<Option[]> {
  if (column.relatedKey) return loadTargets(access, column, usedTargets(access, column), query);
  const { sql, schema, table, session, scope } = access;
  const field = column.field as EntityField;
  const joins = new Joins(sql, ROOT);
  const alias = field.aggregate ? ROOT : joins.aliasOf(field.hops, 'INNER');
  const value = field.aggregate
    ? aggregateOperand(sql, field, schema.metadata)
    : leafOperand(sql, field, alias, schema.metadata);
  const order = optionOrder(sql, column, value);
  await learnColumns(access, query.where);
  const compiler = new WhereCompiler(sql, schema, table.ignoreAccents);
  const conditions = [{ kind: 'present', field: field.id } as const, query.where];
  const where = allOf([scope, ...conditions.map((condition) => compiler.compile(condition, alias, field.hops.length))]);
  const rows = await sql.run(
    session,
    `SELECT DISTINCT ${selectList([exactOperand(sql, field, value), order])}` +
      ` FROM ${sql.table(schema.metadata, ROOT)}${joins.toString()}${whereClause(where)}` +
      ` ORDER BY 2 LIMIT ${query.limit} OFFSET ${query.offset}`,
  );
  return rows.map((raw) => cellFromDriver(sql, field, raw.c0)).map((id) => ({ id: id as Scalar, label: cellText(id) }));
}
