import { ForbiddenException } from '@nestjs/common';
import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { Brackets, DataSource, In, Not } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { Doc, Folder, reseed } from './documents.js';

const NARROW: Record<string, (query: any) => unknown> = {
  orWhere: (q) => q.where(`${q.alias}.tenant = 'b'`).orWhere(`${q.alias}.tenant = 'c'`),
  join: (q) => q.innerJoin(`${q.alias}.folder`, 'f').where('f.name = :name', { name: 'other' }),
  'common parameter names': (q) =>
    q.where(`${q.alias}.tenant IN (:p0, :p1, :search, :id)`, { p0: 'b', p1: 'b', search: 'b', id: 'b' }),
  'a copy of the query': (q) => q.clone().where({ tenant: 'b' }),
  'find options': (q) => q.setFindOptions({ where: { folder: { name: 'other' } } }),
  'NOT IN an empty list': (q) =>
    q.where(`NULLIF(root.tenant, 'b') NOT IN (:...none) AND root.tenant = 'b'`, { none: [] }),
  async: async (q) => q.where({ folder: { id: await Promise.resolve(2) } }),
};

const EMPTY: Record<string, (query: any) => unknown> = {
  'an undefined parameter': (q) => q.where(`${q.alias}.tenant <> :t`, { t: undefined }),
  'an undefined property': (q) => q.where({ tenant: undefined }),
  'an undefined property beside another': (q) => q.where({ locked: false, tenant: undefined }),
  'an undefined relation': (q) => q.where({ folder: undefined }),
  'a negated undefined': (q) => q.where({ tenant: Not(undefined) }),
  'an undefined find option': (q) => q.setFindOptions({ where: [{ folder: { id: undefined } }] }),
  'an empty list': (q) => q.where({ tenant: In([]) }),
  false: () => false,
  null: () => null,
};

const refusesUndefined = (process.env.TEST_UNDEFINED ?? (process.env.TEST_TYPEORM === '0.3' || 'throw')) === 'throw';
const REFUSED_BY_TYPEORM = ['an undefined find option'];

const elsewhere = new DataSource({ type: 'sqljs', entities: [Doc, Folder] });
beforeAll(() => elsewhere.initialize());
afterAll(() => elsewhere.destroy());

/** Each would narrow nothing if it were passed over. */
const MISTAKEN: Record<string, (query: any) => unknown> = {
  'a condition': () => ({ tenant: 'b' }),
  text: () => "root.tenant = 'b'",
  brackets: () => new Brackets((inner) => inner.where({ tenant: 'b' })),
  'a query of its own': (q) => q.createQueryBuilder().select('doc').from(Doc, 'doc').where({ tenant: 'b' }),
  'what TypeORM itself refuses': (q) => q.where({ folder: { id: undefined } }),
  'a query of another data source': (q) => elsewhere.createQueryBuilder(Doc, q.alias),
  'a query with another runner': (q) => q.setQueryRunner(elsewhere.createQueryRunner()),
  'a copy with another runner': (q) => q.clone().setQueryRunner(elsewhere.createQueryRunner()),
  'a query on another table': (q) => void (q.expressionMap.mainAlias.tablePath = 'folder'),
  'a limit': (q) => q.limit(1),
};

describe.each(engines)('scopes on $name', (engine) => {
  let scope: (query: any) => unknown;
  let id: number;

  @AsDataTable(Doc, { actions: [Action.edit(), Action.delete()] })
  class DocsTable {
    @TextColumn() title: string;
    scope(query: any) {
      return scope(query);
    }
  }

  const app = useApp(engine, { entities: [Doc, Folder], providers: [DocsTable] });
  const rows = rowsOf(app, 'docs');
  beforeEach(async () => (id = await reseed(app.db)));

  test.each(Object.keys(NARROW))('%s cannot be undone by a request', async (name) => {
    scope = NARROW[name]!;
    expect(await app.column('docs', 'title')).toEqual(['other']);
    expect(await app.list('docs', { search: 'private' })).toMatchObject({ recordsTotal: 1, data: [] });
    await rows.patch(id, { title: 'x' }).expect(404);
    await rows.remove(id).expect(404);
  });

  test.each(Object.keys(EMPTY))('%s yields no rows', async (name) => {
    scope = EMPTY[name]!;
    if (refusesUndefined && REFUSED_BY_TYPEORM.includes(name)) {
      await app.http.get('/datatables/docs').expect(500);
      return void (await rows.remove(id).expect(500));
    }
    expect(await app.list('docs')).toMatchObject({ recordsTotal: 0, data: [] });
    await rows.remove(id).expect(404);
  });

  test.each(Object.keys(MISTAKEN))('returning %s is an error', async (name) => {
    scope = MISTAKEN[name]!;
    await app.http.get('/datatables/docs').expect(500);
    await rows.patch(id, { title: 'x' }).expect(500);
  });

  test('the error of a scope is the answer', async () => {
    scope = () => Promise.reject(new ForbiddenException('No tenant'));
    expect((await app.http.get('/datatables/docs').expect(403)).body.message).toBe('No tenant');
    await rows.remove(id).expect(403);
  });
});
