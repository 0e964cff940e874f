import type { EntityManager, ObjectLiteral } from 'typeorm';
import type { Column } from '../../definition/definition.js';
import type { EntityField } from '../../definition/entity-schema.js';
import type { CellValue } from '../../wire/values.js';
import type { Selection, SourceRow } from '../source.js';
import type { Access } from './access.js';
import { Dependents } from './dependents.js';
import { Draft } from './draft.js';
import { entityValue, idOfEntity } from './entity-value.js';
import { duplicate, failureOf } from './failures.js';
import { removeDirectly, roundTrips, updateDirectly } from './inexact-keys.js';
import { findRow, loadRows, selectIds } from './load-rows.js';
import { RelationWriter } from './relation-writer.js';
import { Snapshots } from './snapshots.js';
import { ROOT } from './sql/sql.js';
import { shieldWrites } from './write-shield.js';

export interface WritePlan {
  /** The columns that a refusal may name. */
  readonly visible: readonly Column[];
  /** The relation columns that the write may set. */
  readonly choosing?: readonly Column[];
  readonly creating?: boolean;
}

/** The steps of a write. It lives for one transaction. */
export class EntityWriter {
  readonly manager: EntityManager;
  readonly relations: RelationWriter;
  private readonly access: Access;
  private readonly snapshots = new Snapshots();

  constructor(access: Access, manager: EntityManager, offers: ReadonlyMap<Column, string>) {
    // One connection runs one statement at a time, so ours wait for each other.
    let last: Promise<unknown> = Promise.resolve();
    const use = <Result>(work: (manager: EntityManager) => Promise<Result>): Promise<Result> => {
      const result = last.then(() => work(manager));
      last = result.catch(() => undefined);
      return result;
    };
    this.access = { ...access, session: { use } };
    this.manager = shieldWrites(
      access.sql.database.dataSource.createEntityManager(manager.queryRunner),
      this.snapshots,
    );
    this.relations = new RelationWriter(this.access, manager, offers, this.snapshots);
  }

  /** Locks the row until the commit, then reads it if it is in scope. */
  async lock(id: string, selection: Selection): Promise<SourceRow | undefined> {
    const { key, sql } = this.access;
    try {
      // By key alone: the scope is checked once the lock is won, on the row as it then is.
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

  /** A row that is locked already, as this transaction has left it. */
  async reread(id: string, selection: Selection): Promise<SourceRow | undefined> {
    return (await loadRows(this.access, [id], selection))[0];
  }

  draft({ entity, id }: SourceRow): Draft {
    const { metadata } = this.access.schema;
    this.snapshots.note(entity!, metadata);
    return new Draft(entity!, metadata, id);
  }

  blankDraft(): Draft {
    const { metadata } = this.access.schema;
    const entity = metadata.create() as object;
    this.snapshots.note(entity, metadata);
    return new Draft(entity, metadata);
  }

  setValue(draft: Draft, column: Column, value: CellValue): void {
    const field = column.field as EntityField;
    draft.set(field.column!, entityValue(field, value));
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
      return updateDirectly(this.access, this.manager, draft, draft.id);
    }
    await this.manager.save(draft.kind.target, entity);
    return draft.id ?? (await this.storedId(entity))!;
  }

  remove({ entity, kind, id }: Draft): Promise<void> {
    if (!roundTrips(this.access, id!)) return removeDirectly(this.access, this.manager, kind, id!);
    return new Dependents(this.manager, kind.deleteDateColumn !== undefined).removeWith(entity, kind);
  }

  /** An instant in a key is spelt the database's way, so such a row is looked up by its entity. */
  private async storedId(entity: object): Promise<string | undefined> {
    const { schema, key } = this.access;
    const id = idOfEntity(entity, schema.key);
    if (id === undefined || schema.key.every((field) => field.storage !== 'instant')) return id;
    const builder = this.manager.createQueryBuilder(schema.metadata.target, ROOT).withDeleted().select([]);
    key.selectIn(builder);
    const found = await builder.whereInIds(schema.metadata.getEntityIdMap(entity)).getRawOne<ObjectLiteral>();
    return found && key.idOf(found);
  }
}
