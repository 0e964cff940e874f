import fc from 'fast-check';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { expected, orders, queries, requestOf } from './model.js';
import { entities, fill, ItemsTable, NativeTable, rowsOf, runs, worlds } from './world.js';

describe.each(engines)('random data on $name', (engine) => {
  const app = useApp(engine, { entities, providers: [ItemsTable, NativeTable] });
  const post = async (table: string, body: object) =>
    (await app.http.post(`/datatables/${table}`).send(body).expect(200)).body;
  const several = <T>(arbitrary: fc.Arbitrary<T>, count: number) =>
    fc.array(arbitrary, { minLength: 1, maxLength: count, size: 'max' });

  it('gives the rows and counts of a naive model', () => {
    const requests = several(fc.tuple(queries, fc.nat(20), fc.integer({ min: 1, max: 12 })), 30);
    const property = fc.asyncProperty(worlds, requests, async (world, asked) => {
      await fill(app.db, world);
      for (const [query, offset, length] of asked) {
        const { total, rows } = expected(rowsOf(world), query);
        const start = offset % (rows.length + 2);
        const { recordsTotal, recordsFiltered, data } = await post('items', { ...requestOf(query), start, length });
        expect({ recordsTotal, recordsFiltered, data }).toEqual({
          recordsTotal: total,
          recordsFiltered: rows.length,
          data: rows.slice(start, start + length),
        });
      }
    });
    return fc.assert(property, runs(20));
  });

  it('yields each row exactly once when walking the pages in any order', () => {
    const walks = several(
      fc.tuple(fc.constantFrom('items', 'native'), orders('name'), fc.integer({ min: 2, max: 7 })),
      6,
    );
    const property = fc.asyncProperty(worlds, walks, async (world, asked) => {
      await fill(app.db, world);
      for (const [table, order, per_page] of asked) {
        const sort = order.map((item) => item.join('.')).join();
        const whole = (await post(table, { sort, per_page: 100 })).data.map((row: any) => row.id);
        expect(whole.toSorted((a: number, b: number) => a - b)).toEqual(rowsOf(world).map((row) => row.id));

        const walked = [];
        for (let url = `/datatables/${table}?sort=${sort}&per_page=${per_page}`; url;) {
          const { body } = await app.http.get(url).expect(200);
          walked.push(...body.data.map((row: any) => row.id));
          url = body.pager.links.next;
        }
        expect(walked).toEqual(whole);
      }
    });
    return fc.assert(property, runs(10));
  });
});
