import { AsDataTable } from 'nestjs-datatables';
import { adapters, useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { asking, Place, places, PlacesTable } from './places.js';

@AsDataTable(Place, { maxPageSize: 5, limits: { allRows: 4, searchWords: 2 } })
class SmallTable extends PlacesTable {
  scope(query: any, { params }: any) {
    if (params.area) query.where(`${query.alias}.area = :area`, { area: params.area });
  }
}

const nested = (depth: number): object => (depth === 0 ? {} : { logic: 'AND', criteria: [nested(depth - 1)] });
const many = (count: number, item: (index: number) => unknown) =>
  Array.from({ length: count }, (_, index) => item(index));

describe.each(adapters)('limits and malformed requests on %s', (adapter) => {
  const app = useApp(sqljs, { ...places, adapter, providers: [PlacesTable, SmallTable] });

  it.each<[string, object]>([
    ['maxPageSize', { per_page: 1001 }],
    ['maxPageSize', { start: 0, length: 1001 }],
    ['columns', asking(many(501, () => 'id') as string[])],
    ['columns', asking([1e9])],
    ['searchLength', { search: 'x'.repeat(201) }],
    ['searchLength', { filter: { name: 'x'.repeat(201) } }],
    ['searchWords', { search: 'ab '.repeat(17) }],
    [
      'conditions',
      { searchBuilder: { criteria: many(101, () => ({ origData: 'id', condition: '=', value: ['1'] })) } },
    ],
    ['conditionDepth', { searchBuilder: nested(9) }],
    ['listLength', { filter: { id: { in: many(1001, String) } } }],
  ])('names the limit %s', async (limit, body) => {
    const response = await app.http.post('/datatables/places').send(body).expect(400);
    expect(response.body).toEqual({
      statusCode: 400,
      error: 'Bad Request',
      message: expect.stringContaining(`"${limit}"`),
    });
  });

  it('serves a request at each limit', async () => {
    const request = asking(many(500, () => 'name') as string[], {
      length: 1000,
      searchBuilder: nested(8),
      filter: { id: { in: many(1000, String) }, name: { notContains: 'ô'.repeat(200) } },
    });
    expect((await app.http.post('/datatables/places').send(request).expect(200)).body.data).toHaveLength(12);
  });

  it('serves every row only when they fit', async () => {
    expect((await app.http.get('/datatables/small?length=-1').expect(400)).body.message).toContain(
      '"maxPageSize" is 5',
    );
    expect(await app.column('small', 'id', 'length=-1&filter[id][lte]=5')).toHaveLength(5);
    expect((await app.http.get('/datatables/small/all').expect(400)).body.message).toContain('"allRows" is 4');
    expect(await app.column('small/all', 'id', 'area=2')).toEqual([4, 5]);
    await app.http.get('/datatables/small?search=ab+cd+ef').expect(400);
  });

  it.each([
    ['start=abc', /"start" must be a whole number/],
    ['start=-1', /"start"/],
    ['length=0', /"length"/],
    ['per_page=1.5', /"per_page"/],
    ['draw=<script>', /"draw"/],
    ['columns[0][data]=id&order[0][column]=0&order[0][dir]=sideways', /"asc" or "desc"/],
    ['sort=id.sideways', /"asc" or "desc"/],
    ['order_by=id-sideways', /"-up" or "-down"/],
    ['search[value][x]=1', /single value/],
    ['search=a&search=b', /single value/],
    ['columns=abc', /object or a list/],
    ['filter[name][like]=x', /not a filter operator/],
    ['filter[nope]=x', /no column or filter named "nope"/],
    ['filter[parity]=7', /takes one of: 0, 1/],
    ['columns[0][data]=nope&columns[0][search][value]=x', /no column or filter named "nope"/],
    ['search=a%00b', /NUL/],
    ['filter[__proto__][x]=1', /not allowed/],
    [`a${'[b]'.repeat(70)}=1`, /nested/],
    ['timeZone=Mars', /timeZone/],
    ['locale=!!', /locale/],
    ['{"draw":', /JSON/],
  ])('refuses %s', async (query, message) => {
    expect((await app.http.get(`/datatables/places?${query}`).expect(400)).body.message).toMatch(message);
  });

  it('refuses a body that it cannot read, and takes none at all', async () => {
    await app.http.post('/datatables/places').send([1]).expect(400);
    await app.http.post('/datatables/places').type('text').send('{"search":"evry"}').expect(400);
    await app.http.post('/datatables/places').expect(200);
  });
});
