import { adapters, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { asking, places } from './places.js';

const setups = engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

describe.each(setups)('request spellings on $engine.name and $adapter', ({ engine, adapter }) => {
  const app = useApp(engine, { ...places, adapter });
  const post = async (body: object) => (await app.http.post('/datatables/places').send(body).expect(200)).body;
  const ids = (query: string) => app.column('places', 'id', query);
  const idsOf = async (body: object) => (await post(body)).data.map((row: any) => row.id);

  describe('plain', () => {
    it.each<[string, number[]]>([
      ['sort=open.desc,size.asc&per_page=3', [1, 2, 3]],
      ['order_by=id-up&per_page=2', [12, 11]],
      ['order_by=id-down&per_page=2&page=-4', [1, 2]],
      ['page=999999999999', [11, 12]],
      ['filter[name]=le mans', [3]],
      ['filter[name][starts]=mans', [9]],
      ['filter[name][ends]=MANS', [3]],
      ['filter[name][notContains]=a&filter[open]=1', [1]],
      ['filter[size][gt]=1000&filter[size][lte]=3000', [2, 3]],
      ['filter[size][null]=true', [12]],
      ['filter[id][]=2&filter[id][]=5', [2, 5]],
      ['filter[id][notIn]=1,2,3,4,5,6,7,8,9,10&filter[unknown]=', [11, 12]],
      ['filter[size]=abc', []],
      ['filter[areaName]=sou', [4, 5]],
      ['filter[phase][]=active', [1, 2]],
      ['filter[phase]=active,nothing', [1, 2]],
      ['filter[isOpen]=no&filter[measured]=no', [12]],
      ['filter[isOpen]=any&filter[between][from]=10000', [10, 11]],
      ['filter[seen][from]=2024-12-30&filter[seen][to]=2024-12-31', [11, 12]],
      ['filter[parity]=0&filter[open]=true', [2, 4]],
    ])('%s', async (query, expected) => {
      expect(await ids(query)).toEqual(expected);
    });

    it('builds a pager whose links keep the request', async () => {
      const { pager } = await app.list(
        'places',
        'per_page=1&page=6&sort=id.desc&filter[size][gt]=0&search=2024&mine=x',
      );
      expect(pager).toMatchObject({ page: 6, perPage: 1, pageCount: 11 });
      expect(pager.pages.map((item: any) => item.page ?? '…').join(' ')).toBe('1 … 4 5 6 7 8 … 11');
      expect(pager.links.next).toContain('mine=x');
      const follow = async (url: string) => (await app.http.get(url)).body;
      expect((await follow(pager.links.next)).data[0].id).toBe(5);
      expect((await follow(pager.links.last)).pager.links.next).toBeNull();
      expect((await follow((await post({ filter: { open: true }, per_page: 3 })).pager.links.next)).data).toMatchObject(
        [{ id: 4 }],
      );
    });

    it('answers an undeclared field exactly like one that does not exist', async () => {
      for (const query of ['sort=KEY.desc', 'filter[KEY]=hunter2', 'order_by=KEY-up']) {
        const answer = async (key: string) =>
          (await app.http.get(`/datatables/places?${query.replace('KEY', key)}`)).text.replaceAll(key, 'KEY');
        expect(await answer('password')).toBe(await answer('passwird'));
      }
      const page = await app.list('places', { sort: '(SELECT 1).desc' });
      expect([page.warnings, page.data[0].id]).toEqual([['The table cannot be sorted by "(SELECT 1)".'], 1]);
    });
  });

  describe('DataTables', () => {
    it('escapes text once for a client that draws, and not otherwise', async () => {
      const escaped = '100% &lt;b&gt;&quot;raw&quot;&lt;/b&gt;';
      expect((await post(asking(['name']))).data[5].name).toBe(escaped);
      expect((await post(asking(['name']))).data[0].area.label).toBe('North &amp; co');
      expect((await app.list('places/all')).data[5].name).toBe(escaped);
      for (const query of ['', 'draw=1&raw=true'])
        expect((await app.list('places', query)).data[5].name).toBe('100% <b>"raw"</b>');
    });

    it('returns array rows in their original order after a ColReorder', async () => {
      const page = await post(asking([2, 0, 1], { order: [{ column: 0, dir: 'asc' }], search: { value: 'mans' } }));
      expect(page.data).toEqual([
        [3, 'Le Mans', 3000],
        [9, 'Mans le vieux', 9000],
      ]);
      const named = await post(
        asking([
          { data: 0, name: 'size' },
          { data: 1, name: 'password' },
          { data: 2, name: 'actions' },
        ]),
      );
      expect(named.data[0]).toEqual([1000, null, [{ name: 'detail', url: '/datatables/places/rows/1' }]]);
    });

    it('puts values where dotted data looks for them', async () => {
      const columns = [
        'area.name',
        'near[, ].name',
        { data: 'stats.size', name: 'size' },
        { data: 'a\\.b', name: 'id' },
        { data: { _: 'name', sort: 'id' } },
      ];
      const page = await post(asking(columns, { search: { value: 'north evry' } }));
      expect(page.data).toMatchObject([
        { area: { id: 1, name: 'North &amp; co' }, near: [{}, { name: 'South' }], stats: { size: 1000 }, 'a.b': 1 },
      ]);
    });

    it('searches only the columns that the client lists as searchable', async () => {
      expect(
        await idsOf(asking(['name', { data: 'area', searchable: false }], { search: { value: 'south' } })),
      ).toEqual([]);
      const groupsFixed = [{ name: 'g', columns: [1], term: 'south' }];
      expect(await idsOf(asking(['name', 'area'], { search: { groupsFixed } }))).toEqual([4, 5]);
    });

    it('takes JSON in the query, and 150 columns as a form', async () => {
      const json = encodeURIComponent(JSON.stringify(asking(['name'], { search: { value: 'evry' } })));
      expect(await ids(`${json}&_=1`)).toEqual([1]);
      const wide = Array.from({ length: 150 }, (_, i) => `columns[${i}][data]=${i === 149 ? 'id' : `x${i}`}`).join('&');
      const { body } = await app.http
        .post('/datatables/places')
        .type('form')
        .send(`${wide}&order[0][column]=149&order[0][dir]=desc`);
      expect(body.data[0].id).toBe(12);
    });

    it.each(['100% <b>', 'a+b=c&d', '[x]*'])('reads %s out of JSON that is labelled as a form', async (value) => {
      const request = asking(['name'], { search: { value } });
      const { body } = await app.http.post('/datatables/places').type('form').send(JSON.stringify(request)).expect(200);
      expect(body.data).toEqual((await post(request)).data);
    });

    it('leaves a start past the end as it is', async () => {
      expect(await post({ draw: 3, start: 50, length: 5 })).toMatchObject({ draw: 3, recordsFiltered: 12, data: [] });
    });
  });

  describe('ColumnControl', () => {
    it.each<[string, object, number[]]>([
      ['name', { search: { logic: 'equal', type: 'text', value: 'evry' } }, [1]],
      ['size', { search: { logic: 'greaterOrEqual', type: 'num', value: '11000' } }, [11]],
      ['size', { search: { logic: 'less', type: 'num', value: '1,5x' } }, []],
      ['size', { search: { logic: 'empty', type: 'text', value: '' } }, [12]],
      ['open', { search: { logic: 'contains', type: 'text', value: 'true' } }, [1, 2, 3, 4]],
      ['seenAt', { search: { logic: 'equal', type: 'date', value: '2024-12-21T00:00:00.000+01:00', mask: '' } }, [2]],
      [
        'seenAt',
        { search: { logic: 'greater', type: 'date', value: '2024-12-30T09:00:00Z', mask: 'YYYY-MM-DD' } },
        [12],
      ],
      ['size', { list: { 0: 1000, 1: null } }, [1, 12]],
      ['area', { list: { 0: 'South' } }, [4, 5]],
    ])('%s %j', async (data, columnControl, expected) => {
      expect(await idsOf(asking(['id', { data, columnControl }]))).toEqual(expected);
    });

    it('sends escaped option lists with every answer', async () => {
      const { columnControl, searchBuilder } = await post(
        asking(['name', 'state', 'area'], { search: { value: 'nothing' } }),
      );
      expect(columnControl).toEqual({
        state: [
          { label: 'Active', value: 'active' },
          { label: 'Inactive &lt;b&gt;', value: 'inactive' },
        ],
        area: [
          { label: 'North &amp; co', value: 'North & co' },
          { label: 'South', value: 'South' },
        ],
      });
      expect(searchBuilder.options).toEqual(columnControl);
    });
  });

  describe('SearchBuilder', () => {
    const rule = (origData: string, condition: string, ...value: string[]) => ({ origData, condition, value });
    it.each<[object[], number[]]>([
      [[rule('size', '!between', '2000', '11000')], [1, 12]],
      [
        [rule('size', 'between', '', '3000'), rule('area', '=', 'North &amp; co')],
        [1, 2, 3],
      ],
      [[{ data: 'Last seen', condition: '<', value: ['2024-12-21 00:00:00'] }], [1]],
      [
        [rule('seenAt', 'between', '2024-12-20', '2024-12-21'), {}, { logic: 'AND', criteria: [] }],
        [1, 2],
      ],
      [
        [
          { logic: 'AND', criteria: [rule('open', '=', 'true'), rule('near', 'without', 'South')] },
          rule('id', '>', '11'),
        ],
        [2, 3, 4, 12],
      ],
    ])('%j', async (criteria, expected) => {
      expect(await idsOf(asking(['id'], { searchBuilder: { logic: 'OR', criteria } }))).toEqual(expected);
    });
  });
});
