// Two databases with the same rows: one is written through HTTP, and its twin by TypeORM alone.
import type { Provider } from '@nestjs/common';
import { DataSource, type EntityMetadata, type EntitySubscriberInterface } from 'typeorm';
import { useApp } from '../support/app.js';
import type { Engine, TestDatabase } from '../support/engines.js';
import { withoutEmptyRelations } from './differences.js';
import { auditor, entities, seed } from './office.js';
import { putBack, readRows, type StoredRows } from './stored-rows.js';
import { providers, type Write } from './writes.js';

export interface Heard {
  kind: string;
  table: string;
  entity?: any;
  entityId?: unknown;
  databaseEntity?: any;
  updatedColumns?: string[];
  updatedRelations?: string[];
}

export interface Outcome {
  isRefused: boolean;
  events: Heard[];
  tables: Record<string, object[]>;
}

const KINDS = ['Insert', 'Update', 'Remove', 'SoftRemove', 'Recover'].flatMap((kind) => [
  `before${kind}`,
  `after${kind}`,
]);

const byId = (a: any, b: any) => (a.id ?? Infinity) - (b.id ?? Infinity);

/** A copy as it is now. A date shows only that it is set, and a related row only its key. */
function snapshot(value: any, metadata?: EntityMetadata): any {
  if (value instanceof Date) return 'a date';
  if (typeof value === 'function') return 'SQL';
  if (typeof value !== 'object' || value === null) return value;
  const keyOf = (row: any): unknown => (Array.isArray(row) ? row.map(keyOf).sort(byId) : row && { id: row.id });
  const properties = Object.entries(value).filter(([, property]) => property !== undefined);
  return Object.fromEntries(
    properties.map(([name, one]) => [name, metadata?.findRelationWithPropertyPath(name) ? keyOf(one) : snapshot(one)]),
  );
}

function recorder(events: Heard[]): EntitySubscriberInterface {
  const record = (kind: string) => (event: any) =>
    void events.push({
      kind,
      table: event.metadata.tableName,
      entity: snapshot(event.entity, event.metadata),
      entityId: snapshot(event.entityId),
      databaseEntity: snapshot(event.databaseEntity, event.metadata),
      updatedColumns: event.updatedColumns?.map(({ propertyPath }) => propertyPath),
      updatedRelations: event.updatedRelations?.map(({ propertyPath }) => propertyPath),
    });
  return Object.fromEntries(KINDS.map((kind) => [kind, record(kind)]));
}

/** A database may give a list's members in any order. */
const listSorter: EntitySubscriberInterface = {
  afterLoad(entity) {
    for (const list of Object.values(entity)) if (Array.isArray(list)) list.sort(byId);
  },
};

function withoutDates(stored: StoredRows): Outcome['tables'] {
  const tables = [...stored].map(([{ tableName, columns }, rows]) => {
    const dates = columns.filter((column) => column.isCreateDate || column.isUpdateDate || column.isDeleteDate);
    const marks = (row: object) => dates.map(({ databaseName }) => [databaseName, row[databaseName] && 'a date']);
    return [tableName, rows.map((row) => ({ ...row, ...Object.fromEntries(marks(row)) }))];
  });
  return Object.fromEntries(tables);
}

/** For the enclosing `describe`. Gives a function that makes a write on both sides, each from the same rows. */
export function useTwins(engine: Engine, tables: Provider[] = providers) {
  const app = useApp(engine, { entities, providers: tables });
  let database: TestDatabase;
  let twin: DataSource;
  const seeded = new Map<DataSource, StoredRows>();
  beforeAll(async () => {
    database = await engine.create();
    twin = await new DataSource({ ...database.options, entities, synchronize: true }).initialize();
    for (const db of [app.db, twin]) {
      await db.transaction(seed);
      seeded.set(db, await readRows(db));
    }
  });
  afterAll(async () => {
    await twin?.destroy();
    await database?.drop();
  });

  async function observe(db: DataSource, isRefused: () => Promise<boolean>): Promise<Outcome> {
    const events: Heard[] = [];
    db.subscribers.push(recorder(events), listSorter, auditor, ...(db === twin ? [withoutEmptyRelations] : []));
    let stored: StoredRows | undefined;
    try {
      return { isRefused: await isRefused(), events, tables: withoutDates((stored = await readRows(db))) };
    } finally {
      db.subscribers.length = 0;
      await putBack(db, seeded.get(db)!, stored ?? (await readRows(db)));
    }
  }

  return async ({ request, replay }: Write) => ({
    ours: await observe(app.db, async () => {
      const { status } = await request(app);
      expect([200, 201, 204, 409]).toContain(status);
      return status === 409;
    }),
    typeorm: await observe(twin, () =>
      twin.transaction(replay).then(
        () => false,
        (error) => ('driverError' in error ? true : Promise.reject(error)),
      ),
    ),
  });
}
