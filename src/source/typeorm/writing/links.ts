// A link is a row of a many-to-many relation's junction table.
import type { EntityMetadata } from 'typeorm';
import { junctionOf } from '../../../definition/entity-path.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { chunks, type Dictionary, groupBy } from '../../../support/objects.js';
import { type EventDetails, putValue } from '../../../support/typeorm-internals.js';
import { ROOT, selectList, Sql } from '../sql/sql.js';
import { entityLike, identityOf, referencedKey, referenceTo, type Values } from './keys.js';
import { type Address, ROWS_PER_STATEMENT, type Statements } from './statements.js';

/** A link joins two entities, of which one may not have its key yet. */
export interface Link {
  readonly junction: EntityMetadata;
  readonly owner: object;
  readonly inverse: object;
}

export function keyOfLink({ junction, owner, inverse }: Link): Values {
  return new Map([...referenceTo(owner, junction.ownerColumns), ...referenceTo(inverse, junction.inverseColumns)]);
}

/** A link's event has no entity. Its `entityId` names both rows, by the junction's columns. */
export function aboutLink(junction: EntityMetadata, key: Values): EventDetails {
  const id: Dictionary = {};
  for (const [column, value] of key) putValue(id, column, [...referencedKey(new Map([[column, value]])).values()][0]);
  return { metadata: junction, key: id };
}

/** Gives the row at the far end of a link, as its key alone. */
export function linkedRow(relation: EntityRelation, key: Values): object {
  const { ownerColumns, inverseColumns } = junctionOf(relation)!;
  const far = relation.isOwning ? inverseColumns : ownerColumns;
  return entityLike(referencedKey(new Map(far.map((column) => [column, key.get(column)]))));
}

/** Gives the links that the database has, or lacks. Each comes once, though both of its rows may list it. */
export async function linksThatAre(
  state: 'stored' | 'missing',
  statements: Statements,
  links: readonly Link[],
): Promise<Link[]> {
  const wanted = new Set<Link>();
  for (const [junction, group] of groupBy(links, (link) => link.junction)) {
    const distinct = [...groupBy(group, (link) => identityOf(keyOfLink(link))).values()].map(([first]) => first!);
    const found = await statements.read(
      junction,
      distinct.map((link) => ({ key: keyOfLink(link) })),
    );
    distinct.forEach((link, index) => (found[index] !== undefined) === (state === 'stored') && wanted.add(link));
  }
  return links.filter((link) => wanted.has(link));
}

/** Gives the keys of each holder's links, including those to soft-deleted rows. */
export async function loadLinks(
  statements: Statements,
  metadata: EntityMetadata,
  holders: readonly Address[],
  relation: EntityRelation,
): Promise<Values[][]> {
  const junction = junctionOf(relation)!;
  const own = relation.isOwning ? junction.ownerColumns : junction.inverseColumns;
  const found: Values[][] = [];
  for (const chunk of chunks(holders, ROWS_PER_STATEMENT)) {
    const sql = new Sql(statements.database);
    const [where, index] = statements.among(sql, metadata, ROOT, chunk);
    const inLink = ({ databaseName }: EntityColumn): string => sql.column('link', databaseName);
    const on = own.map((column) => `${inLink(column)} = ${sql.column(ROOT, column.referencedColumn!.databaseName)}`);
    const links = await sql.run(
      statements.session,
      `SELECT ${selectList(junction.columns.map(inLink))}, ${index} AS place FROM ${sql.table(metadata, ROOT)}` +
        ` INNER JOIN ${sql.table(junction, 'link')} ON ${on.join(' AND ')} WHERE ${where}`,
    );
    const lists = chunk.map((): Values[] => []);
    for (const raw of links)
      lists[Number(raw.place)]!.push(new Map(junction.columns.map((column, at) => [column, raw[`c${at}`]])));
    found.push(...lists);
  }
  return found;
}
