// The plans for large tables give what a naive model gives. The thresholds between them are drawn too, so that small
// tables reach every plan. With TEST_THOROUGH set there are more seeds, and tables that pass the real thresholds.
import fc from 'fast-check';
import { AsDataTable, DataTablesService, TextColumn } from 'nestjs-datatables';
import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { thorough } from '../support/thorough.js';
import { StatementLog } from '../support/statement-log.js';
import { Ledger, LinesTable, ledgerEntities, ledgerRequests } from './ledger.js';
import { expected, queries, type Query, requestOf } from './model.js';
import { code, entities, fill, Item, ItemsTable, rowsOf, runs, text, worlds } from './world.js';

@AsDataTable(Item)
class PrefixTable extends ItemsTable {
  @TextColumn({ searchMode: 'prefix' }) declare name: string;
}

const TIMEOUT_MS = 600_000;
const seeds = (count: number) => Array.from({ length: count }, (_, index) => runs(1).seed + index);

const USUAL = { ...THRESHOLDS };
const thresholds = fc.record({
  fewRows: fc.constantFrom(1, 4, 12),
  relatedKeys: fc.constantFrom(1, 3, 50),
  fewValues: fc.constantFrom(0, 50),
  triedPerRow: fc.constantFrom(1, 3),
  mostTried: fc.constantFrom(0, 0, 30),
  commonHits: fc.constantFrom(2, 50),
  nearTheStart: fc.constantFrom(0, 5000),
});
const longWords = fc.array(
  fc.tuple(fc.constant(false), fc.oneof(code, fc.constantFrom('aaa', 'aea', 'abe'), text(1, 1))),
  { maxLength: 2 },
);
const requests = fc.array(fc.tuple(queries, longWords, fc.nat(6), fc.integer({ min: 1, max: 5 })), {
  minLength: 10,
  maxLength: 10,
});

// Few random requests sort by a relation and leave enough rows for its plan.
const BY_RELATION: [Query, [], number, number] = [
  { words: [], searchBuilder: undefined, order: [['bay', 'desc']], heavy: false },
  [],
  1,
  2,
];

/** A sign of each plan in its SQL. */
const PLANS = {
  'the first rows, or a crowd, asked row by row': /LIMIT 1\) IS NOT NULL/,
  'keys of related rows': /makerId. IN \(\d/,
  'a column of few values': /\) few\)/,
  'a sample': /first_rows/,
  'listed rows, sorted': /ORDER BY CASE WHEN .root.\..id. =/,
  'a sort from the far end of a relation': /FROM .bay. .j\d+. (INNER |CROSS |STRAIGHT_)JOIN .item./,
};

describe.each(engines)('plans for large tables on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, { entities, providers: [ItemsTable, PrefixTable], orm: { logger: log } });
  const post = async (table: string, body: object) =>
    (await app.http.post(`/datatables/${table}`).send(body).expect(200)).body;
  // It also has the indexes and sizes read again.
  const advise = (table = 'items') => app.nest.get(DataTablesService).adviseIndexes(table);
  afterAll(() => Object.assign(THRESHOLDS, USUAL));

  const property = fc.asyncProperty(worlds, thresholds, requests, async (world, limits, asked) => {
    await fill(app.db, world);
    const prefixed = asked.map(([query]) => ({ ...requestOf(query), per_page: 4 }));
    Object.assign(THRESHOLDS, USUAL);
    await advise();
    const plain = [];
    for (const request of prefixed) plain.push(await post('prefix', request));
    Object.assign(THRESHOLDS, limits);
    await advise();
    for (const [index, request] of prefixed.entries()) expect(await post('prefix', request)).toEqual(plain[index]);

    for (const [drawn, words, offset, length] of [...asked, BY_RELATION]) {
      const query = words.length > 0 ? { ...drawn, words } : drawn;
      const { total, rows } = expected(rowsOf(world), query);
      const start = offset % (rows.length + 1);
      const page = await post('items', { ...requestOf(query), start, length });
      expect([page.recordsTotal, page.recordsFiltered, page.data]).toEqual([
        total,
        rows.length,
        rows.slice(start, start + length),
      ]);

      const first = await post('items', { ...requestOf(query), per_page: length, cursor: '', _counts: 'later' });
      const second =
        first.cursors.next &&
        (await post('items', { ...requestOf(query), per_page: length, cursor: first.cursors.next }));
      expect([...first.data, ...(second?.data ?? [])]).toEqual(rows.slice(0, 2 * length));
      if (second)
        expect(
          (await post('items', { ...requestOf(query), per_page: length, cursor: second.cursors.prev })).data,
        ).toEqual(first.data);
    }
  });

  async function check(count: number) {
    for (const seed of seeds(thorough ? 2 : 1)) await fc.assert(property, { ...runs(count), seed });
  }

  it("give a naive model's rows without the advised indexes", () => check(thorough ? 5 : 1), TIMEOUT_MS);

  it(
    'and with them, by every plan',
    async () => {
      for (const table of ['items', 'prefix']) for (const { sql } of await advise(table)) await app.db.query(sql);
      const statements = await log.during(() => check(thorough ? 14 : 6));
      expect(Object.entries(PLANS).filter(([, sign]) => !statements.some((sql) => sign.test(sql)))).toEqual([]);
    },
    TIMEOUT_MS,
  );
});

