import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { AsDataTable, DataTablesService, TextColumn } from 'nestjs-datatables';
import { DataSource } from 'typeorm';
import { type TestApp, useApp, withApp } from '../support/app.js';
import { engines, servers, sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { Site, withDataSources } from './arrangements.js';
import { type Context, entities, Note, NotesTable, seed } from './notes.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const setup = { entities, providers: [NotesTable] };
const edit = (app: TestApp, user = 'north') =>
  app.http.patch(`/datatables/notes/rows/${user}-1`).set('x-user', user).send({ words: 7 });
const get = (app: TestApp, path = '', user = 'north') => app.http.get(`/datatables/notes${path}`).set('x-user', user);

describe.each(engines)('data sources on $name', (engine) => {
  it('are let go of once the app has destroyed them', async () => {
    let current: DataSource | undefined;
    await withApp(engine, { ...setup, options: { managerFor: () => current!.manager } }, async (app) => {
      const visit = async () => {
        current = await new DataSource({ ...app.database.options, entities }).initialize();
        if (engine === sqljs) await current.synchronize();
        await seed(current.manager, 'north');
        await get(app, '?search=note').expect(200);
        await edit(app).expect(200);
        await current.destroy();
        return new WeakRef(current);
      };
      const visited: WeakRef<DataSource>[] = [];
      while (visited.length < 12) visited.push(await visit());
      current = undefined;
      await eventually(async () => {
        await setImmediate();
        collectGarbage();
        // The drivers keep their latest connection.
        expect(visited.slice(0, -1).filter((reference) => reference.deref()).length).toBe(0);
      });
    });
  });

  it('are left as they were found when the app closes', async () => {
    const site = new Site(engine);
    try {
      const source = await site.connect({ ...(await site.database()).options, synchronize: true });
      const methods = () =>
        [source, source.driver, source.manager, source.createQueryRunner()].map((target) =>
          Object.entries(Object.getOwnPropertyDescriptors(target)).flatMap(([name, { value, get }]) =>
            get || typeof value === 'function' ? name : [],
          ),
        );
      await seed(source.manager, 'north');
      const before = methods();
      const shared = { ...setup, options: { managerFor: () => source.manager } };
      const own = await withApp(engine, shared, async (first) => {
        await edit(first).expect(200);
        await withApp(engine, shared, (second) => edit(second).expect(200));
        await edit(first).expect(200);
        expect(methods()).not.toEqual(before);
        return first.db;
      });
      expect(methods()).toEqual(before);
      expect(Object.hasOwn(own.driver, 'createQueryRunner')).toBe(false);
    } finally {
      await site.stop();
    }
  });
});

describe('what managerFor gives', () => {
  let given: () => any;
  const app = useApp(sqljs, { ...setup, options: { managerFor: () => given() } });
  const ask = () => app.nest.get(DataTablesService).handle({ headers: {}, url: '/', method: 'GET' }, 'notes');

  it.each([
    [() => undefined, 'no manager'],
    [() => app.db, 'something other than an EntityManager'],
    [() => app.db.createQueryRunner(), 'something other than an EntityManager'],
    [() => new DataSource({ type: 'sqljs' }).manager, 'not initialized'],
    [
      async () => (await new DataSource({ type: 'sqljs' }).initialize()).manager,
      'its entity is not in the data source',
    ],
  ])('is checked, and nothing takes its place: %#', async (give, message) => {
    given = give;
    await expect(ask()).rejects.toThrow(message);
    await get(app).expect(500);
  });
});

describe('the declaration', () => {
  it("lets a table's option replace the module's", async () => {
    @AsDataTable(Note, { name: 'own', managerFor: ({ source }: any) => source.manager })
    class OwnTable {
      @TextColumn() title: string;
    }
    await withApp(sqljs, { entities, providers: [OwnTable], options: { managerFor: () => undefined } }, async (app) => {
      await seed(app.db.manager, 'north');
      const request = { headers: {}, url: '/', method: 'GET' };
      expect((await app.nest.get(DataTablesService).handle(request, 'own', { source: app.db })).recordsTotal).toBe(2);
    });
  });

  it('must be a function', () =>
    expect(withApp(sqljs, { ...setup, options: { managerFor: {} as any } }, async () => {})).rejects.toThrow(
      'managerFor must be a function',
    ));

  it('needs an entity', async () => {
    @AsDataTable({ prepareTransaction() {} })
    class PlainTable {
      @TextColumn() title: string;
      handle() {}
    }
    await expect(withApp(sqljs, { providers: [PlainTable] }, async () => {})).rejects.toThrow(
      'prepareTransaction needs an entity',
    );
  });
});

for (const engine of servers.slice(0, 1))
  describe(`two instances on ${engine.name}`, () => {
    it.each([
      ['their databases', undefined],
      ['tenantKey', ({ user }: Context) => user.tenant],
    ])('tell tenants apart by %s', async (_, tenantKey) => {
      const receivers: ((message: string) => void)[] = [];
      const broadcaster = {
        publish: (message: string) => receivers.forEach((receive) => receive(message)),
        subscribe: (receive: (message: string) => void) => void receivers.push(receive),
      };
      const sites = [new Site(engine), new Site(engine)] as const;
      try {
        for (const tenant of ['north', 'south']) {
          const { options } = await sites[1].database();
          for (const site of sites)
            site.managers[tenant] = (await site.connect({ ...options, synchronize: true })).manager;
          await seed(sites[0].managers[tenant]!, tenant);
        }
        for (const site of sites) {
          const managerFor = ({ user }: Context) => site.managers[user.tenant];
          await site.start({ options: { broadcaster, managerFor, tenantKey } });
        }
        const [{ app: writing, managers }, { app: reading }] = sites;
        const both = <Result>(ask: (tenant: string) => Promise<Result>) => Promise.all(['north', 'south'].map(ask));
        const latest = () => both(async (tenant) => (await get(reading, '/events?_once=1', tenant).buffer()).text);
        const totals = () => both(async (tenant) => (await get(reading, '/counts', tenant)).body.recordsTotal);
        const movedBy = async (change: () => unknown) => {
          const before = await latest();
          await change();
          return (await latest()).map((text, at) => text !== before[at]);
        };

        expect(await totals()).toEqual([2, 2]);
        await both((tenant) => managers[tenant]!.delete(Note, `${tenant}-3`));
        expect(await movedBy(() => edit(writing).expect(200))).toEqual([true, false]);
        expect(await totals()).toEqual([1, 2]);
        const service = writing.nest.get(DataTablesService);
        if (tenantKey) expect(await movedBy(() => service.announce(Note, { tenant: 'south' }))).toEqual([false, true]);
        expect(await movedBy(() => service.announce(Note))).toEqual([true, true]);
      } finally {
        for (const site of sites) await site.stop();
      }
    });
  });

it("the manual's recipe tries again after a tenant's database has failed to open", async () => {
  const site = new Site(sqljs);
  let database: Uint8Array | undefined;
  try {
    await withDataSources(site, () => ({ type: 'sqljs', database, entities, synchronize: true }));
    database = new Uint8Array(1024).fill(1);
    await get(site.app, '', 'east').expect(500);
    database = undefined;
    await get(site.app, '', 'east').expect(200);
  } finally {
    await site.stop();
  }
});
