import { Controller, Get, Inject, Req } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Action, AsDataTable, DataTablesModule, DataTablesService, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { adapters, type AppSetup, type TestApp, useApp, withApp } from '../support/app.js';
import { type Engine, servers } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { OwnPgBouncer } from '../support/servers.js';
import { TlsOnlyProxy } from './tls-only-proxy.js';

@Entity()
class Parcel {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@AsDataTable(Parcel, { actions: [Action.edit()] })
class ParcelsTable {
  @TextColumn() name: string;

  // A sleep stands for a scan of millions of rows.
  scope(query: any, { params: { sleep } }: any) {
    const isPostgres = query.connection.options.type === 'postgres';
    if (sleep) query.where(isPostgres ? `(SELECT pg_sleep(${+sleep})) IS NOT NULL` : `(SELECT SLEEP(${+sleep})) = 0`);
  }
}

@AsDataTable(Parcel, { statementTimeoutMs: 100_000 })
class TimedTable extends ParcelsTable {}

@AsDataTable(Parcel, { queueTimeoutMs: 200 })
class HastyTable extends ParcelsTable {}

@AsDataTable(Parcel, { count: { cacheMs: 600_000 } })
class CachedTable extends ParcelsTable {}

@AsDataTable(Parcel, { actions: [Action.edit()], lockTimeoutMs: 100 })
class SelfBlockingTable extends ParcelsTable {
  afterSave({ id }: Parcel, { manager }: any) {
    return manager.connection.manager.update(Parcel, id, { name: 'from outside' });
  }
}

@Controller()
class OwnController {
  constructor(@Inject(DataTablesService) private readonly tables: DataTablesService) {}

  @Get('datatables-of-our-own')
  list(@Req() request: any) {
    return this.tables.handle(request, 'parcels');
  }
}

const setup: AppSetup = {
  entities: [Parcel],
  providers: [ParcelsTable, TimedTable, HastyTable, CachedTable, SelfBlockingTable],
  controllers: [OwnController],
  seed: (db) => db.manager.insert(Parcel, { id: 1, name: 'a' }),
};

async function sleepers({ db }: TestApp, engine: Engine) {
  const running = await db.query(
    engine.name === 'postgres'
      ? "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
      : "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'",
  );
  return running.length;
}

function begin(app: TestApp, path: string) {
  const leaving = new AbortController();
  const answer = fetch(`${app.url}/datatables${path}`, { signal: leaving.signal }).catch(() => undefined);
  return { answer, leave: () => leaving.abort() };
}

const setups = servers.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

for (const { engine, adapter } of setups)
  describe(`the pool on ${engine.name} with ${adapter}`, () => {
    const app = useApp(engine, { ...setup, adapter });
    const asleep = (count: number) => eventually(async () => expect(await sleepers(app, engine)).toBe(count));

    it.each([
      ['/parcels?', 2],
      ['/timed?', 2],
      ['/cached/counts?', 1],
      ['/parcels/export?', 1],
      ['/parcels/rows/1/edit-form?', 1],
      ['-of-our-own?', 2],
    ])('stops the statements of %s when its client leaves', async (path, statements) => {
      const request = begin(app, `${path}sleep=100`);
      await asleep(statements);
      request.leave();
      await asleep(0);
      const later = await Promise.all(Array.from({ length: 12 }, () => app.list('parcels')));
      expect(later.map(({ recordsTotal }) => recordsTotal)).toEqual(Array(12).fill(1));
    });

    it('serves forms, saves and the app while slow lists wait, and tells those that wait too long', async () => {
      const slow = Array.from({ length: 12 }, () => begin(app, '/parcels?sleep=100'));
      await asleep(5);
      await app.http.get('/datatables/parcels/rows/1/edit-form').expect(200);
      await app.http.patch('/datatables/parcels/rows/1').send({ name: 'b' }).expect(200);
      expect((await app.http.get('/datatables/hasty').expect(503)).body.message).toMatch(
        /no connection came free in 200 ms/,
      );
      expect(await sleepers(app, engine)).toBe(5);
      for (const request of slow) request.leave();
      await asleep(0);
    });

    it('gives up on a pool that the app itself has emptied, and keeps none of it', async () => {
      const hold = async () => {
        const runners = Array.from({ length: 10 }, () => app.db.createQueryRunner());
        await Promise.all(runners.map((runner) => runner.connect()));
        return () => Promise.all(runners.map((runner) => runner.release()));
      };
      const release = await hold();
      await app.http.get('/datatables/hasty').expect(503);
      await release();
      await (
        await hold()
      )();
    });

    it('goes on with a cached count for the caller who stays', async () => {
      const first = begin(app, '/cached/counts?sleep=2');
      await asleep(1);
      const second = begin(app, '/cached/counts?sleep=2');
      await app.list('parcels');
      first.leave();
      expect(await (await second.answer)!.json()).toEqual({ recordsTotal: 1, recordsFiltered: 1 });
    });
  });

const postgres = servers.find(({ name }) => name === 'postgres');

(postgres && process.env.TEST_PGBOUNCER ? it : it.skip)("stops nobody else's statement behind PgBouncer", async () => {
  const bouncer = new OwnPgBouncer();
  const direct = await postgres!.create();
  try {
    const url = await bouncer.start(direct.url!);
    const connection = { type: 'postgres', url, entities: [Parcel], synchronize: true } as const;
    await withApp(
      postgres!,
      { ...setup, root: () => [TypeOrmModule.forRoot(connection), DataTablesModule] },
      async (app) => {
        const slow = begin(app, '/parcels?sleep=100');
        await eventually(async () => expect(await sleepers(app, postgres!)).toBe(2));
        slow.leave();
        await eventually(async () => expect(await sleepers(app, postgres!)).toBe(0));

        await app.http.patch('/datatables/self-blocking/rows/1').send({ name: 'b' }).expect(500);
        expect(await app.column('parcels', 'name')).toEqual(['a']);

        // Each leaves at about the moment when its statement ends and its server passes to the app's own.
        for (let round = 0; round < 30; round++) {
          const request = begin(app, '/parcels?sleep=0.02');
          setTimeout(request.leave, 15 + round);
          const own = await Promise.all([1, 2, 3].map(() => app.db.query('SELECT 1 AS one FROM pg_sleep(0.04)')));
          expect(own.flat()).toHaveLength(3);
        }
      },
    );
  } finally {
    await bouncer.stop();
    await direct.drop();
  }
});

(postgres ? it : it.skip)('stops a statement through a proxy that takes only TLS', async () => {
  const proxy = new TlsOnlyProxy();
  const direct = await postgres!.create();
  try {
    await withApp(postgres!, { ...setup, orm: await proxy.start(direct.url!) }, async (app) => {
      const slow = begin(app, '/parcels?sleep=100');
      await eventually(async () => expect(await sleepers(app, postgres!)).toBe(2));
      slow.leave();
      await eventually(async () => expect(await sleepers(app, postgres!)).toBe(0));
    });
  } finally {
    proxy.stop();
    await direct.drop();
  }
});
