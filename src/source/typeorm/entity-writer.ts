import type { EntityManager, EntityTarget, ObjectLiteral } from 'typeorm';
import type { Column } from '../../definition/definition.js';
import { isToMany } from '../../definition/entity-path.js';
import type { EntityField } from '../../definition/entity-schema.js';
import type { EntityRelation } from '../../definition/storage.js';
import type { CellValue } from '../../wire/values.js';
import { cellText, cellValue } from '../cell-value.js';
import { encodeRowId } from '../row-id.js';
import type { Selection, SourceRow } from '../source.js';
import type { Access } from './access.js';
import { matchDeletedLinks } from './deleted-links.js';
import { Draft, propertyOf } from './draft.js';
import { entityValue } from './entity-value.js';
import { duplicate, failureOf } from './failures.js';
import { roundTrips, updateDirectly } from './inexact-keys.js';
import { hookPaths, loadEntities, pathsWhere, type RelationPath } from './load-entities.js';
import { targetOf } from './load-options.js';
import { findRow, selectIds } from './load-rows.js';
import { allOf, ROOT } from './sql/sql.js';

export interface WritePlan {
  /** The columns that a refusal may name. */
  readonly visible: readonly Column[];
  /** The relation columns that the write may set. */
  readonly choosing?: readonly Column[];
  readonly creating?: boolean;
}

function idOfEntity(entity: object, key: readonly EntityField[]): string | undefined {
  const parts = key.map((field) => cellValue(field, field.column!.getEntityValue(entity)));
  return parts.includes(null) ? undefined : encodeRowId(parts.map(cellText));
}

/** The steps of a write. It lives for one transaction. */
export class EntityWriter {
  private readonly access: Access;

  constructor(
    access: Access,
    readonly manager: EntityManager,
    private readonly offers: ReadonlyMap<Column, string>,
  ) {
    // One connection runs one statement at a time, so ours wait for each other.
    let last: Promise<unknown> = Promise.resolve();
    const use = <Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result> => {
      const result = last.then(() => work(manager));
      last = result.catch(() => undefined);
      return result;
    };
    this.access = { ...access, session: { use } };
  }

  /** Locks the row until the commit, then reads it if it is in scope. */
  async lock(id: string, selection: Selection): Promise<SourceRow | undefined> {
    const { key, sql } = this.access;
    try {
      // By key alone: in MySQL, a subquery of the scope would fix the snapshot before the lock is won.
      const [locked] = await selectIds(this.access, key.among(ROOT, [id]), sql.dialect.lockClause);
      return locked === undefined ? undefined : await this.find(locked, selection);
    } catch (error) {
      if (failureOf(this.access, error) === 'bad-value') return undefined;
      throw error;
    }
  }

  find(id: string, selection: Selection): Promise<SourceRow | undefined> {
    return findRow(this.access, id, selection);
  }

  /** The row's entity, safe to save: a relation that is hidden because it is soft-deleted would be saved as removed. */
  async draft(row: SourceRow, paths: readonly RelationPath[] = []): Promise<Draft> {
    const all = [...hookPaths(this.access), ...paths];
    const complete = paths.length === 0 && all.flat().every((hop) => !hop.inverseEntityMetadata.deleteDateColumn);
    const loaded = complete ? undefined : await loadEntities(this.access, [row.id], { paths: all, withDeleted: true });
    const draft = new Draft(loaded?.get(row.id) ?? row.entity!, this.access.schema.metadata, row.id);
    await matchDeletedLinks(this.access, this.manager, draft);
    return draft;
  }

  /** Also loads the relations that the delete cascades to. */
  draftForDelete(row: SourceRow): Promise<Draft> {
    const { metadata } = this.access.schema;
    const cascades = (relation: EntityRelation): boolean =>
      metadata.deleteDateColumn ? relation.isCascadeSoftRemove : relation.isCascadeRemove;
    return this.draft(row, pathsWhere(metadata, cascades));
  }

  blankDraft(): Draft {
    const { metadata } = this.access.schema;
    return new Draft(metadata.create() as object, metadata);
  }

  setValue(draft: Draft, column: Column, value: CellValue): void {
    const field = column.field as EntityField;
    draft.set(field.column!, entityValue(field, value));
  }

