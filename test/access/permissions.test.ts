import { Action, AsDataTable, Filter, NumberColumn, RelationColumn } from 'nestjs-datatables';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { Doc, DocsTable, documents, reseed } from './documents.js';

@AsDataTable(Doc, {
  actions: [Action.edit()],
  filters: [Filter.numberRange('folderId', { field: 'folder.id' }), Filter.numberRange('pay', { field: 'salary' })],
})
class DerivedTable extends DocsTable {
  @NumberColumn({ title: 'Pay' }) declare salary: number;
  @RelationColumn({ permission: ({ user }: any) => user.editor }) declare folder: any;
}

describe.each(engines)('permissions on $name', (engine) => {
  const app = useApp(engine, { ...documents, providers: [DocsTable, DerivedTable] });
  const rows = rowsOf(app, 'docs');
  const get = async (user: string, path: string) =>
    (await app.http.get(`/datatables/docs${path}`).set('x-user', user)).body;
  const buttons = async (user: string) => (await get(user, '')).data[0].actions.map(({ name }: any) => name);
  let id: number;
  beforeEach(async () => (id = await reseed(app.db)));

  test('can and displayIf hide the button and close the route', async () => {
    expect(await buttons('reader')).toEqual(['detail']);
    expect(await buttons('owner')).toContain('delete');
    await rows.act(id, 'lock').set('x-user', 'owner').expect(200);
    expect(await buttons('owner')).not.toContain('delete');
    await rows.remove(id).set('x-user', 'owner').expect(403);
  });

  test('a row out of scope is answered like a missing one', async () => {
    expect(await get('stranger', `/rows/${id}`)).toEqual(await get('stranger', '/rows/99999'));
  });

  test('an edit that leaves the scope is rolled back', async () => {
    await rows.patch(id, { tenant: 'b' }).set('x-user', 'owner').expect(403);
    expect((await app.db.manager.findOneBy(Doc, { id }))!.tenant).toBe('a');
  });

  test("another tenant's related row cannot be chosen", async () => {
    expect((await rows.patch(id, { folder: 2 }).set('x-user', 'owner').expect(422)).body.errors).toHaveProperty(
      'folder',
    );
  });

  test.each(['?sort=KEY.desc', '?filter[KEY][gt]=5', '/options/KEY'])(
    '%s treats a hidden column as unknown',
    async (path) => {
      const ask = async (key: string) =>
        JSON.stringify(await get('reader', path.replace('KEY', key))).replaceAll(key, 'KEY');
      expect(await ask('salary')).toBe(await ask('nosuch'));
    },
  );

  test('a column that a subclass declares again keeps its permission', async () => {
    const firstRow = async (user: string) =>
      (await app.http.get('/datatables/derived').set('x-user', user)).body.data[0];
    expect(await firstRow('owner')).toHaveProperty('salary');
    expect(await firstRow('reader')).not.toHaveProperty('salary');
  });

  test.each(['folderId', 'pay'])('the filter %s is hidden with its column', async (name) => {
    const ask = (user: string) => app.http.get(`/datatables/derived?filter[${name}][from]=1`).set('x-user', user);
    await ask('owner').expect(200);
    await ask('reader').expect(400);
  });

  test('a search does not look into a hidden column', async () => {
    expect((await get('owner', '?search=987654')).recordsFiltered).toBe(1);
    expect((await get('reader', '?search=987654')).recordsFiltered).toBe(0);
  });
});