describe.each(engines)('plans for a composite key, and letters that a collation merges, on $name', (engine) => {
  const app = useApp(engine, { entities: ledgerEntities, providers: [LinesTable] });
  const advise = () => app.nest.get(DataTablesService).adviseIndexes('lines');
  afterEach(() => Object.assign(THRESHOLDS, USUAL));

  async function check(ledger: Ledger, requestCount: number) {
    await advise();
    for (const { words, sort, depth, staleBy } of fc.sample(ledgerRequests, {
      seed: ledger.seed,
      numRuns: requestCount,
    })) {
      const ids = await ledger.expectedIds(words, sort);
      const query = { search: words.join(' '), sort: sort.join('.'), length: 4 };
      const start = Math.floor(depth * ids.length);
      const answer = async (more: object) => {
        const page = await app.list('lines', { ...query, ...more });
        return { ...page, query, ids: page.data.map(({ book, number }: any) => `${book}/${number}`) };
      };
      const wanted = (from: number) => ({ query, ids: ids.slice(from, from + 4) });

      const known = { _counts: 'later', _knownCount: Math.max(0, ids.length + staleBy) };
      expect(await answer({ start })).toMatchObject({ ...wanted(start), recordsFiltered: ids.length });
      expect(await answer({ start, ...known })).toMatchObject(wanted(start));
      const byCursor = (cursor: string) => answer({ length: undefined, per_page: 4, _counts: 'later', cursor });
      const first = await byCursor('');
      expect(first).toMatchObject(wanted(0));
      if (ids.length > 4) expect(await byCursor(first.cursors.next)).toMatchObject(wanted(4));
    }
  }

  describe.each(['without', 'with'])('%s the advised indexes', (indexes) => {
    beforeAll(async () => {
      if (indexes === 'with') for (const { sql } of await advise()) await app.db.query(sql);
    });

    it.each(seeds(thorough ? 5 : 2))('change no answer under lowered thresholds, from seed %d', async (seed) => {
      const [drawn] = fc.sample(thresholds, { seed, numRuns: 1 });
      Object.assign(THRESHOLDS, drawn, { fewValues: USUAL.fewValues });
      await check(await Ledger.fill(app.db, { seed, lines: 60, shelves: 8 }), 10);
    });

    if (thorough) {
      it.each(seeds(2))(
        'change no answer under the real thresholds, from seed %d',
        async (seed) => {
          const sizes = { lines: 2.5 * USUAL.fewRows, shelves: 1.2 * USUAL.fewRows };
          await check(await Ledger.fill(app.db, { seed, ...sizes }), 5);
        },
        TIMEOUT_MS,
      );
    }
  });
});
