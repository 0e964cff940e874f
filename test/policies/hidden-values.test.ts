import { inflateRawSync } from 'node:zlib';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { Employee, reseed, SECRETS, staff } from './staff.js';

type Request = [route: string, body?: object | string];

const READS = [
  ...['', '/all', '/plain', '/counts', '/config', '/export', '/export?format=xlsx', '/export?fields=salary,grade'],
  ...['?_trash=1', '?cursor=&per_page=1', '?search=654321', '?search=Senior', '?search=review', '?_parent[grade]=1'],
  ...['?sort=salary.asc', '?sort=grade.desc&cursor=', '?filter[salary]=654321', '?filter[goals]=1'],
  '?draw=1&columns[0][data]=salary&columns[0][search][value]=654321&order[0][column]=0&order[0][dir]=asc',
  '?draw=1&columns[0][data]=grade.label&columns[1][data]=bonus',
  ...['/groups/salary', '/groups/grade', '/groups/status', '?_group=grade&_groupId=1'],
  ...['/options/salary', '/options/grade', '/options/goals', '/options/reviews'],
  ...['/rows/2', '/rows/2/edit-form', '/create-form?_from=2', '/bulk/edit/form'],
].map((path): Request => [`GET ${path}`]);

const GUESSES = [
  { salary: 654_321 },
  { salary: null },
  { salary: 'x' },
  { bonus: '700.50' },
  { grade: 1 },
  { goals: [1] },
];

const WRITES: Request[] = [
  ...[...GUESSES, { reviews: [] }, { reviews: [{ DT_RowId: '1' }] }].map((body): Request => ['PATCH /rows/2', body]),
  ...GUESSES.map((values): Request => ['POST /bulk/edit?_preview=1', { ids: ['2'], values }]),
  ['PATCH /rows/2', { currency: 'JPY' }],
  ['POST /import?_preview=1', 'id,salary,grade\n2,654321,Senior'],
  ['POST /import?_preview=1', 'id,name,salary,bonus,grade,goals\n2,New,,,,'],
  ['POST /import', 'id,salary\n2,654321'],
  ['PATCH /rows/2', {}],
  ['PATCH /rows/2', { name: 'New' }],
  ['POST /rows/2/actions/greet', {}],
  ['POST /rows/4/restore', {}],
];

/** Unpacks a workbook's parts, its hidden sheet among them. */
function partsOf(zip: Buffer): string {
  const starts = [...zip.toString('latin1').matchAll(/PK\u0003\u0004/g)].map(({ index }) => index); // eslint-disable-line no-control-regex
  return starts
    .map((at) => inflateRawSync(zip.subarray(at + 30 + zip.readUInt16LE(at + 26) + zip.readUInt16LE(at + 28))))
    .join();
}

describe.each(engines)('a value that readableIf hides, on $name', (engine) => {
  const app = useApp(engine, staff);
  const stored = () =>
    app.db.manager.findOneOrFail(Employee, {
      where: { id: 2 },
      relations: { grade: true, goals: true, reviews: true },
    });

  async function send([route, given]: Request, user = 'ann') {
    const [method, path] = route.split(' ');
    const body = typeof given === 'object' ? JSON.stringify(given) : given;
    const headers = { 'x-user': user, 'content-type': body === given ? 'text/csv' : 'application/json' };
    const response = await fetch(`${app.url}/datatables/staff${path}`, { method, body, headers });
    const bytes = Buffer.from(await response.arrayBuffer());
    return { route, given, status: response.status, text: route.includes('xlsx') ? partsOf(bytes) : String(bytes) };
  }

  async function answers(secrets: object, user: string) {
    await reseed(app.db, secrets);
    const all = [];
    for (const request of [...READS, ...WRITES]) all.push(await send(request, user));
    return all;
  }

  it('changes no answer', async () => {
    const first = await answers(SECRETS, 'ann');
    expect(first.filter(({ status }) => status >= 500)).toEqual([]);
    // The second salary breaks a rule, and the second bonus has no cents.
    expect(await answers({ salary: 999_999, bonus: 500, grade: { id: 2 }, goals: [], version: 7 }, 'ann')).toEqual(
      first,
    );
    expect(await answers({ version: 2 }, 'ann')).toEqual(first);
  });

  it('is there for a caller whom the rule admits', async () => {
    await reseed(app.db);
    for (const path of ['', '/all', '/export', '/export?format=xlsx', '/rows/2', '/rows/2/edit-form'])
      expect((await send([`GET ${path}`], 'bob')).text).toContain('654321');
    expect(await send(['PATCH /rows/2', { salary: 5, reviews: [] }], 'bob')).toMatchObject({ status: 200 });
    expect(await stored()).toMatchObject({ salary: 5, reviews: [] });
  });

  it('is null in its row, also for templates and hooks, and absent from the form', async () => {
    await reseed(app.db);
    expect((await app.list('staff')).data.slice(0, 2)).toMatchObject([
      { salary: 1000, seen: 1000, badge: '<b>1000</b>', bonus: '1.00', grade: { id: 2 } },
      { salary: null, seen: null, badge: '<b>null</b>', bonus: null, grade: null, goals: null, reviews: null },
    ]);
    const { fields } = (await app.http.get('/datatables/staff/rows/2/edit-form')).body;
    expect(fields.map(({ name }: any) => name)).toEqual([
      'id',
      'name',
      'status',
      'teamId',
      'currency',
      'title',
      'remote',
    ]);
    const { columns } = (await app.http.get('/datatables/staff/config')).body;
    expect(columns.find(({ key }: any) => key === 'salary')).toMatchObject({ searchable: false, orderable: false });
  });

  it('cannot be written, and is erased by no form, cell or imported export', async () => {
    await reseed(app.db);
    const { salary, bonus, grade, goals, reviews } = await stored();
    for (const values of [...GUESSES, { reviews: [] }])
      expect(await send(['PATCH /rows/2', values])).toMatchObject({ status: 422 });
    expect(await send(['POST /bulk/edit', { ids: ['1', '2'], values: { salary: null } }])).toMatchObject({
      status: 422,
    });
    expect(await send(['POST /import', 'id,salary\n2,1'])).toMatchObject({ status: 422 });

    const { version } = (await app.http.get('/datatables/staff/rows/2/edit-form')).body;
    await app.http
      .post('/datatables/staff/rows/2/edit-form')
      .type('form')
      .send({ name: 'Formed', _version: version })
      .expect(200);
    const { text } = await send(['GET /export']);
    expect(JSON.parse((await send(['POST /import', text.replace('Formed', 'Imported')])).text)).toMatchObject({
      updated: 1,
    });
    // The baseline tells even a caller who can read the values that the blank cells were not emptied.
    const workbook = await (await fetch(`${app.url}/datatables/staff/export?format=xlsx`)).arrayBuffer();
    const again = await fetch(`${app.url}/datatables/staff/import`, {
      method: 'POST',
      body: workbook,
      headers: { 'x-user': 'hr', 'content-type': 'application/octet-stream' },
    });
    expect(await again.json()).toMatchObject({ updated: 0, failed: 0 });
    expect(await stored()).toMatchObject({ name: 'Imported', salary, bonus, grade, goals, reviews });
  });
});
