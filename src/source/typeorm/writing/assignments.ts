// After a hook's own statement has changed a row, assigning its entity the loaded value is a change after all.
import { isToMany } from '../../../definition/entity-path.js';
import { isEntity, type Member } from '../../../definition/properties.js';
import type { EntityColumn, EntityRelation } from '../../../definition/storage.js';
import { groupBy } from '../../../support/objects.js';
import { memberIdentity } from './keys.js';
import { loadRelated } from './load-related.js';
import type { Statements } from './statements.js';
import { columnsOf, type TrackedRow } from './tracked-row.js';
import { WeakList } from './weak-list.js';

export class Assignments {
  private readonly assigned = new Map<TrackedRow, Set<Member>>();
  private readonly unwatched = new WeakList<TrackedRow>();

  /** `forget` drops what is known of an entity, so that a save looks it up by its key again. */
  constructor(
    private readonly statements: Statements,
    private readonly forget: (entity: unknown) => void,
  ) {}

  /** Watching turns properties into accessors, so it starts only once the app has run a write of its own. */
  watchLater(row: TrackedRow): void {
    this.unwatched.add(row);
  }

  startWatching(): void {
    for (const row of this.unwatched.items())
      this.watch(row, row.entity, [...columnsOf(row.metadata), ...row.metadata.relations]);
    this.unwatched.clear();
  }

  /** `holder` is the entity, or an object that is embedded `depth` steps inside it. */
  private watch(row: TrackedRow, holder: object, members: readonly Member[], depth = 0): void {
    for (const [name, within] of groupBy(members, ({ propertyPath }) => propertyPath.split('.')[depth]!)) {
      const property = Object.getOwnPropertyDescriptor(holder, name);
      if (!property?.writable || !property.configurable) continue;
      let value: unknown = property.value;
      const watchEmbedded = (): void => {
        const embedded = within.filter(({ propertyPath }) => propertyPath.split('.').length > depth + 1);
        if (isEntity(value)) this.watch(row, value, embedded, depth + 1);
      };
      const set = (given: unknown): void => {
        value = given;
        this.assigned.set(row, new Set([...(this.assigned.get(row) ?? []), ...within]));
        watchEmbedded();
      };
      Object.defineProperty(holder, name, { get: () => value, set });
      watchEmbedded();
    }
  }

  /** Reads the assigned properties again, so that a save compares them with what the database holds now. */
  async recheck(): Promise<void> {
    const due = [...this.assigned].filter(([row]) => row.baseline);
    this.clear();
    for (const [row, members] of due) {
      const columns = [...members].filter((member): member is EntityColumn => !('relationType' in member));
      const [stored] = columns.length > 0 ? await this.statements.read(row.metadata, [row.baseline!], columns) : [];
      if (stored) row.noteStored(stored);
      for (const member of members) if ('relationType' in member) await this.recheckRelation(row, member);
    }
  }

  /** Forgets the assignments once they are written, so that they cannot undo a later statement. */
  clear(): void {
    this.assigned.clear();
  }

  /** Forgets the members that a statement has unlinked. Those that it has added stay, as the entity never had them. */
  private async recheckRelation(row: TrackedRow, relation: EntityRelation): Promise<void> {
    const before = row.baseline!.relations.get(relation);
    if (!before || !isToMany(relation)) return row.noteStored(new Map(), [[relation, undefined]]);
    const [linked] = await loadRelated(this.statements, row.metadata, [row.baseline!], relation, { deleted: 'all' });
    const still = new Set(linked!.map(({ entity }) => memberIdentity(relation, entity)));
    for (const [identity, member] of before) if (!still.has(identity)) this.forget(member);
    row.noteStored(new Map(), [
      [relation, [...before].flatMap(([identity, member]) => (still.has(identity) ? [member] : []))],
    ]);
  }
}