  /** Changes the related rows from `before` to `after`. Returns `false`, and changes nothing, if one is not on offer. */
  async setRelated(
    draft: Draft,
    column: Column,
    before: readonly string[],
    after: readonly string[],
  ): Promise<boolean> {
    const { hops, fields, metadata, key } = targetOf(this.access, column);
    const target = { ...this.access, key, schema: { metadata, key: fields } };
    const wanted = after.filter((id) => !before.includes(id));
    const ids =
      wanted.length > 0 ? await selectIds(target, allOf([key.among(ROOT, wanted), this.offers.get(column)!])) : [];
    if (ids.length < wanted.length) return false;
    const added = ids.length > 0 ? [...(await loadEntities(target, ids, { paths: [] })).values()] : [];

    const relation = hops[0]!;
    const removed = before.filter((id) => !after.includes(id));
    const members = isToMany(relation)
      ? ((propertyOf(draft.entity, relation) as object[] | undefined) ?? [])
      : undefined;
    const kept = members?.filter((member) => !removed.includes(idOfEntity(member, fields)!));
    draft.set(relation, kept ? [...kept, ...added] : (added[0] ?? null));
    return true;
  }

  /** Whether the draft's foreign key for this relation column is empty, or points to a row on offer. */
  async pointsToOffer({ entity }: Draft, column: Column): Promise<boolean> {
    const { hops, fields, metadata, key } = targetOf(this.access, column);
    const builder = this.manager.createQueryBuilder(metadata.target, ROOT).withDeleted().select([]);
    for (const joinColumn of hops[0]!.joinColumns) {
      const value: unknown = joinColumn.getEntityValue(entity);
      if (value === null || value === undefined) return true;
      builder.andWhere(joinColumn.referencedColumn!.createValueMap(value));
    }
    key.selected(ROOT).forEach((selected, index) => builder.addSelect(`(${selected})`, `c${index}`));
    const found = await builder.getRawOne<ObjectLiteral>();
    if (!found) return false;
    const target = { ...this.access, key, schema: { metadata, key: fields } };
    return (await selectIds(target, allOf([key.among(ROOT, [key.idOf(found)]), this.offers.get(column)!]))).length > 0;
  }

  /** Returns the row's id. */
  async save(draft: Draft): Promise<string> {
    const { entity } = draft;
    const { key } = this.access;
    draft.align();
    if (draft.id === undefined) {
      const id = await this.storedId(entity);
      if (id !== undefined && (await selectIds(this.access, key.among(ROOT, [id]))).length > 0) throw duplicate([]);
    } else if (!roundTrips(this.access, draft.id)) {
      return updateDirectly(this.access, this.manager, this.targetFor(entity), draft, draft.id);
    }
    await this.manager.save(this.targetFor(entity), entity);
    return draft.id ?? (await this.storedId(entity))!;
  }

  async remove({ entity, id }: Draft): Promise<void> {
    const { schema, key, sql } = this.access;
    const target = this.targetFor(entity);
    const soft = schema.metadata.deleteDateColumn !== undefined;
    if (roundTrips(this.access, id!)) {
      await (soft ? this.manager.softRemove(target, entity) : this.manager.remove(target, entity));
      return;
    }
    const builder = this.manager.createQueryBuilder();
    await (soft ? builder.softDelete() : builder.delete())
      .from(target)
      .where(key.among('', [id!]), sql.parameters)
      .execute();
  }

  /** In a shared table, the row may be of a subclass with columns and listeners of its own. */
  private targetFor(entity: object): EntityTarget<ObjectLiteral> {
    const { metadata } = this.access.schema;
    return (metadata.childEntityMetadatas.find(({ target }) => target === entity.constructor) ?? metadata).target;
  }

  /** An instant in a key is spelt the database's way, so such a row is looked up by its entity. */
  private async storedId(entity: object): Promise<string | undefined> {
    const { schema, key } = this.access;
    const id = idOfEntity(entity, schema.key);
    if (id === undefined || schema.key.every((field) => field.storage !== 'instant')) return id;
    const builder = this.manager.createQueryBuilder(schema.metadata.target, ROOT).withDeleted().select([]);
    key.selected(ROOT).forEach((selected, index) => builder.addSelect(`(${selected})`, `c${index}`));
    const found = await builder.whereInIds(schema.metadata.getEntityIdMap(entity)).getRawOne<ObjectLiteral>();
    return found && key.idOf(found);
  }
}
