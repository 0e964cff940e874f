import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { eventually, listen } from '../support/events.js';
import { hooks, Item, Maker, restock, shop, upload } from './shop.js';

const faults = ({ errors }: any) => errors.map(({ row, column, message }: any) => `${row} ${column}: ${message}`);
const many = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');

describe.each(engines)('imported rows on $name', (engine) => {
  const app = useApp(engine, shop);
  const stored = () => app.db.manager.find(Item, { order: { id: 'ASC' }, relations: { maker: true, sellers: true } });

  test('are created, updated or left alone, and an absent column is unchanged', async () => {
    await restock(app.db, [
      { sku: 'A', name: 'Old', stock: 1, cost: 7 },
      { sku: 'B', name: 'Same', stock: 2 },
    ]);
    const result = await upload(app, 'items', 'sku,name,stock,cost\nA,,3,9\nB,Same,2,9\nC,New,,9');
    expect(result).toMatchObject({ status: 200, created: 1, updated: 1, unchanged: 1, columns: { cost: null } });
    expect(await stored()).toMatchObject([
      { name: null, stock: 3, cost: 7 },
      { name: 'Same' },
      { name: 'New', stock: 5, cost: null },
    ]);
  });

  test('get values of their own, in any number of batches', async () => {
    await restock(app.db);
    const file = (shift: number) =>
      `sku,name,stock,price,since,frozen\n${many(1200, (n) => `S${n},${n % 7 ? `N${n + shift}` : ''},${n + shift},${n + shift}.25,2024-01-1${(n + shift) % 9},${(n + shift) % 2}`)}`;
    expect(await upload(app, 'items', file(0))).toMatchObject({ created: 1200 });
    const ids = (await stored()).map(({ id }) => id);
    expect(await upload(app, 'items', file(1))).toMatchObject({ updated: 1200 });
    expect(
      (await stored()).map((item) => [
        item.id,
        item.sku,
        item.name,
        item.stock,
        Number(item.price),
        item.since,
        item.frozen,
      ]),
    ).toEqual(
      ids.map((id, n) => [
        id,
        `S${n}`,
        n % 7 ? `N${n + 1}` : null,
        n + 1,
        n + 1.25,
        `2024-01-1${(n + 1) % 9}`,
        n % 2 === 0,
      ]),
    );
  });

  test('are all undone by a late error, and the counts add up', async () => {
    await restock(app.db, [{ sku: 'A' }]);
    const result = await upload(app, 'items', `sku,stock\n${many(1100, (n) => `S${n},1`)}\nX,-1\nA,\n,2\nS7,1\nY,1`);
    expect(result).toMatchObject({ status: 422, created: 1101, updated: 0, unchanged: 0, failed: 4 });
    expect(faults(result)).toEqual([
      '1102 stock: stock must not be less than 0',
      '1103 stock: Stock is required.',
      '1104 sku: Code is required.',
      '1105 sku: Rows 9 and 1105 have the same Code.',
    ]);
    expect(await stored()).toHaveLength(1);
  });

  test('name related rows by their labels, within the offer', async () => {
    await restock(app.db);
    expect(faults(await upload(app, 'items', 'sku,maker\nA,Twin\nB,Unlisted\nC,Nobody'))).toEqual([
      '2 maker: Maker is ambiguous: several choices are named "Twin".',
      '3 maker: Maker must be among the choices on offer, and "Unlisted" is not.',
      '4 maker: Maker must be among the choices on offer, and "Nobody" is not.',
    ]);
    await upload(app, 'items', 'sku,maker,sellers\nA,ACME,"Smith, Jones, Acme"\nB,"Smith, Jones",Acme');
    await upload(app, 'items', 'sku,sellers\nB,');
    const names = (await stored()).map(({ maker, sellers }) => [maker?.name, sellers.map(({ name }) => name).sort()]);
    expect(names).toEqual([
      ['Acme', ['Acme', 'Smith, Jones']],
      ['Smith, Jones', []],
    ]);
  });

  test('match on several columns, and never on two stored rows', async () => {
    await restock(app.db);
    const maker = await app.db.manager.findOneByOrFail(Maker, { name: 'Acme' });
    const [, , first, second] = await app.db.manager.save(Item, [
      { sku: 'A', name: 'Bolt', maker },
      { sku: 'B', name: 'Bolt' },
      { sku: 'C', name: 'Nut', maker },
      { sku: 'D', name: 'Nut', maker },
    ]);
    expect(faults(await upload(app, 'pairs', 'name,maker,stock\nNut,Acme,1\nScrew,Acme,1'))).toEqual([
      `2 name: Several rows have this Name and Maker: ${first!.id} and ${second!.id}.`,
      '3 name: No row has this Name and Maker.',
    ]);
    expect(faults(await upload(app, 'pairs', 'name,stock\nBolt,1'))).toEqual([
      expect.stringMatching(/^1 maker: .*needs .*Maker/),
    ]);
    await upload(app, 'pairs', 'name,maker,stock\nBolt,Acme,9');
    expect((await stored()).map(({ stock }) => stock)).toEqual([9, 5, 5, 5]);
  });

  test('obey the scope and `can`, and a generated key is never inserted', async () => {
    const [other, frozen] = await restock(app.db, [
      { sku: 'A', tenant: 'b' },
      { sku: 'B', frozen: true },
    ]);
    const result = await upload(app, 'guarded', `id,sku\n${other!.id},X\n999999,Y\n${frozen!.id},Z`);
    expect(faults(result)).toEqual([
      expect.stringMatching(/^2 id: No row has this ID/),
      faults(result)[0].replace('2', '3'),
      '4 null: "Edit" is not allowed on this row.',
    ]);
    expect(await upload(app, 'guarded', `id,sku\n${frozen!.id},B`)).toMatchObject({ unchanged: 1 });
    expect((await upload(app, 'guarded', 'sku\nC', 'guest=1')).status).toBe(403);
    expect(hooks.ran).toEqual([]);
  });

  test('are named when a hook, the scope or the database refuses them', async () => {
    await restock(app.db, [{ sku: 'Taken' }]);
    const result = await upload(app, 'guarded', 'sku,name,tenant\nA,,a\nB,banned,a\nTaken,,a\nC,,b\nD,,a');
    expect(result).toMatchObject({ status: 422, created: 2, failed: 3 });
    expect(faults(result)).toEqual([
      '3 null: That name is banned.',
      '4 sku: Another row already has this Code.',
      expect.stringMatching(/^5 null: .*out of your reach/),
    ]);
    expect(await stored()).toHaveLength(1);
  });

  test('are previewed without a hook or a used-up id', async () => {
    const [item] = await restock(app.db, [{ sku: 'A', price: '1.50' }]);
    const file = `id,sku,price\n${item!.id},A,2\n,B,`;
    expect((await upload(app, 'guarded', file, '_preview=1')).changes).toEqual([
      { row: 2, id: String(item!.id), values: [{ column: 'price', from: '1.50', to: '2' }] },
      { row: 3, id: null, values: [{ column: 'sku', from: null, to: 'B' }] },
    ]);
    expect(faults(await upload(app, 'small', 'sku\nA\nB\nB', '_preview=1'))).toEqual([
      '2 sku: Another row already has this Code.',
      '4 sku: Another row already has this Code.',
    ]);
    expect([hooks.ran, (await stored()).length]).toEqual([[], 1]);
    await upload(app, 'guarded', file);
    expect(hooks.ran.sort()).toEqual(['after A', 'after B', 'before A', 'before B']);
    expect((await stored())[1]!.id).toBe(item!.id + 1);
  });

  test.each(['', '_progress=1'])(
    'tell live tables of a change, but not of a preview or of none (%s)',
    async (query) => {
      await restock(app.db);
      const listener = await listen(`${app.url}/datatables/items/events`);
      const changedSince = async () =>
        (await app.http.get(`/datatables/items/events?_once=1&_since=${since}`)).text.includes('changed');
      const send = async (file: string, more = '') =>
        (await app.http.post(`/datatables/items/import?${query}&${more}`).type('text/csv').buffer().send(file)).text;
      await send(`sku\n${many(1200, (n) => `S${n}`)}`);
      await eventually(() => expect(listener.changes()).toBeGreaterThan(0));
      const since = listener.lastId();
      await send('sku\nNew', '_preview=1');
      await send('sku\nS1');
      expect(await changedSince()).toBe(false);
      expect(listener.changes()).toBe(1);
      listener.close();
    },
  );

  test.each(['', '_progress=1'])('are undone when the client leaves (%s)', async (query) => {
    await restock(app.db);
    const leaving = new AbortController();
    const closed = new Promise((resolve) =>
      app.nest.getHttpServer().once('request', (_: any, response: any) => response.once('close', resolve)),
    );
    hooks.pause = () => (leaving.abort(), closed);
    const sending = fetch(`${app.url}/datatables/guarded/import?${query}`, {
      method: 'POST',
      body: 'sku\nA',
      signal: leaving.signal,
    });
    await expect(sending.then((response) => response.text())).rejects.toThrow();
    await closed;
    // This waits for the first import's lock on the code, and would be a duplicate had that one been committed.
    expect(await upload(app, 'small', 'sku\nA')).toMatchObject({ status: 200, created: 1 });
  });

  if (engine.name !== 'sqlite') {
    test('are undone when the connection to the database drops', async () => {
      await restock(app.db);
      const hangUp =
        engine.name === 'postgres' ? 'SELECT pg_terminate_backend(pg_backend_pid())' : 'KILL CONNECTION_ID()';
      hooks.pause = async (manager) => hooks.ran.includes('after B') && manager.query(hangUp).catch(() => undefined);
      expect((await upload(app, 'guarded', 'sku\nA\nB\nC')).status).toBe(500);
      expect(await stored()).toEqual([]);
      expect(await upload(app, 'items', 'sku\nA')).toMatchObject({ status: 200, created: 1 });
    });
  }

  test('set a write-only value without showing it, and keep it where the cell is empty', async () => {
    await restock(app.db, [{ sku: 'A', cost: 1111 }]);
    const preview = await upload(app, 'secret', 'sku,cost\nA,2222\nB,3333x', '_preview=1');
    expect(preview).toMatchObject({ updated: 1, failed: 1 });
    expect(JSON.stringify(preview)).not.toMatch(/1111|2222|3333/);
    await upload(app, 'secret', 'sku,cost\nA,\nB,3333');
    expect((await stored()).map(({ cost }) => cost)).toEqual([1111, 3333]);
  });

  test('leave a custom action named import as it was', async () => {
    const [item] = await restock(app.db, [{ sku: 'A' }]);
    expect((await app.http.post(`/datatables/custom/rows/${item!.id}/actions/import`)).body.message).toBe(
      'Imported by hand.',
    );
    expect((await app.list('custom')).data[0].actions).toMatchObject([{ name: 'import' }]);
    expect((await app.list('items')).data[0].actions).toMatchObject([{ name: 'edit' }]);
    expect((await upload(app, 'custom', 'sku\nB')).status).toBe(404);
  });
});

test('start-up refuses a matchOn that is no column', async () => {
  @AsDataTable(Item, { actions: [Action.edit(), Action.import({ matchOn: 'code' })] })
  class WrongTable {
    @TextColumn() sku: string;
  }
  await expect(withApp(engines[0]!, { ...shop, providers: [WrongTable] }, async () => {})).rejects.toThrow(
    /matchOn.*"code"/,
  );
});
