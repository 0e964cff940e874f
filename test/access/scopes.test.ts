import { ForbiddenException } from '@nestjs/common';
import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { In, Not } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { Doc, Folder, reseed } from './documents.js';

const NARROW: Record<string, (query: any) => unknown> = {
  orWhere: (q) => q.where(`${q.alias}.tenant = 'b'`).orWhere(`${q.alias}.tenant = 'c'`),
  join: (q) => q.innerJoin(`${q.alias}.folder`, 'f').where('f.name = :name', { name: 'other' }),
  'common parameter names': (q) =>
    q.where(`${q.alias}.tenant IN (:p0, :p1, :search, :id)`, { p0: 'b', p1: 'b', search: 'b', id: 'b' }),
  async: async (q) => q.where({ folder: { id: await Promise.resolve(2) } }),
};

const EMPTY: Record<string, (query: any) => unknown> = {
  'an undefined parameter': (q) => q.where(`${q.alias}.tenant <> :t`, { t: undefined }),
  'an undefined property': (q) => q.where({ tenant: undefined }),
  'an undefined property beside another': (q) => q.where({ locked: false, tenant: undefined }),
  'an undefined key of a relation': (q) => q.where({ folder: { id: undefined } }),
  'an undefined relation': (q) => q.where({ folder: undefined }),
  'a negated undefined': (q) => q.where({ tenant: Not(undefined) }),
  'an empty list': (q) => q.where({ tenant: In([]) }),
  false: () => false,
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
    expect((await app.http.get('/datatables/docs')).body.data ?? []).toEqual([]);
    expect([404, 500]).toContain((await rows.remove(id)).status);
  });

  test('the error of a scope is the answer', async () => {
    scope = () => Promise.reject(new ForbiddenException('No tenant'));
    expect((await app.http.get('/datatables/docs').expect(403)).body.message).toBe('No tenant');
    await rows.remove(id).expect(403);
  });
});
