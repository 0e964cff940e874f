import { Action, AsDataTable } from 'nestjs-datatables';
import { Doc, DocsTable, documents, reseed } from '../access/documents.js';
import { checkRoute, request } from '../access/matrix.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { ofRequest, transactionPerRequest } from '../tenants/arrangements.js';

const lock = Action.batch<Doc>('lock', (docs, { manager }) =>
  manager.save(docs.map((doc) => Object.assign(doc, { locked: true }))),
);

@AsDataTable(Doc, { name: 'docs', actions: [lock], live: true })
class BatchTable extends DocsTable {}

describe.each(engines.flatMap((engine) => [false, true].map((isLent) => ({ engine, isLent }))))(
  "access to a batch action on $engine.name, in the app's transaction: $isLent",
  ({ engine, isLent }) => {
    const published: string[] = [];
    const app = useApp(engine, {
      entities: documents.entities,
      providers: [BatchTable],
      options: {
        ...(isLent && ofRequest),
        broadcaster: { publish: (text) => void published.push(text), subscribe() {} },
      },
      configure: (nest) =>
        isLent && nest.useGlobalInterceptors(transactionPerRequest((_, work) => app.db.transaction(work))),
    });

    test.each(['POST docs/bulk/:action', 'POST docs/rows/:id/actions/:action'])('%s', async (route) =>
      checkRoute(app.url, route, await reseed(app.db), app.db.manager),
    );

    test('with progress, only the owner changes the row, and only that is announced', async () => {
      const id = await reseed(app.db);
      const send = (caller: string) =>
        request(app.url, 'POST docs/bulk/:action', id, { 'x-user': caller }, '&_progress=1');
      const lastLine = async (caller: string) =>
        JSON.parse((await (await send(caller)).text()).trim().split('\n').at(-1)!);
      const outcome = async () => [await app.db.manager.countBy(Doc, { locked: true }), published.splice(0).length];
      await outcome();
      expect([await lastLine('stranger'), await lastLine('reader')]).toMatchObject([
        { statusCode: 404 },
        { statusCode: 403 },
      ]);
      expect(await outcome()).toEqual([0, 0]);
      expect(await lastLine('owner')).toEqual({ result: { count: 1 } });
      expect(await outcome()).toEqual([1, 1]);
    });
  },
);
