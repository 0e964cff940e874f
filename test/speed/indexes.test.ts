import { AsDataTable, DataTablesService, TextColumn } from 'nestjs-datatables';
import { Place, places, PlacesTable } from '../listing/places.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';

@AsDataTable(Place)
class PrefixTable extends PlacesTable {
  @TextColumn({ searchMode: 'prefix' }) declare name: string;
}

const SEARCHES = {
  evry: [1],
  SIMÕES: [8],
  "l'isle": [2],
  'l’ile': [12],
  'alesund дом': [11],
  '100%': [6],
  mans: [3, 9],
};

describe.each(engines)('indexes on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, { ...places, providers: [PlacesTable, PrefixTable], orm: { logger: log } });
  const advise = (table: string) => app.nest.get(DataTablesService).adviseIndexes(table);

  /** The plan of a request's filtered count, on a table too small for the planner to want an index unasked. */
  async function planOf(table: string, name: string) {
    await log.during(() => app.list(table, { filter: { name } }));
    const { sql, values } = log.statements.find(({ sql }) => /COUNT.*WHERE/.test(sql))!;
    return app.db.transaction(async (manager) => {
      if (engine.name === 'postgres')
        await manager.query('SET LOCAL enable_seqscan = off; SET LOCAL enable_indexonlyscan = off');
      return JSON.stringify(
        await manager.query(`EXPLAIN ${engine.name === 'sqlite' ? 'QUERY PLAN ' : ''}${sql}`, values),
      );
    });
  }

  async function expectSameRows() {
    for (const [name, ids] of Object.entries(SEARCHES))
      expect([name, await app.column('places', 'id', { filter: { name } })]).toEqual([name, ids]);
  }

  it('matches only the start in prefix mode', async () => {
    expect(await app.column('prefix', 'id', 'search=mans')).toEqual([9]);
    expect(await app.column('prefix', 'id', 'search=LE ma')).toEqual([3]);
    expect(await app.column('prefix', 'id', 'filter[name]=a_')).toEqual([4]);
    expect(await app.column('prefix', 'id', 'filter[name][contains]=mans')).toEqual([3, 9]);
  });

  if (engine.name === 'postgres') {
    it('uses a plain trigram index, with the same rows', async () => {
      await app.db.query('CREATE EXTENSION pg_trgm; CREATE INDEX trigrams ON place USING gin (name gin_trgm_ops)');
      await advise('places');
      expect(await planOf('places', 'evry')).toMatch(/Index Cond: .* ~~\* ANY/);
      await expectSameRows();
      await app.db.query('DROP INDEX trigrams');
    });
  }

  it('advises the indexes that are missing, changes nothing, and is content once they exist', async () => {
    const advice = await advise('prefix');
    expect(advice.map(({ column, use }) => `${column} ${use}`)).toEqual(
      expect.arrayContaining(['name sort', 'size sort', 'area sort']),
    );
    expect(advice.map(({ column }) => column)).not.toContain('id');
    expect(await advise('prefix')).toEqual(advice);

    for (const table of ['prefix', 'places']) for (const { sql } of await advise(table)) await app.db.query(sql);
    expect([await advise('prefix'), await advise('places')]).toEqual([[], []]);
    expect(await planOf('prefix', 'le m')).toMatch(
      { sqlite: /SEARCH.*ix_place_name/, mariadb: /"range".*ix_place_name/, postgres: /Index Cond: .*~>=~/ }[
        engine.name
      ],
    );
    if (engine.name === 'postgres')
      expect(await planOf('places', 'evry')).toMatch(/Index Cond: \(lower\(.*regexp_replace/);
    await expectSameRows();
  });
});
