import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { Place, places, PlacesTable } from '../listing/places.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';

@AsDataTable(Place, { count: { cap: 5 } })
class CappedTable extends PlacesTable {}

@AsDataTable(Place, { count: 'none' })
class UncountedTable extends PlacesTable {}

@AsDataTable(Place, { count: { cacheMs: 600_000 }, pageSize: 1, actions: [Action.delete()] })
class CachedTable extends PlacesTable {
  scope(query: any, { params }: any) {
    query.where(`${query.alias}.open = :open`, { open: params.tenant === 'open' });
  }
}

@AsDataTable(Place)
class SecretOrderTable {
  @TextColumn({ orderFields: ['password'] }) name: string;
}

describe.each(engines)('counts and cursors on $name', (engine) => {
  const log = new StatementLog();
  const providers = [PlacesTable, CappedTable, UncountedTable, CachedTable, SecretOrderTable];
  const app = useApp(engine, { ...places, providers, orm: { logger: log } });
  const counting = async (work: () => Promise<unknown>) =>
    (await log.during(work)).filter((sql) => sql.includes('COUNT(*)'));

  it('counts once when nothing is filtered, without joins', async () => {
    expect(await counting(() => app.list('places', 'sort=area.asc'))).toEqual([expect.not.stringContaining('JOIN')]);
  });

  it('runs as many statements for a large page as for a small one', async () => {
    const statements = async (size: number) => (await log.during(() => app.list('places', { per_page: size }))).length;
    expect([await statements(1), await statements(1000)]).toEqual([4, 4]);
  });

  it('reads the last page from the far end', async () => {
    await app.list('places', 'per_page=2');
    const statements = await log.during(() => app.list('places', 'per_page=2&page=6'));
    expect(statements.find((sql) => sql.includes('ORDER BY'))).toMatch(/DESC LIMIT 2 OFFSET 0/);
  });

  it('stops counting at the cap, and can still go on', async () => {
    const atLeast = { recordsTotal: true, recordsFiltered: true };
    expect(await app.list('capped', 'per_page=2')).toMatchObject({
      recordsTotal: 5,
      atLeast,
      pager: { links: { last: null } },
    });
    expect(await app.list('capped', 'per_page=2&page=4')).toMatchObject({
      recordsFiltered: 9,
      pager: { page: 4, pageCount: 5 },
    });
    expect(await app.list('capped', 'search=mans')).toMatchObject({
      recordsFiltered: 2,
      atLeast: { recordsFiltered: false },
    });
    const last = await app.list('capped', 'per_page=5&page=99');
    expect([last.recordsTotal, last.atLeast, last.pager.page, last.data.length]).toEqual([12, undefined, 3, 2]);
  });

  it('never lets a request share a count that began before its own write', async () => {
    const others = Promise.all(Array.from({ length: 40 }, () => app.list('places')));
    for (let round = 0; round < 5; round++) {
      const { id } = await app.db.manager.save(Place, { name: 'new', open: true, state: 'active', seenAt: new Date() });
      expect((await app.list('places')).recordsTotal).toBe(13);
      await app.db.manager.delete(Place, id);
    }
    await others;
  });

  it('can do without a count', async () => {
    expect(await counting(() => app.list('uncounted', 'search=a'))).toEqual([]);
  });

  it('keeps its place by cursor while rows come and go', async () => {
    const { cursors } = await app.list('places', 'cursor=&per_page=3&sort=id.desc');
    const { id } = await app.db.manager.save(Place, { name: 'new', open: true, state: 'active', seenAt: new Date() });
    expect(await app.column('places', 'id', { cursor: cursors.next, per_page: 3, sort: 'id.desc' })).toEqual([9, 8, 7]);
    await app.db.manager.delete(Place, id);
  });

  it('refuses a damaged cursor, and one for another order', async () => {
    const { cursors } = await app.list('places', 'cursor=&per_page=3&sort=size.asc');
    const refusal = async (cursor: string, sort = 'size.asc') =>
      (await app.http.get('/datatables/places').query({ cursor, sort }).expect(400)).body.message;
    const [signature] = JSON.parse(Buffer.from(cursors.next, 'base64url').toString());
    const forged = (position: unknown) =>
      Buffer.from(JSON.stringify([signature, 2, 0, position])).toString('base64url');
    expect(await refusal(cursors.next, 'name.asc')).toMatch(/another sort order/);
    for (const cursor of ['nonsense', forged(['1']), forged([{}, '1']), forged(['1) OR (1=1', '1'])]) {
      expect(await refusal(cursor)).toMatch(/damaged|does not fit/);
    }
  });

  it('puts no value in a cursor that the rows do not show', async () => {
    const { cursors } = await app.list('secret-order', 'cursor=&per_page=3&sort=name.asc');
    expect(Buffer.from(cursors.next, 'base64url').toString()).not.toContain('hunter2');
    expect(
      await app.column('secret-order', 'DT_RowId', { cursor: cursors.next, per_page: 3, sort: 'name.asc' }),
    ).toEqual(['4', '5', '6']);
  });

  it('caches a count for each scope, shares it, and drops it after a write', async () => {
    const total = async (tenant: string) => (await app.list('cached', { tenant })).recordsTotal;
    expect(await counting(() => Promise.all([total('open'), total('open'), total('open')]))).toHaveLength(1);
    expect([await total('open'), await total('closed')]).toEqual([4, 8]);
    expect(await counting(() => total('closed'))).toEqual([]);
    await app.http.delete('/datatables/cached/rows/12?tenant=closed').expect(204);
    expect(await total('closed')).toBe(7);
  });
});
