import { readdirSync, readFileSync } from 'node:fs';
import { type ExecutionContext, Inject, SetMetadata, UseGuards } from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import { AsDataTable, controllerFor, NumberColumn, TextColumn } from 'nestjs-datatables';
import { shop, storedLines, storeOrder } from '../connected/shop.js';
import { adapters, useApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { hosts } from '../support/host.js';
import { Doc, DocsTable, documents, OPTIONS, reseed } from './documents.js';
import { CALLERS, checkRoute, EDIT, MATRIX, READ, request } from './matrix.js';
import { UNDERSCORED } from './parameters.js';

const setups = engines.flatMap((engine) =>
  adapters.flatMap((adapter) => hosts.map((host) => ({ engine, adapter, ...host }))),
);

describe.each(setups)('access on $engine.name with $adapter, in $host', ({ engine, adapter, around, front }) => {
  const registered = new Set<string>();
  const record = (method: string, path: string) => {
    if (method !== 'HEAD') registered.add(`${method} ${path.replace(/^\/datatables\/|\/$/g, '')}`);
  };
  const app = useApp(
    engine,
    around({
      ...documents,
      adapter,
      configure: async (nest) => {
        const server = nest.getHttpAdapter().getInstance();
        if (adapter === 'fastify') return server.addHook('onRoute', ({ method, url }: any) => record(method, url));
        await nest.init();
        for (const { route } of server.router.stack) {
          for (const method of Object.keys(route?.methods ?? {})) record(method.toUpperCase(), route.path);
        }
      },
    }),
  );
  const site = front(app);

  test('every route that the server has is in the matrix', () => {
    const listed = new Set(Object.keys(MATRIX).map((route) => route.replace(/bulk\/\w+$/, 'bulk/:action')));
    expect([...registered].sort()).toEqual([...listed].sort());
  });

  test.each(Object.keys(MATRIX))('%s', async (route) =>
    checkRoute(site.url, route, await reseed(app.db), app.db.manager),
  );
});

describe.each(engines)('access under policies on $name', (engine) => {
  const isEditor = ({ user }: any) => user.editor;
  const isPaidByCaller = (doc: Doc, { user }: any) => user.editor && doc.tenant === user.tenant;

  @AsDataTable(Doc, {
    ...OPTIONS,
    name: 'docs',
    exportable: isEditor,
    relations: ['folder'],
    initialValues: ({ user }: any) => ({ tenant: user.tenant }),
  })
  class RuledTable extends DocsTable {
    @TextColumn({ writableIf: (doc: Doc) => !doc.locked }) declare title: string;
    @NumberColumn({ permission: undefined, readableIf: isPaidByCaller }) declare salary: number;
  }

  const app = useApp(engine, { ...documents, providers: [RuledTable] });

  test.each(Object.keys(MATRIX))('%s', async (route) => {
    const statuses = route.includes('export') ? [200, 200, 404, 401] : undefined;
    await checkRoute(app.url, route, await reseed(app.db), app.db.manager, { statuses, keptFromReader: /987,?654/ });
  });
});

describe.each(engines)('access to lines on $name', (engine) => {
  const app = useApp(engine, shop);
  const lines = [{ product: 3, quantity: 1 }];

  test.each<[string, number[], object?]>([
    ['get rows/:id', [200, 404, 200, 401]],
    ['get rows/:id/edit-form', EDIT],
    ['patch rows/:id', EDIT, { lines }],
    ['post rows/:id/edit-form', EDIT, { lines }],
    ['get create-form?_from=:id', EDIT],
    ['post create-form', [201, 422, 403, 401], { reference: 'new', lines }],
    ['get options/lines', READ],
  ])('%s', async (route, statuses, body = undefined) => {
    const { id } = await storeOrder(app.db);
    const [method, path] = route.replace(':id', String(id)).split(' ') as ['get', string];
    const before = await storedLines(app.db, id);
    for (const caller of [...CALLERS].reverse()) {
      expect(await storedLines(app.db, id)).toEqual(before);
      const { status, text } = await app.http[method](`/datatables/orders/${path}`).set('x-user', caller).send(body);
      expect([caller, status]).toEqual([caller, statuses[CALLERS.indexOf(caller)]]);
      if (caller !== 'owner') expect(text).not.toMatch(caller === 'reader' ? /cost|987654/ : /private-|987654/);
      expect(text).not.toContain('sesame');
    }
  });
});

describe('the parameters that start with an underscore', () => {
  const app = useApp(sqljs, documents);
  const stored = () => app.db.manager.find(Doc, { withDeleted: true, order: { id: 'ASC' } });

  test('all that the server reads are listed', () => {
    const inBodies = ['_csrf', '_form', '_numbers', '_version'];
    const sources = ['src/http', 'src/operations', 'src/import', 'src/export', 'src/request'].flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((file) => file.endsWith('.ts') && !file.includes('files/'))
        .map((file) => readFileSync(`${folder}/${file}`, 'utf8')),
    );
    const read = new Set(sources.join().match(/(?<=')_[a-z][A-Za-z]+(?=')/g));
    expect([...read].filter((name) => !(name in UNDERSCORED) && !inBodies.includes(name))).toEqual([]);
  });

  test.each(Object.keys(MATRIX))('open nothing on %s', async (route) => {
    const id = await reseed(app.db);
    if (/restore|purge/.test(route)) await app.db.manager.softDelete(Doc, id);
    const before = await stored();
    for (const parameter of Object.values(UNDERSCORED)) {
      for (const caller of ['stranger', 'reader']) {
        const more = `&${parameter.replace(':id', String(id))}`;
        const response = await request(app.url, route, id, { 'x-user': caller }, more);
        const leaks = (caller === 'reader' ? /salary|987,?654/i : /private-|987,?654/).test(await response.text());
        const failed = response.status >= 500;
        expect({ parameter, caller, leaks, failed }).toEqual({ parameter, caller, leaks: false, failed: false });
      }
    }
    expect(await stored()).toEqual(before);
  });
});

