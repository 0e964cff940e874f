import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { Employee, reseed, staff } from './staff.js';

describe.each(engines)('policies on $name', (engine) => {
  const app = useApp(engine, { ...staff, adapter: 'fastify' });
  beforeEach(() => reseed(app.db));

  const ask = (method: 'get' | 'post' | 'patch' | 'delete', path: string, user = 'ann') =>
    app.http[method](`/datatables/staff${path}`).set('x-user', user);
  const upload = (csv: string, user?: string) => ask('post', '/import', user).type('text/csv').send(csv);
  const stored = (id: number) => app.db.manager.findOne(Employee, { where: { id }, relations: { grade: true } });
  const fieldsAt = async (path: string, user?: string) =>
    Object.fromEntries((await ask('get', path, user).expect(200)).body.fields.map((field: any) => [field.name, field]));

  describe('writableIf', () => {
    it('disables the field, and marks the cells, in the rows that it refuses', async () => {
      expect(await fieldsAt('/rows/1/edit-form')).toMatchObject({ title: { disabled: false } });
      expect(await fieldsAt('/rows/2/edit-form')).toMatchObject({ title: { disabled: true, value: 'Clerk' } });
      expect(await app.column('staff', '_readOnly')).toEqual([undefined, ['salary', 'title', 'remote'], ['salary']]);
    });

    it('refuses a change at every entrance, by the row as it is stored', async () => {
      const { body } = await ask('patch', '/rows/2').send({ status: 'draft', title: 'Boss', name: 'New' }).expect(422);
      expect(body.errors).toEqual({ title: ['Title cannot be edited.'] });
      await ask('post', '/rows/2/edit-form').type('form').send({ remote: 'true' }).expect(422);
      const bulk = await ask('post', '/bulk/edit')
        .send({ ids: ['1', '2'], values: { title: 'Boss' } })
        .expect(422);
      expect(Object.keys(bulk.body.errors)).toEqual(['2', 'title']);
      const file = await upload('id,title\n1,Boss\n2,Boss').expect(422);
      expect(file.text).toContain('Title cannot be edited.');
      expect([await stored(1), await stored(2)]).toMatchObject([
        { title: 'Clerk' },
        { title: 'Clerk', name: 'Other', remote: false },
      ]);
    });

    it('accepts the stored value, and a change in another row', async () => {
      await ask('patch', '/rows/2').send({ title: 'Clerk', remote: false, name: 'New' }).expect(200);
      await upload('id,title\n1,Boss\n2,Clerk').expect(200);
      expect([await stored(1), await stored(2)]).toMatchObject([{ title: 'Boss' }, { name: 'New' }]);
    });

    it('judges a new row with its posted values', async () => {
      const create = (values: object) => ask('post', '/create-form').send({ id: 9, name: 'New', ...values });
      expect((await create({ status: 'hired', title: 'Boss' }).expect(422)).body.errors).toHaveProperty('title');
      expect((await create({ teamId: 2, salary: 5 }).expect(422)).body.errors).toHaveProperty('salary');
      await upload('id,name,status,title\n9,New,hired,Boss').expect(422);
      await create({ status: 'hired', title: 'Trainee', remote: false, salary: 5 }).expect(201);
      expect(await fieldsAt('/create-form', 'bob')).not.toHaveProperty('salary');
    });
  });

  describe('relations', () => {
    it('are there for can(), the rules and a handler, and are never sent', async () => {
      const list = await ask('get', '');
      expect(list.body.data.map(({ actions }: any) => actions.length)).toEqual([5, 5, 1]);
      await ask('delete', '/rows/3').expect(403);
      await ask('post', '/bulk/edit')
        .send({ ids: ['3'], values: { name: 'x' } })
        .expect(403);
      await upload('id,name\n3,x').expect(422);
      const greeting = await ask('post', '/rows/1/actions/greet').expect(200);
      expect(greeting.body.message).toBe('Hello from 13');
      expect(list.text + greeting.text).not.toContain('unsent');
    });

    it('follow a foreign key that is posted', async () => {
      await ask('post', '/create-form').send({ id: 9, name: 'New', teamId: 3 }).expect(403);
      await ask('post', '/create-form').send({ id: 9, name: 'New', teamId: 2 }).expect(201);
      await ask('patch', '/rows/1').send({ teamId: 2 }).expect(200);
      expect([await stored(9), await stored(1)]).toMatchObject([{ teamId: 2 }, { teamId: 2 }]);
    });
  });

  describe('initialValues', () => {
    it('are drawn in the form, and stored unless others are posted', async () => {
      expect(await fieldsAt('/create-form')).toMatchObject({
        title: { value: 'Trainee' },
        teamId: { value: 1 },
        grade: { value: 2, choices: [{ value: 2, label: 'Junior' }] },
      });
      await ask('post', '/create-form').send({ id: 7, name: 'Plain' }).expect(201);
      await ask('post', '/create-form').send({ id: 8, name: 'Own', title: 'Boss', grade: null }).expect(201);
      await upload('id,name,title\n9,Filed,\n10,Filed too,Boss').expect(200);
      expect(await Promise.all([7, 8, 9, 10].map(stored))).toMatchObject([
        { title: 'Trainee', teamId: 1, grade: { id: 2 } },
        { title: 'Boss', teamId: 1, grade: null },
        { title: 'Trainee', teamId: 1, grade: { id: 2 } },
        { title: 'Boss', teamId: 1, grade: { id: 2 } },
      ]);
    });

    it('fill in what a duplicate cannot copy', async () => {
      expect(await fieldsAt('/create-form?_from=2')).toMatchObject({
        title: { value: 'Clerk' },
        salary: { value: null },
        grade: { value: 2 },
      });
    });

    it('decide who is offered a new row', async () => {
      const offered = async (user: string) =>
        (await ask('get', '/config', user)).body.actions.map(({ name }: any) => name);
      expect(await offered('ann')).toEqual(expect.arrayContaining(['create', 'duplicate', 'import']));
      expect(await offered('closed')).toEqual(['detail', 'edit', 'delete', 'restore', 'greet']);
      await ask('get', '/create-form', 'closed').expect(403);
      await ask('post', '/create-form', 'closed').send({ id: 9, name: 'New' }).expect(403);
      await upload('id,name\n9,New', 'closed').expect(403);
    });
  });

  it('exportable takes the export from a caller, and leaves the list and the import', async () => {
    await ask('get', '/export').expect(200);
    await ask('get', '/export?format=nonsense', 'guest').expect(404);
    await ask('post', '/export', 'guest').send({}).expect(404);
    const { urls, columns } = (await ask('get', '/config', 'guest')).body;
    expect([urls.export, columns.some(({ exportable }: any) => exportable)]).toEqual([undefined, false]);
    for (const path of ['/page', '/plain'])
      expect((await ask('get', path, 'guest').expect(200)).text).not.toContain('/export');
    await ask('get', '/all', 'guest').expect(200);
    expect((await ask('get', '/import/template', 'guest').expect(200)).text.trim().split('\n')).toHaveLength(1);
  });
});
