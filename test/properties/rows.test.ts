import fc from 'fast-check';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { expected, orders, queries, requestOf } from './model.js';
import { CappedTable, entities, fill, ItemsTable, NativeTable, rowsOf, runs, UncountedTable, worlds } from './world.js';

const several = <T>(arbitrary: fc.Arbitrary<T>, count: number) =>
  fc.array(arbitrary, { minLength: 1, maxLength: count, size: 'max' });
const idsOf = (page: any): number[] => page.data.map((row: any) => row.id);

describe.each(engines)('random data on $name', (engine) => {
  const app = useApp(engine, { entities, providers: [ItemsTable, NativeTable, CappedTable, UncountedTable] });
  const post = async (table: string, body: object) =>
    (await app.http.post(`/datatables/${table}`).send(body).expect(200)).body;

  async function walk(start: string | null, way: 'next' | 'prev') {
    const pages = [];
    for (let url = start; url && pages.length < 50; url = pages.at(-1).pager.links[way])
      pages.push((await app.http.get(url).expect(200)).body);
    return pages;
  }

  it('gives the rows and counts of a naive model', () => {
    const requests = several(
      fc.tuple(queries, fc.nat(40), fc.integer({ min: 1, max: 12 }), fc.constantFrom('capped', 'uncounted')),
      20,
    );
    const property = fc.asyncProperty(worlds, requests, async (world, asked) => {
      await fill(app.db, world);
      for (const [query, offset, length, inexact] of asked) {
        const { total, rows } = expected(rowsOf(world), query);
        const start = offset % (rows.length + 2);
        const request = { ...requestOf(query), start, length };
        const data = rows.slice(start, start + length);
        // The second time the count is known, so a page in the second half is read backwards.
        for (let time = 0; time < 2; time++) {
          const { recordsTotal, recordsFiltered, data: found } = await post('items', request);
          expect([recordsTotal, recordsFiltered, found]).toEqual([total, rows.length, data]);
        }

        const page = await post(inexact, request);
        expect(page.data).toEqual(data);
        for (const [name, truth] of Object.entries({ recordsTotal: total, recordsFiltered: rows.length })) {
          expect(page[name]).toBe(page.atLeast?.[name] ? Math.min(page[name], truth) : truth);
        }
        expect(page.recordsFiltered > start + length).toBe(rows.length > start + length);
      }
    });
    return fc.assert(property, runs(16));
  });

  it('yields each row exactly once in any order: by page number, and by cursor both ways', () => {
    const walks = several(
      fc.tuple(fc.constantFrom('items', 'native', 'uncounted'), orders('name'), fc.integer({ min: 2, max: 9 })),
      8,
    );
    const property = fc.asyncProperty(worlds, walks, async (world, asked) => {
      await fill(app.db, world);
      for (const [table, order, perPage] of asked) {
        const sort = order.map((item) => item.join('.')).join();
        const whole = idsOf(await post(table, { sort, per_page: 100 }));
        expect(whole.toSorted((a, b) => a - b)).toEqual(rowsOf(world).map((row) => row.id));

        const url = `/datatables/${table}?sort=${sort}&per_page=${perPage}`;
        expect((await walk(url, 'next')).flatMap(idsOf)).toEqual(whole);
        const forth = await walk(`${url}&cursor=`, 'next');
        expect(forth.flatMap(idsOf)).toEqual(whole);
        const back = await walk(forth.at(-1).pager.links.prev, 'prev');
        expect(back.reverse().map(idsOf)).toEqual(forth.slice(0, -1).map(idsOf));
      }
    });
    return fc.assert(property, runs(10));
  });
});
