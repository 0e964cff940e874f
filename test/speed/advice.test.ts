import { AsDataTable, DataTablesService, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { Place, places, PlacesTable } from '../listing/places.js';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';

@Entity()
class Buyer {
  @PrimaryColumn() id: number;
  @Column({ length: 40 }) name: string;
}

@Entity()
class Sale {
  @PrimaryColumn() id: number;
  @Column() shop: number;
  @Column({ length: 40 }) code: string;
  @Column({ length: 40 }) state: string;
  @Column() total: number;
  // As in an old schema, the database has neither the constraint nor its index.
  @ManyToOne(() => Buyer, { nullable: false }) buyer: Buyer;
}

@AsDataTable(Sale, { defaultOrder: [['total', 'desc']] })
class SalesTable {
  @TextColumn({ searchMode: 'prefix', orderable: false }) code: string;
  @TextColumn() state: string;
  @NumberColumn() total: number;
  @RelationColumn() buyer: Buyer;
}

@AsDataTable(Sale, { defaultOrder: [['total', 'desc']] })
class ShopTable extends SalesTable {
  scope(query: any, { params }: any) {
    query.where({ shop: Number(params.shop) });
  }
}

const narrowToShop = (query: any) => void query.where('root.shop = 1');

@AsDataTable(Sale)
class DelegatingTable extends SalesTable {
  scope(query: any) {
    narrowToShop(query);
  }
}

const TERMS: Record<string, string> = { code: 'c1234', state: 'draft', buyer: '4711', total: '77' };

describe.each(engines)('advised indexes on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, {
    entities: [Buyer, Sale],
    providers: [SalesTable, ShopTable, DelegatingTable],
    orm: { logger: log, synchronize: false },
    async seed(db) {
      const run = (sql: string) => db.query(engine.name === 'mariadb' ? sql.replaceAll('"', '`') : sql);
      await run('CREATE TABLE buyer (id INTEGER PRIMARY KEY, name VARCHAR(40) NOT NULL)');
      await run(
        'CREATE TABLE sale (id INTEGER PRIMARY KEY, shop INTEGER, code VARCHAR(40), state VARCHAR(40), total INTEGER, "buyerId" INTEGER)',
      );
      const fill = (table: string, count: number, row: (id: number) => string) =>
        run(`INSERT INTO ${table} VALUES ${Array.from({ length: count }, (_, id) => `(${id}, ${row(id)})`).join()}`);
      await fill('buyer', 20_000, (id) => `'b${(id * 7919) % 20_000}'`);
      await fill(
        'sale',
        60_000,
        (id) =>
          `${id % 4}, 'c${id}', '${id % 7 < 3 ? 'draft' : 'paid'}', ${id % 7 < 3 ? id : 1e6 + id}, ${id % 19_997}`,
      );
    },
  });
  const advise = (table: string, options?: object) => app.nest.get(DataTablesService).adviseIndexes(table, options);

  async function plansOf(table: string, query: object) {
    await log.during(() => app.list(table, { shop: 1, _counts: 'later', ...query }));
    const plans = [];
    for (const { sql, values } of log.statements.filter(({ sql }) => !sql.startsWith('SHOW')))
      plans.push(await app.db.query(`EXPLAIN ${engine.name === 'sqlite' ? 'QUERY PLAN ' : ''}${sql}`, values));
    // MariaDB also lists the indexes that it did not choose.
    return JSON.stringify(plans, (name, value) => (name === 'possible_keys' ? undefined : value));
  }

  it.each(['sales', 'shop'])('are each used by the statement that they were advised for: %s', async (table) => {
    const advice = await advise(table);
    for (const { sql } of advice) await app.db.query(sql);
    await app.db.query(
      { sqlite: 'ANALYZE', mariadb: 'ANALYZE TABLE buyer, sale', postgres: 'VACUUM ANALYZE' }[engine.name],
    );
    expect(await advise(table)).toEqual([]);
    expect(advice.map(({ column, use }) => `${column} ${use}`)).toEqual(
      expect.arrayContaining(['state filter', 'buyer join', 'code prefix']),
    );

    for (const { column, use, name } of advice) {
      const query =
        use === 'sort' || use === 'join' ? { sort: `${column}.asc` } : { filter: { [column]: TERMS[column] } };
      expect([use, await plansOf(table, query)]).toEqual([use, expect.stringContaining(name)]);
    }
    for (const { name, sql } of advice)
      await app.db.query(`DROP INDEX ${name}${engine.name === 'mariadb' ? / ON \S+/.exec(sql) : ''}`);
  });

  it("start with the scope's columns: as named, or as a request has shown them", async () => {
    const startWithShop = async (options?: object) =>
      (await advise('delegating', options)).some(({ sql }) => /\(.shop.,/.test(sql));
    expect([await startWithShop(), await startWithShop({ scope: ['shop'] })]).toEqual([false, true]);
    await app.list('delegating');
    expect(await startWithShop()).toBe(true);
    await expect(advise('delegating', { scope: ['shp'] })).rejects.toThrow(/Did you mean "shop"/);
  });

  it('loses no row whose key dangles when a sort follows the related index', async () => {
    await app.db.query("INSERT INTO sale VALUES (70000, 1, 'lost', 'paid', 0, 99999)");
    for (const { sql } of await advise('sales')) await app.db.query(sql);
    await advise('sales');
    const sort = engine.name === 'postgres' ? 'buyer.desc' : 'buyer.asc';
    expect((await app.column('sales', 'code', { sort }))[0]).toBe('lost');
  });

  it('plans a sentence in a many-to-many box at once', async () => {
    @AsDataTable(Place, { statementTimeoutMs: 20_000 })
    class LimitedTable extends PlacesTable {}

    await withApp(engine, { ...places, providers: [LimitedTable] }, async (small) => {
      const search = 'n o r t h & c no or rt th co s u so ou';
      expect(await small.column('limited', 'id', { filter: { near: { search } } })).toEqual([1]);
    });
  });
});
