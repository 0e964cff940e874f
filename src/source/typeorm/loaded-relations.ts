// TypeORM takes each relation that an entity holds for the whole truth, and writes it back. But a loaded relation lacks
// soft-deleted rows, and is null where a key dangles or is partly null. So a save must not see what was only loaded.
import type { EntityManager, EntityMetadata, ObjectLiteral } from 'typeorm';
import { hasOddJunction, isToMany } from '../../definition/entity-path.js';
import type { EntityRelation } from '../../definition/storage.js';
import { membersOf, Overrides, propertyOf } from './properties.js';
import { ROOT } from './sql/sql.js';

interface Loaded {
  readonly metadata: EntityMetadata;
  readonly relation: EntityRelation;
  readonly members: readonly object[];
  /** It stays true, since the database no longer has the loaded members once a change is saved. */
  changed: boolean;
}

function cascadesSave({ isCascadeInsert, isCascadeUpdate }: EntityRelation): boolean {
  return isCascadeInsert || isCascadeUpdate;
}

/** An unchanged list stays on the entity for cascades to follow, and for listeners, which count on eager ones. */
function isWantedInWrite(relation: EntityRelation): boolean {
  return (relation.isEager || cascadesSave(relation) || relation.isCascadeSoftRemove) && !hasOddJunction(relation);
}

/** Remembers what the entities of one transaction held when they were loaded. */
export class LoadedRelations {
  private readonly byHolder = new WeakMap<object, Loaded[]>();

  constructor(private readonly manager: EntityManager) {}

  note(holder: object, metadata: EntityMetadata): void {
    if (this.byHolder.has(holder)) return;
    const loaded = metadata.relations
      .filter((relation) => propertyOf(holder, relation) !== undefined)
      .map((relation) => ({ metadata, relation, members: membersOf(holder, relation), changed: false }));
    this.byHolder.set(holder, loaded);
    for (const { relation, members } of loaded) {
      for (const member of members) this.note(member, relation.inverseEntityMetadata);
    }
  }

  /** Runs a write of `subjects`, during which their relations, and those that it cascades to, are safe to write back. */
  async shielding<Result>(subjects: readonly unknown[], write: () => Promise<Result>): Promise<Result> {
    const overrides = new Overrides();
    try {
      const holders = new Set(subjects as readonly object[]);
      for (const holder of holders) {
        for (const loaded of this.byHolder.get(holder) ?? []) {
          if (cascadesSave(loaded.relation)) membersOf(holder, loaded.relation).forEach((next) => holders.add(next));
          await this.shield(holder, loaded, overrides);
        }
      }
      return await write();
    } finally {
      overrides.undo();
    }
  }

  private async shield(holder: object, loaded: Loaded, overrides: Overrides): Promise<void> {
    const { relation, members } = loaded;
    if (propertyOf(holder, relation) === undefined) return;
    const now = membersOf(holder, relation);
    loaded.changed ||= now.length !== members.length || now.some((member, index) => member !== members[index]);
    if (!isToMany(relation)) {
      if (!loaded.changed && now.length === 0) overrides.set(holder, relation, undefined);
    } else if (!loaded.changed && !isWantedInWrite(relation)) {
      overrides.set(holder, relation, undefined);
    } else if (relation.inverseEntityMetadata.deleteDateColumn) {
      overrides.set(holder, relation, [...now, ...(await this.unseen(holder, loaded, [...members, ...now]))]);
    }
  }

  /** The rows that TypeORM would unlink for being absent. Whether deleted ones count depends on its version. */
  private async unseen(holder: object, { metadata, relation }: Loaded, seen: readonly object[]): Promise<object[]> {
    const target = relation.inverseEntityMetadata;
    const stored = await this.manager
      .createQueryBuilder<ObjectLiteral>(metadata.target, ROOT)
      .withDeleted()
      .callListeners(false)
      .loadAllRelationIds({ relations: [relation.propertyPath], disableMixedMap: true })
      .whereInIds(metadata.getEntityIdMap(holder))
      .getOne();
    const ids = (stored ? membersOf(stored, relation) : []).filter(
      (id) => target.hasId(id) && !seen.some((member) => target.compareEntities(id, member)),
    );
    if (ids.length === 0) return [];
    return this.manager.createQueryBuilder<ObjectLiteral>(target.target, ROOT).withDeleted().whereInIds(ids).getMany();
  }
}

/** Changes a manager of ours, so that hooks and handlers can save the entities that they are given. */
export function shieldWrites(manager: EntityManager, loaded: LoadedRelations): EntityManager {
  for (const name of ['save', 'softRemove'] as const) {
    const write = manager[name].bind(manager) as (...given: unknown[]) => Promise<unknown>;
    Object.assign(manager, { [name]: (...given: unknown[]) => loaded.shielding(given.flat(), () => write(...given)) });
  }
  return manager;
}
