import type { EntityManager, ObjectLiteral } from 'typeorm';
import type { Column } from '../../definition/definition.js';
import { clearedBy, isToMany } from '../../definition/entity-path.js';
import type { Access, KeyedAccess } from './access.js';
import type { Draft } from './draft.js';
import { idOfEntity } from './entity-value.js';
import { hookPaths, loadEntities } from './load-entities.js';
import { targetOf } from './load-options.js';
import { selectIds } from './load-rows.js';
import { membersOf } from './properties.js';
import type { Snapshots } from './snapshots.js';
import { Joins, liveRows } from './sql/joins.js';
import { allOf, ROOT, selectList, whereClause } from './sql/sql.js';

/** The ids that a relation column gains and loses. */
export interface Relinking {
  readonly column: Column;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

/** Changes which rows a draft is related to. It lives for one transaction. */
export class RelationWriter {
  constructor(
    private readonly access: Access,
    private readonly manager: EntityManager,
    private readonly offers: ReadonlyMap<Column, string>,
    private readonly snapshots: Snapshots,
  ) {}

  async isOnOffer(column: Column, ids: readonly string[]): Promise<boolean> {
    return (await this.offered(column, ids)).length === ids.length;
  }

  /** Sets the relation to the row that its foreign key now names. Returns `false` if that row is not on offer. */
  async followKey(draft: Draft, column: Column): Promise<boolean> {
    const { hops, metadata, key } = targetOf(this.access, column);
    const builder = this.manager.createQueryBuilder(metadata.target, ROOT).withDeleted().select([]);
    for (const joinColumn of hops[0]!.joinColumns) {
      const value: unknown = joinColumn.getEntityValue(draft.entity);
      if (value === null || value === undefined) return true;
      builder.andWhere(joinColumn.referencedColumn!.createValueMap(value));
    }
    key.selectIn(builder);
    const found = await builder.getRawOne<ObjectLiteral>();
    if (!found) return false;
    const added = [key.idOf(found)];
    if (!(await this.isOnOffer(column, added))) return false;
    await this.relink(draft, { column, added, removed: [] });
    return true;
  }

  /** The table's other rows that a one-to-many list changes: those it takes a child from, and children of its own kind. */
  async otherRowsChanged({ column, added, removed }: Relinking): Promise<string[]> {
    const { hops, metadata } = targetOf(this.access, column);
    if (!hops[0]!.isOneToMany) return [];
    const ownKind = metadata.tablePath === this.access.schema.metadata.tablePath;
    const losing = await this.linked(column, 'holders', added);
    return [...new Set([...losing, ...(ownKind ? [...added, ...removed] : [])])];
  }

  /** Whether a tree's row would be moved under itself. */
  async closesLoop({ id }: Draft, { column, added }: Relinking): Promise<boolean> {
    if (id === undefined || !targetOf(this.access, column).hops[0]!.isTreeParent) return false;
    const ancestors = new Set(await this.offered(column, added));
    for (const ancestor of ancestors) {
      for (const parent of await this.linked(column, 'targets', [ancestor])) ancestors.add(parent);
    }
    return ancestors.has(id);
  }

  async relink(draft: Draft, { column, added, removed }: Relinking): Promise<void> {
    const { hops, fields, metadata } = targetOf(this.access, column);
    const relation = hops[0]!;
    const paths = hookPaths(this.access).flatMap(([first, ...rest]) => (first === relation ? [rest] : []));
    const gained = added.length > 0 ? [...(await loadEntities(this.accessTo(column), added, paths)).values()] : [];
    for (const member of gained) this.snapshots.note(member, metadata);
    if (isToMany(relation)) {
      const kept = membersOf(draft.entity, relation).filter((member) => !removed.includes(idOfEntity(member, fields)!));
      draft.set(relation, [...kept, ...gained]);
    } else {
      draft.set(gained[0] ? relation : clearedBy(relation), gained[0] ?? null);
    }
  }

  private accessTo(column: Column): KeyedAccess {
    const { fields, metadata, key } = targetOf(this.access, column);
    return { ...this.access, key, schema: { metadata, key: fields } };
  }

  /** The ids as the database spells them, without those that are not on offer. */
  private async offered(column: Column, ids: readonly string[]): Promise<string[]> {
    if (ids.length === 0) return [];
    const target = this.accessTo(column);
    return selectIds(target, allOf([target.key.among(ROOT, ids), this.offers.get(column)!]));
  }

  /** The ids at one end of the column's relation that are linked to these at the other. */
  private async linked(column: Column, end: 'holders' | 'targets', ids: readonly string[]): Promise<string[]> {
    if (ids.length === 0) return [];
    const { sql, schema, session } = this.access;
    const { hops, key } = targetOf(this.access, column);
    const joins = new Joins(sql, ROOT);
    const holders = { key: this.access.key, alias: ROOT };
    const targets = { key, alias: joins.aliasOf(hops, 'INNER') };
    const [wanted, known] = end === 'holders' ? [holders, targets] : [targets, holders];
    const rows = await sql.run(
      session,
      `SELECT ${selectList(wanted.key.selected(wanted.alias))} FROM ${sql.table(schema.metadata, ROOT)}${joins.toString()}` +
        whereClause(known.key.among(known.alias, ids), liveRows(sql, schema.metadata, ROOT)),
    );
    return rows.map((raw) => wanted.key.idOf(raw));
  }
}
