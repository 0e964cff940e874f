import { AsyncLocalStorage } from 'node:async_hooks';
import { Action, AsDataTable, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { asking, Place, places, PlacesTable } from '../listing/places.js';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';

@AsDataTable(Place)
class SummedTable extends PlacesTable {
  @NumberColumn({ summary: 'sum' }) declare size: number;
}

@AsDataTable(Place, { count: { cap: 5 } })
class CappedTable extends PlacesTable {}

@Entity()
class Note {
  @PrimaryColumn() id: number;
  @Column() tenant: string;
}

@AsDataTable(Note)
class NotesTable {
  @NumberColumn() id: number;
}

const asked: string[] = [];
const ENGINE: Record<string, any> = { fuzzy: [9, '3', 2n, 999, 'x'], broken: { hits: [] } };

@AsDataTable(Place, {
  defaultOrder: [['name', 'asc']],
  actions: [Action.delete().bulk()],
  searchWith: async (text) => (asked.push(text), ENGINE[text] ?? []),
})
class SearchedTable {
  @TextColumn() name: string;
  @NumberColumn({ summary: 'sum' }) size: number;

  scope(query: any) {
    query.where('root.id <> 2');
  }
}

describe.each(engines)('counts that come later on $name', (engine) => {
  const log = new StatementLog();
  const providers = [SummedTable, CappedTable, NotesTable, SearchedTable];
  const app = useApp(engine, { ...places, entities: [...places.entities, Note], providers, orm: { logger: log } });

  it('gives rows without counts, totals or option lists', async () => {
    const request = asking(['id', 'area'], { length: 2, _counts: 'later' });
    const post = async (body: object) => (await app.http.post('/datatables/summed').send(body).expect(200)).body;
    const [usual, later] = [await post({ ...request, _counts: '' }), await post(request)];
    expect(Object.keys(usual).filter((key) => !(key in later))).toEqual(['columnControl', 'searchBuilder', 'summary']);
    expect(later).toMatchObject({ data: usual.data, recordsFiltered: 3, atLeast: { recordsFiltered: true } });
    expect((await log.during(() => post(request))).filter((sql) => /COUNT|SUM|DISTINCT/.test(sql))).toEqual([]);
  });

  it('makes only the filtered count', async () => {
    const query = 'filter[open]=true&per_page=2&_counts=filtered';
    expect((await log.during(() => app.list('capped', query))).filter((sql) => sql.includes('COUNT(*)'))).toHaveLength(
      1,
    );
    const counts = { recordsFiltered: 4, recordsTotal: 4, atLeast: { recordsTotal: true, recordsFiltered: false } };
    expect(await app.list('summed', query)).toMatchObject(counts);
    expect(await app.list('summed/counts', query)).toEqual({ ...counts, summary: { size: 10_000 } });
  });

  it("answers /counts for any list request, by the table's mode", async () => {
    const body = asking(['name'], { search: { value: 'mans' } });
    await app.http
      .post('/datatables/summed/counts')
      .send(body)
      .expect(200, { recordsTotal: 12, recordsFiltered: 2, summary: { size: 12_000 } });
    expect(await app.list('capped/counts')).toMatchObject({ recordsTotal: 5, atLeast: { recordsTotal: true } });
    expect((await app.http.get('/datatables/summed?_counts=soon').expect(400)).body.message).toMatch(
      /"later" or "filtered"/,
    );
  });

  it('reads a far page from the end when the caller has the count', async () => {
    for (let first = 1; first < 6000; first += 1000) {
      await app.db.manager.insert(
        Note,
        Array.from({ length: 1000 }, (_, index) => ({ id: first + index, tenant: 'a' })),
      );
    }
    const query = 'start=5996&length=3&_counts=later&_knownCount=6000';
    expect(await app.column('notes', 'id', query)).toEqual([5997, 5998, 5999]);
    expect((await log.during(() => app.list('notes', query)))[0]).toMatch(/DESC LIMIT 3 OFFSET 1$/);
  });

  it("hands the search to the app's engine, whose ids the scope, filters and order govern", async () => {
    expect(await app.list('searched', 'search=fuzzy')).toMatchObject({
      recordsFiltered: 2,
      data: [{ DT_RowId: '3' }, { DT_RowId: '9' }],
    });
    expect(await app.list('searched/counts', 'search=fuzzy&filter[size][gt]=3000')).toMatchObject({
      summary: { size: 9000 },
    });
    expect((await app.http.get('/datatables/searched/export?search=fuzzy')).text.trim().split('\n')).toHaveLength(3);
    expect((await app.list('searched', 'search=mans')).data).toEqual([]);
    await app.http.get('/datatables/searched?search=broken').expect(500);
    asked.length = 0;
    await app.list('searched', 'search=+');
    await app.http.get('/datatables/searched?search=fuzzy&filter[nothing]=1').expect(400);
    expect(asked).toEqual([]);
    await app.http
      .post('/datatables/searched/bulk/delete')
      .send({ query: { search: 'fuzzy' } })
      .expect(200, { count: 2 });
  });
});

for (const engine of engines.filter(({ name }) => name === 'postgres'))
  it('keeps counts apart under row-level security', async () => {
    @AsDataTable(Note, { count: { cacheMs: 600_000, cacheKey: ({ params }) => params.tenant } })
    class CachedTable extends NotesTable {}

    const tenants = new AsyncLocalStorage<string>();
    const configure = (nest: any) =>
      nest.use((request: any, _: any, next: any) => tenants.run(request.query.tenant, next));
    await withApp(engine, { entities: [Note], providers: [NotesTable, CachedTable], configure }, async (app) => {
      await app.db.manager.insert(
        Note,
        Array.from({ length: 50 }, (_, id) => ({ id, tenant: id < 20 ? 'small' : 'large' })),
      );
      await app.db.query(
        "ALTER TABLE note ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON note USING (tenant = current_setting('app.tenant'))",
      );
      const { driver } = app.db;
      const obtain = driver.obtainMasterConnection.bind(driver);
      driver.obtainMasterConnection = async () => {
        const tenant = tenants.getStore();
        const taken = await obtain();
        await taken[0].query(`SET ROLE pg_read_all_data; SET app.tenant = '${tenant}'`);
        return taken;
      };
      const callers = Array.from({ length: 20 }, (_, index) => (index % 2 ? 'small' : 'large'));
      for (const table of ['notes', 'cached']) {
        const totals = await Promise.all(
          callers.map(async (tenant) => (await app.list(table, { tenant })).recordsTotal),
        );
        expect(totals).toEqual(callers.map((tenant) => (tenant === 'small' ? 20 : 30)));
      }
    });
  });
