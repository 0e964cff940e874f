import { Controller, Get, Req } from '@nestjs/common';
import {
  Action,
  Actions,
  AsDataTable,
  DataTableBuilder,
  DataTablesService,
  Filter,
  html,
  NumberColumn,
  TemplateColumn,
  TextColumn,
} from 'nestjs-datatables';
import { adapters, useApp, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Place, places, PlacesTable } from './places.js';

@AsDataTable({
  name: 'remote',
  filters: [Filter.custom('mood', {})],
  actions: [Action.detail().linkToUrl('/jobs/{id}')],
})
class RemoteTable {
  @TextColumn() name: string;
  @NumberColumn() runs: number;
  @TemplateColumn({ render: (row) => html`<b>${String(row.name)}</b>` }) badge: string;
  queries: unknown[] = [];

  handle(query: unknown) {
    this.queries.push(query);
    return { recordsTotal: 90, recordsFiltered: 41, data: [{ id: 'a/1', name: '<i>', runs: '3', secret: 'x' }] };
  }
}

@AsDataTable(Place, { actions: [Action.delete()] })
class SizedTable extends PlacesTable {
  scope(query: any, { least }: any) {
    query.where(`${query.alias}.size >= :least`, { least });
  }
}

const JOBS = [
  { code: 'j1', name: 'Éclair', cost: '10.50', due: '2024-03-15', owner: { id: 1, label: 'ops' }, tags: ['a', 'b'] },
  { code: 'j2', name: 'zip <b>', cost: '9.00', due: null, owner: null, tags: [] },
  { code: 'j3', name: 'Fudge', cost: '100', due: '2024-04-01', owner: { id: 2, label: 'dev' }, tags: ['b'] },
];

@Controller()
class OwnController {
  constructor(
    private readonly tables: DataTablesService,
    private readonly builder: DataTableBuilder,
  ) {}

  @Get('large') large(@Req() request: any) {
    return this.tables.handle(request, 'sized', { least: 10_000 });
  }
  @Get('jobs') jobs(@Req() request: any) {
    return this.table().handle(request);
  }
  @Get('jobs/all') all(@Req() request: any) {
    return this.table().all(request);
  }
  @Get('jobs/config') config(@Req() request: any) {
    return this.table().config(request);
  }

  private table() {
    const edit = Action.edit().linkToUrl((row) => `/jobs/${row.DT_RowId}`);
    return this.builder
      .createDataTable('jobs', { key: 'code' })
      .columns([
        'name',
        { key: 'cost', kind: 'money' },
        { key: 'due', kind: 'date', valueType: 'date', nulls: 'last' },
        { key: 'owner', kind: 'relation', listOptions: true },
        'tags',
      ])
      .actions(new Actions().add(edit.displayIf('owner', 1)))
      .data(JOBS);
  }
}

describe.each(adapters)('tables beyond an entity on %s', (adapter) => {
  const app = useApp(sqljs, { ...places, adapter, providers: [RemoteTable, SizedTable], controllers: [OwnController] });
  const get = async (url: string) => (await app.http.get(url).expect(200)).body;

  it('gives a handler the validated query, and sends on only the declared columns', async () => {
    const page = await app.list(
      'remote',
      'page=2&per_page=20&sort=runs.desc,nope&search=abc&filter[runs][gt]=2&filter[mood]=calm',
    );
    expect(app.nest.get(RemoteTable).queries.at(-1)).toEqual({
      search: 'abc',
      offset: 20,
      limit: 20,
      order: [{ field: 'runs', direction: 'desc' }],
      where: {
        kind: 'and',
        conditions: [
          { kind: 'text', field: 'name', match: 'contains', value: 'abc' },
          {
            kind: 'and',
            conditions: [
              { kind: 'compare', field: 'runs', operator: 'gt', value: 2 },
              { kind: 'custom', filter: 'mood', value: 'calm' },
            ],
          },
        ],
      },
    });
    expect(page).toMatchObject({ recordsTotal: 90, recordsFiltered: 41, pager: { pageCount: 3 } });
    expect(page.data).toEqual([
      {
        DT_RowId: 'a/1',
        name: '<i>',
        runs: 3,
        badge: '<b>&lt;i&gt;</b>',
        actions: [{ name: 'detail', url: '/jobs/a%2F1' }],
      },
    ]);
    await app.http.get('/datatables/remote?start=x').expect(400);
  });

  it("serves a table from the app's own controller, with extra context", async () => {
    const page = await get('/large?per_page=1');
    expect(page).toMatchObject({ recordsTotal: 2, pager: { links: { next: '/large?per_page=1&page=2' } } });
    expect(page.data[0].actions).toEqual([{ name: 'delete', url: '/datatables/sized/rows/10' }]);
    await app.http.get('/large?per_page=x').expect(400);
    expect((await app.list('sized')).recordsTotal).toBe(0);
  });

  it.each<[string, string[]]>([
    ['', ['j1', 'j2', 'j3']],
    ['sort=name', ['j1', 'j3', 'j2']],
    ['sort=cost.desc&per_page=2', ['j3', 'j1']],
    ['sort=cost.desc&per_page=2&page=9', ['j2']],
    ['sort=due.desc', ['j3', 'j1', 'j2']],
    ['search=eclair ops', ['j1']],
    ['search=March 2024', ['j1']],
    ['filter[cost]=9..10.5', ['j1', 'j2']],
    ['filter[tags][eq]=b', ['j1', 'j3']],
    ['filter[owner][ne]=dev', ['j1', 'j2']],
  ])('pages, sorts and searches an array: %s', async (query, ids) => {
    expect((await get(`/jobs?${query}`)).data.map((row: any) => row.DT_RowId)).toEqual(ids);
  });

  it('gives an array its action column, its config and all its rows', async () => {
    const { data, columnControl } = await get('/jobs?draw=1&columns[0][data]=owner');
    expect(data.map((row: any) => row.actions)).toEqual([[{ name: 'edit', url: '/jobs/j1' }], [], []]);
    expect(columnControl.owner.map((option: any) => option.label)).toEqual(['dev', 'ops']);
    expect((await get((await get('/jobs/config')).urls.all)).data[1].name).toBe('zip &lt;b&gt;');
  });
});

it('asks a handler again when it gives fewer rows than /all needs', async () => {
  @AsDataTable({ name: 'paged' })
  class PagedTable {
    @NumberColumn() id: number;

    handle({ offset }: any) {
      const length = Math.min(100, 250 - offset);
      return { recordsTotal: 250, data: Array.from({ length }, (_, index) => ({ id: offset + index })) };
    }
  }
  const { body } = await withApp(sqljs, { providers: [PagedTable] }, ({ http }) => http.get('/datatables/paged/all'));
  expect(body.data.map(({ id }: any) => id)).toEqual([...Array(250).keys()]);
});
