import { Action, AsDataTable, TextColumn } from 'nestjs-datatables';
import { adapters, useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { Doc, documents, reseed } from './documents.js';

@AsDataTable(Doc, { actions: [Action.edit(), Action.custom('go').linkToUrl((row) => String(row.title))] })
class OpenTable {
  @TextColumn() title: string;
}

describe.each(adapters)('writes over %s', (adapter) => {
  const warnings: string[] = [];
  const app = useApp(sqljs, {
    adapter,
    entities: documents.entities,
    providers: [...documents.providers, OpenTable],
    options: { trustedOrigins: ['https://admin.example'] },
    configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (text: string) => warnings.push(text) }),
  });
  const rows = rowsOf(app, 'open');
  let id: number;
  beforeEach(async () => (id = await reseed(app.db)));

  test('only the unguarded table is warned about, once', () => {
    expect(warnings.filter((text) => /guard/i.test(text))).toEqual([expect.stringMatching(/open/i)]);
  });

  test.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin' }, 200],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://admin.example' }, 200],
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'null' }, 403],
  ])('a write with %j is a %i', async (headers, status) => {
    expect((await rows.patch(id, { title: 'x' }).set(headers)).status).toBe(status);
  });

  test('a write from an older browser on the same origin passes', async () => {
    expect((await rows.patch(id, { title: 'x' }).set('origin', app.url)).status).toBe(200);
  });

  test('a shared address takes the table and the id from the body', async () => {
    const body = new URLSearchParams({ entity: 'open', id: String(id), title: 'moved' });
    const response = await fetch(`${app.url}/datatables/ajax/edit-form`, { method: 'POST', body });
    expect(await response.json()).toMatchObject({ data: { title: 'moved' } });
  });

  test.each([
    ['entity=Doc&id=1', 400],
    ['entity=nothing&id=1', 404],
    ['entity=open', 400],
  ])('a shared address refuses %s', async (query, status) => {
    expect((await app.http.delete(`/datatables/ajax/delete?${query}`)).status).toBe(status);
  });

  test('a script address is never a link', async () => {
    const buttons = async (title: string) =>
      (await rows.patch(id, { title })).body.data.actions.map(({ name }: any) => name);
    expect(await buttons('/help')).toEqual(['edit', 'go']);
    expect(await buttons(' Java\tScript:x()')).toEqual(['edit']);
  });
});
