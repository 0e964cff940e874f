import type { EntityManager, EntityMetadata } from 'typeorm';
import { broadcast, type EntityEvent, type EventDetails } from '../../../support/typeorm-internals.js';
import { entityLike } from './keys.js';
import type { TrackedRow } from './tracked-row.js';

/** When a list moves or drops a row that no cascade reaches, TypeORM's event names only the row's key. */
export function aboutKey({ metadata, baseline }: TrackedRow): EventDetails {
  return { metadata, key: baseline && entityLike(baseline.key) };
}

export function aboutRow(row: TrackedRow, databaseEntity?: object): EventDetails {
  return { ...aboutKey(row), entity: row.entity, databaseEntity };
}

/** Tells an entity's listeners and the data source's subscribers, as TypeORM would. */
export class Events {
  /** While this is set, any statement comes from the app's listeners or subscribers. */
  isSending = false;

  constructor(
    private readonly manager: EntityManager,
    private readonly enabled = true,
  ) {}

  areHeard({ listeners, connection }: EntityMetadata): boolean {
    return this.enabled && listeners.length + connection.subscribers.length > 0;
  }

  async send(event: EntityEvent, all: readonly EventDetails[]): Promise<void> {
    this.isSending = true;
    try {
      for (const details of all) if (this.areHeard(details.metadata)) await broadcast(this.manager, event, details);
    } finally {
      this.isSending = false;
    }
  }
}
