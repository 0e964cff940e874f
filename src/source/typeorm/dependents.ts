// TypeORM cascades a delete to whatever related rows the entity holds, so these are chosen here.
import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import { isToMany } from '../../definition/entity-path.js';
import type { EntityRelation } from '../../definition/storage.js';
import { chunks } from '../../support/objects.js';
import { identityOf, membersOf, Overrides, propertyOf } from './properties.js';
import { ROOT } from './sql/sql.js';

const ROWS_PER_STATEMENT = 500;

/** The rows that go with one row. `cascade: true` on a parent or a shared list is there for saving, and is not followed. */
export class Dependents {
  private readonly overrides = new Overrides();
  private readonly seen = new Map<string, object>();

  constructor(
    private readonly manager: EntityManager,
    private readonly soft: boolean,
  ) {}

  /** Deletes the row, and them with it. */
  async removeWith(entity: object, metadata: EntityMetadata): Promise<void> {
    const { manager, seen } = this;
    try {
      await this.attach([entity], metadata);
      // TypeORM 0.3 does not follow a cascade when it deletes for good, but takes a list of any classes.
      const all = [...seen.values()];
      if (this.soft) await manager.softRemove(metadata.target, entity);
      else if (all.every(({ constructor }) => manager.connection.hasMetadata(constructor))) await manager.remove(all);
      else await manager.remove(metadata.target, entity);
    } finally {
      this.overrides.undo();
    }
  }

  /** Puts them on the entities, to any depth, and takes off every other row that a cascade would reach. */
  private async attach(entities: readonly object[], metadata: EntityMetadata): Promise<void> {
    const fresh = entities.filter((entity) => !this.seen.has(identityOf(entity, metadata)));
    for (const entity of fresh) this.seen.set(identityOf(entity, metadata), entity);
    for (const relation of fresh.length > 0 ? metadata.relations : []) {
      if (!(this.soft ? relation.isCascadeSoftRemove : relation.isCascadeRemove)) continue;
      const target = relation.inverseEntityMetadata;
      const owned = (relation.isOneToMany || relation.isOneToOne) && (!this.soft || target.deleteDateColumn);
      const related = owned ? await this.load(fresh, metadata, relation) : undefined;
      for (const entity of fresh) {
        // An empty relation stays as it is, for listeners to read.
        const none = membersOf(entity, relation).length === 0 ? propertyOf(entity, relation) : undefined;
        this.overrides.set(entity, relation, related?.get(identityOf(entity, metadata)) ?? none);
      }
      await this.attach(
        fresh.flatMap((entity) => membersOf(entity, relation)),
        target,
      );
    }
  }

  private async load(
    entities: readonly object[],
    metadata: EntityMetadata,
    relation: EntityRelation,
  ): Promise<Map<string, unknown>> {
    const related = new Map<string, unknown>();
    for (const chunk of chunks(entities, ROWS_PER_STATEMENT)) {
      const builder = this.manager.createQueryBuilder<ObjectLiteral>(metadata.target, ROOT);
      // A soft-deleted child keeps its date, unless its parent is deleted for good.
      if (!this.soft) builder.withDeleted();
      builder.leftJoinAndSelect(`${ROOT}.${relation.propertyPath}`, 'dependent').withDeleted();
      for (const holder of await builder.whereInIds(chunk.map((entity) => metadata.getEntityIdMap(entity))).getMany()) {
        const members = membersOf(holder, relation);
        if (members.length > 0) related.set(identityOf(holder, metadata), isToMany(relation) ? members : members[0]);
      }
    }
    return related;
  }
}
