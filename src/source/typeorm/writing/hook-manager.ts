// A call to `context.manager` that reaches an entity that we loaded is written by us. Any other is left to TypeORM.
import type { EntityManager, EntityTarget, ObjectLiteral } from 'typeorm';
import { isEntity, membersOf } from '../../../definition/properties.js';
import { classOf, interceptTransactions, interceptWrites } from '../../../support/typeorm-internals.js';
import { Events } from './events.js';
import { Removal } from './remove.js';
import { Save } from './save.js';
import { cascadesSave } from './save-plan.js';
import type { GivenEntity, Tracker } from './tracker.js';

const REMOVALS = { remove: 'Remove', softRemove: 'SoftRemove', recover: 'Recover' } as const;

function reachesTracked(tracker: Tracker, given: GivenEntity, cascades: boolean, seen = new Set<object>()): boolean {
  const { entity, metadata } = given;
  if (seen.has(entity)) return false;
  seen.add(entity);
  if (tracker.knows(given)) return true;
  return (cascades ? classOf(metadata, entity).relations.filter(cascadesSave) : []).some((relation) =>
    membersOf(entity, relation).some((member) =>
      reachesTracked(tracker, { entity: member, metadata: relation.inverseEntityMetadata }, true, seen),
    ),
  );
}

/** Changes the transaction's own manager, which repositories, subscribers and nested transactions all lead back to. */
export function routeWrites(manager: EntityManager, tracker: Tracker): void {
  const { connection: dataSource } = manager;
  const givenOf = (target: unknown, entity: unknown): GivenEntity | undefined => {
    if (!isEntity(entity)) return undefined;
    const kind = (target ?? entity.constructor) as EntityTarget<ObjectLiteral>;
    const metadata = dataSource.hasMetadata(kind) ? dataSource.getMetadata(kind) : tracker.rowOf(entity)?.metadata;
    // The same object, saved as another entity, is another row.
    const own = tracker.rowOf(entity)?.metadata ?? metadata;
    return metadata && own!.tablePath === metadata.tablePath ? { entity, metadata } : undefined;
  };

  interceptWrites(manager, ({ method, target, entities, options }) => {
    const given = entities.map((entity) => givenOf(target, entity));
    if (given.includes(undefined) || !given.some((one) => reachesTracked(tracker, one!, method === 'save')))
      return undefined;
    return async () => {
      const events = new Events(manager, options?.listeners !== false);
      // A spread copy starts from what is known of its original, so that is brought up to date first.
      await tracker.assignments.recheck();
      const rows = await tracker.rowsFor(given as GivenEntity[]);
      await (method === 'save' ? new Save(tracker, events) : new Removal(tracker, events, REMOVALS[method])).run(rows);
    };
  });
  interceptTransactions(manager, (run) => tracker.undoingOnFailure(run));
}