describe.each(['found among the providers', 'listed with controllerFor'])(
  'the metadata of a table that is %s',
  (way) => {
    const Plan = Reflector.createDecorator<string>();
    let runs = 0;

    class HandlerGuard {
      constructor(@Inject(Reflector) private readonly reflector: Reflector) {}
      canActivate(context: ExecutionContext) {
        const { headers } = context.switchToHttp().getRequest();
        const [role, plan] = ['self:role', Plan].map((key) => this.reflector.get(key, context.getHandler()));
        return (!role || role === headers['x-role']) && (!plan || plan === headers['x-plan']);
      }
    }

    @SetMetadata('self:role', 'admin')
    class AdminsTable extends DocsTable {}

    @Plan('gold')
    @UseGuards({ canActivate: () => ++runs > 0 })
    @AsDataTable(Doc, { ...OPTIONS, name: 'docs' })
    class GoldTable extends AdminsTable {}

    const app = useApp(sqljs, {
      entities: documents.entities,
      providers: [GoldTable, { provide: APP_GUARD, useClass: HandlerGuard }],
      controllers: way.includes('controllerFor') ? [controllerFor(GoldTable)] : [],
    });

    test('reaches a guard that reads only the handler, on every route, and no guard runs twice', async () => {
      for (const route of Object.keys(MATRIX).filter((name) => !name.includes('assets'))) {
        const id = await reseed(app.db);
        if (/restore|purge/.test(route)) await app.db.manager.softDelete(Doc, id);
        runs = 0;
        const statuses = [];
        for (const held of [{ 'x-role': 'admin' }, { 'x-plan': 'gold' }, { 'x-role': 'admin', 'x-plan': 'gold' }]) {
          const response = await request(app.url, route, id, { 'x-user': 'owner', ...(held as object) });
          await response.text();
          statuses.push(response.status);
        }
        expect({ route, statuses, runs }).toEqual({ route, statuses: [403, 403, MATRIX[route]![0][0]], runs: 1 });
      }
    });
  },
);
