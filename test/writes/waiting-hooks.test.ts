import { setTimeout as pause } from 'node:timers/promises';
import { Action, AsDataTable, type DataTableWriteContext, TextColumn } from 'nestjs-datatables';
import { Column, DataSource, Entity, type EntityManager, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';
import { signal } from './signal.js';

const LOCK_TIMEOUT_MS = 150;

@Entity()
class Ticket {
  @PrimaryGeneratedColumn() id: number;
  @Column() state: string;
}

let hook: ((manager: EntityManager, id: number) => unknown) | undefined;

@AsDataTable(Ticket, { actions: [Action.edit()], lockTimeoutMs: LOCK_TIMEOUT_MS })
class TicketsTable {
  @TextColumn() state: string;
  afterSave({ id }: Ticket, { manager }: DataTableWriteContext) {
    return hook?.(manager, id);
  }
}

@AsDataTable(Ticket, { actions: [Action.edit()], lockTimeoutMs: LOCK_TIMEOUT_MS, queueTimeoutMs: 500 })
class HastyTable extends TicketsTable {}

describe.each(engines)('hooks that keep a write waiting on $name', (engine) => {
  const app = useApp(engine, { entities: [Ticket], providers: [TicketsTable, HastyTable] });
  const tickets = rowsOf(app, 'tickets');
  const ids = [1, 2, 3, 4, 5];
  const changed = async () =>
    (await app.db.manager.find(Ticket, { order: { id: 'ASC' } })).flatMap(({ state }) =>
      state === 'new' ? [] : state,
    );
  beforeEach(async () => {
    hook = undefined;
    await app.db.manager.save(
      Ticket,
      ids.map((id) => ({ id, state: 'new' })),
    );
  });

  it('a slow hook runs to its end, even while others wait for its row', async () => {
    let waiting: Promise<unknown> | undefined;
    const inside = signal();
    const outside = inside.given.then(() => (waiting = app.db.manager.update(Ticket, 1, { state: 'later' })));
    const sleep = { postgres: 'SELECT pg_sleep(0.6)', mariadb: 'SELECT SLEEP(0.6)', sqlite: 'SELECT 1' }[engine.name];
    hook = async () => {
      inside.give();
      await app.db.query(sleep);
      await pause(LOCK_TIMEOUT_MS * 2);
      expect(waiting).toBeDefined();
    };
    await tickets.patch(1, { state: 'done' }).expect(200);
    await outside;
    expect(await changed()).toEqual(['later']);
  });

  it('a transaction that a hook leaves open fails the write', async () => {
    hook = (manager) => manager.queryRunner!.startTransaction();
    await tickets.patch(1, { state: 'done' }).expect(500);
    hook = undefined;
    await tickets.patch(2, { state: 'next' }).expect(200);
    expect(await changed()).toEqual(['next']);
  });

  it('what a failed hook still has under way is not saved', async () => {
    let rest!: Promise<unknown>;
    hook = (manager) => {
      const writeOn = async () => {
        for (const id of ids) await manager.update(Ticket, id, { state: 'stray' });
      };
      rest = writeOn().catch(() => {});
      throw new Error('no');
    };
    await tickets.patch(1, { state: 'done' }).expect(500);
    await rest;
    expect(await changed()).toEqual([]);
  });

  if (engine.name === 'sqlite') return;

  it('hooks that wait for their own locks are rolled back, though they fill the pool', async () => {
    hook = (_, id) => app.db.manager.update(Ticket, id, { state: 'injected' });
    const answers = await Promise.all(ids.map((id) => tickets.patch(id, { state: 'done' }).expect(500)));
    expect(answers[0]!.body.message).toMatch(/waited for a lock that its own transaction holds/);
    hook = undefined;
    await tickets.patch(1, { state: 'next' }).expect(200);
    expect(await changed()).toEqual(['next']);
  });

  it('so is one inside a nested transaction, and it cannot use its manager afterwards', async () => {
    const [later, outcomes] = [signal(), signal<string[]>()];
    const runner = app.db.createQueryRunner();
    hook = (manager) =>
      manager.transaction(async () => {
        const write = () => manager.update(Ticket, 2, { state: 'stray' });
        const atOnce = runner.manager.update(Ticket, 1, { state: 'injected' }).catch(write);
        outcomes.give((await Promise.allSettled([atOnce, later.given.then(write)])).map(({ status }) => status));
      });
    await tickets.patch(1, { state: 'done' }).expect(500);
    later.give();
    expect(await outcomes.given).toEqual(['rejected', 'rejected']);
    await runner.release();
    hook = undefined;
    await tickets.patch(1, { state: 'next' }).expect(200);
    expect(await changed()).toEqual(['next']);
  });

  it('so is one that waits for a connection when its own write has the last one', async () => {
    const taken = Array.from({ length: 9 }, () => app.db.createQueryRunner());
    await Promise.all(taken.map((runner) => runner.connect()));
    let injected!: Promise<unknown>;
    hook = () => (injected = app.db.manager.update(Ticket, 2, { state: 'injected' }));
    await rowsOf(app, 'hasty').patch(1, { state: 'done' }).expect(503);
    await Promise.all(taken.map((runner) => runner.release()));
    await expect(injected).rejects.toThrow(/no connection came free/);
    expect(await changed()).toEqual([]);
  });

  it('a slow hook is not rolled back for a statement that it does not await', async () => {
    let unawaited!: Promise<unknown>;
    hook = async (_, id) => {
      unawaited = app.db.manager.update(Ticket, id, { state: 'later' });
      await pause(LOCK_TIMEOUT_MS * 4);
    };
    await tickets.patch(1, { state: 'done' }).expect(200);
    await unawaited;
    expect(await changed()).toEqual(['later']);
  });

  it("a statement of the app's job queue that waits for an idle hook is stopped, and the hook goes on", async () => {
    const job = signal();
    const worker = job.given
      .then(() => app.db.manager.update(Ticket, 1, { state: 'worker' }))
      .catch((error: Error) => error.message);
    hook = () => (job.give(), worker);
    await rowsOf(app, 'hasty').patch(1, { state: 'done' }).expect(200);
    expect(await worker).toMatch(/idle hook of table "hasty" holds a lock/);
    expect(await changed()).toEqual(['done']);
  });

  it("a hook's own wait for somebody else's row has the limit too", async () => {
    hook = (manager) => manager.update(Ticket, 2, { state: 'hook' });
    await app.db.transaction(async (holder) => {
      await holder.update(Ticket, 2, { state: 'held' });
      // MariaDB would end the wait by itself after 50 seconds.
      await tickets.patch(1, { state: 'done' }).timeout(30_000).expect(409);
    });
  });

  if (engine.name !== 'postgres') return;
  it('a hook that waits for its own lock through another client is rolled back in the end', async () => {
    const other = await new DataSource({ ...app.db.options, synchronize: false, dropSchema: false }).initialize();
    let waiting!: Promise<unknown>;
    hook = () => (waiting = other.manager.update(Ticket, 1, { state: 'other' }));
    await rowsOf(app, 'hasty').patch(1, { state: 'done' }).expect(500);
    await waiting.finally(() => other.destroy());
    expect(await changed()).toEqual(['other']);
  });

  it('pg gets the statements of a hook one at a time', async () => {
    let most = 0;
    hook = async (manager) => {
      const client = await manager.queryRunner!.connect();
      const counts = ids.map(() =>
        manager.count(Ticket).then(() => (most = Math.max(most, client._queryQueue.length))),
      );
      await Promise.all(counts);
    };
    await tickets.patch(1, { state: 'done' }).expect(200);
    expect(most).toBeLessThanOrEqual(1);
  });
});
