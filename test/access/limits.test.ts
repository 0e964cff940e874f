import { adapters, useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { fullOfFields, Kit, reseedKits, work } from './kits.js';

const nested = (levels: number) => '['.repeat(levels) + ']'.repeat(levels);

/** Each entrance, and how it wraps the members of a JSON object of values. */
const ENTRANCES: Record<string, (values: string, rest: string) => string> = {
  'PATCH rows/1': (values, rest) => `{${values}${rest}}`,
  'POST rows/1/edit-form': (values, rest) => `{${values}${rest}}`,
  'POST create-form': (values, rest) => `{"id":3,${values}${rest}}`,
  'POST bulk/edit': (values, rest) => `{"ids":[1],"values":{${values}}${rest}}`,
  'POST bulk/mark': (values, rest) => `{"ids":[1],"input":{${values}}${rest}}`,
  'POST rows/1/actions/mark': (values, rest) => `{"input":{${values}}${rest}}`,
};

describe.each(adapters)('the limits on values over %s', (adapter) => {
  const app = useApp(sqljs, { ...fullOfFields, adapter });
  beforeEach(async () => {
    await reseedKits(app.db);
    work.scopes = 0;
  });

  function send(entrance: string, values: string, rest = '') {
    const [method, path] = entrance.split(' ');
    const request = app.http[method!.toLowerCase() as 'post'](`/datatables/kits/${path}`);
    return request.type('json').send(ENTRANCES[entrance]!(values, rest));
  }
  const upload = (file: string) => app.http.post('/datatables/kits/import').type('text/csv').send(file);

  describe.each(Object.keys(ENTRANCES))('%s', (entrance) => {
    it('refuses a deep value before any work, also as the text of a form', async () => {
      await send(entrance, `"spec":${nested(9000)}`).expect(400);
      const { body } = await send(entrance, `"spec":"${nested(9000)}"`, ',"_form":true').expect(422);
      expect(body.errors).toEqual({ spec: ['Spec must be nested 256 levels deep at most.'] });
      expect(work.scopes).toBe(0);
      expect((await send(entrance, `"name":"Deep","spec":${nested(200)}`)).ok).toBe(true);
    });

    it('refuses a long list', async () => {
      const { body } = await send(entrance, '"parts":[1,2,3,4,5,6]').expect(422);
      expect(body.errors.parts).toEqual(['Parts must have 5 entries at most.']);
    });

    it('repeats no long key, crowd of keys or long value', async () => {
      const crowd = Array.from({ length: 3000 }, (_, index) => `"k${index}":1`).join();
      const long = 'x'.repeat(50_000);
      for (const values of [`"${long}":1`, crowd, `"name":"${long}"`, `"pin":"${long}"`])
        expect((await send(entrance, values).expect(422)).text.length).toBeLessThan(2500);
    });
  });

  it('lets a list that is too long already come back unchanged', async () => {
    await app.db.manager.update(Kit, 1, { notes: [...'abcdef'] });
    await send('PATCH rows/1', `"name":"Rack","notes":${JSON.stringify([...'abcdef'])}`).expect(200);
  });

  it('repeats no long id', async () => {
    const { text } = await app.http
      .post('/datatables/kits/bulk/delete')
      .send({ ids: ['x'.repeat(50_000)] })
      .expect(404);
    expect(text.length).toBeLessThan(1000);
  });

  it('lists only the first of many missing ids, and counts the rest', async () => {
    const ids = Array.from({ length: 500 }, (_, index) => 1000 + index);
    const { body } = await app.http.post('/datatables/kits/bulk/delete').send({ ids }).expect(404);
    expect(Object.keys(body.errors)).toHaveLength(50);
    expect(body.message).toContain('495');
  });

  it('holds the cells of a file to the same limits', async () => {
    const long = 'x'.repeat(50_000);
    const { body, text } = await upload(
      `id,spec,parts,name,${long}\n1,${nested(9000)},"${'Nut,'.repeat(9000)}",${long},`,
    ).expect(422);
    expect(body.errors.map(({ message }: any) => message.slice(-45))).toEqual([
      'Spec must be nested 256 levels deep at most.',
      'Parts must have 5 entries at most.',
      expect.stringMatching(/x is too long/),
    ]);
    expect(text.length).toBeLessThan(2500);
  });
});
