// Loads whole entities for a write, by their keys or through a relation.
import type { EntityMetadata } from 'typeorm';
import type { EntityRelation } from '../../../definition/storage.js';
import { chunks } from '../../../support/objects.js';
import { eagerPaths, loadEntitiesWhere, type RelationPath } from '../reading/load-entities.js';
import { Joins } from '../sql/joins.js';
import { allOf, ROOT, selectList, Sql, tuple } from '../sql/sql.js';
import { type Address, ROWS_PER_STATEMENT, type Statements } from './statements.js';

const HOLDER = 'holder';

export interface Loaded {
  readonly entity: object;
  readonly id: string;
}

export interface RelatedOptions {
  /** With `along`, a soft-deleted row is loaded only if it was deleted with its holder or after it. */
  readonly deleted: 'none' | 'all' | 'along';
  readonly lock?: boolean;
}

/** Loads the entity at each address, even if it is soft-deleted. */
export async function loadAt(
  statements: Statements,
  metadata: EntityMetadata,
  addresses: readonly Address[],
  paths: readonly RelationPath[],
): Promise<(Loaded | undefined)[]> {
  const found: (Loaded | undefined)[] = [];
  for (const chunk of chunks(addresses, ROWS_PER_STATEMENT)) {
    const access = statements.accessTo(metadata);
    const ids = await statements.idsAt(metadata, chunk);
    const [where] = statements.among(access.sql, metadata, ROOT, chunk);
    const entities = ids.some((id) => id !== undefined) ? await loadEntitiesWhere(access, where, paths) : undefined;
    for (const id of ids) {
      const entity = id === undefined ? undefined : entities?.get(id);
      found.push(entity && { entity, id: id! });
    }
  }
  return found;
}

/** Loads each holder's members, with their eager relations. */
export async function loadRelated(
  statements: Statements,
  metadata: EntityMetadata,
  holders: readonly Address[],
  relation: EntityRelation,
  { deleted, lock }: RelatedOptions,
): Promise<Loaded[][]> {
  const target = relation.inverseEntityMetadata;
  const found: Loaded[][] = [];
  for (const chunk of chunks(holders, ROWS_PER_STATEMENT)) {
    const sql = new Sql(statements.database);
    const access = statements.accessTo(target, sql);
    const { key, session } = access;
    const joins = new Joins(sql, HOLDER, deleted !== 'none');
    const alias = joins.aliasOf([relation], 'INNER');
    const [among, index] = statements.among(sql, metadata, HOLDER, chunk);
    const dateOf = (at: string, { deleteDateColumn }: EntityMetadata): string =>
      sql.dialect.coarsened(sql.column(at, deleteDateColumn!.databaseName), [
        target.deleteDateColumn!,
        metadata.deleteDateColumn!,
      ]);
    const along = deleted === 'along' ? [`${dateOf(alias, target)} >= ${dateOf(HOLDER, metadata)}`] : [];
    const from = `FROM ${sql.table(metadata, HOLDER)}${joins.toString()} WHERE ${allOf([among, ...along])}`;
    const links = await sql.run(
      session,
      `SELECT ${selectList(key.selected(alias))}, ${index} AS place ${from}${lock ? sql.dialect.lockClause : ''}`,
    );

    const lists = chunk.map((): Loaded[] => []);
    if (links.length > 0) {
      const where = `${tuple(key.columns(ROOT))} IN (SELECT ${key.columns(alias).join(', ')} ${from})`;
      const paths = eagerPaths(target, [relation]).map((path) => path.slice(1));
      const entities = await loadEntitiesWhere(access, where, paths);
      for (const raw of links) {
        const id = key.idOf(raw);
        if (entities.has(id)) lists[Number(raw.place)]!.push({ entity: entities.get(id)!, id });
      }
    }
    found.push(...lists);
  }
  return found;
}
