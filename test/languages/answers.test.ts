import { useApp, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { members } from './members.js';

const app = useApp(sqljs, members);
const GERMAN = 'locale=de&_translate=1';
const patch = async (values: object, query = GERMAN) =>
  (await app.http.patch(`/datatables/members/rows/1?${query}`).send(values)).body;
const post = async (path: string, body: object) =>
  (await app.http.post(`/datatables/members/${path}?${GERMAN}`).send(body)).body;

describe('the words of the page', () => {
  const textsIn = async (locale: string) =>
    (await app.http.get(`/datatables/members/config?locale=${locale}`)).body.texts;

  test.each([
    ['pt-PT', 'Pesquisar'],
    ['ar-EG', 'بحث'],
    ['zh-CN', '搜索'],
    ['zh-Hans-HK', '搜索'],
    ['zh-TW', '搜尋'],
    ['zh-Hant', '搜尋'],
    ['ko', 'Search'],
  ])('come in %s', async (locale, search) => {
    expect((await textsIn(locale)).search).toBe(search);
  });

  test("yield to the app's", async () => {
    expect(await textsIn('de-CH')).toMatchObject({
      create: 'Aufnehmen',
      dismiss: 'Schliessen',
      retry: 'Erneut versuchen',
    });
    expect(await textsIn('de')).toMatchObject({ dismiss: 'Schließen', purge: 'Endgültig löschen' });
    expect(await textsIn('sv')).toMatchObject({ save: 'Spara', cancel: 'Cancel' });
  });

  test('are in forms and on the plain page', async () => {
    expect((await app.http.get('/datatables/members/create-form?locale=pl')).body.html).toContain('>Zapisz<');
    expect((await app.http.get('/datatables/members/plain').set('Accept-Language', 'nl')).text).toContain(
      '1 tot 2 van 2',
    );
  });
});

describe('messages', () => {
  test('stay English unless asked for, and in a language without a file', async () => {
    for (const query of ['locale=de', 'locale=ko&_translate=1'])
      expect((await patch({ name: null }, query)).errors).toEqual({ name: ['Name is required.'] });
  });

  test("of fields are translated under their titles, and the app's own pass through", async () => {
    expect(await patch({ name: null, age: 3, terms: 'A1' })).toMatchObject({
      statusCode: 422,
      errors: {
        name: ['Name ist ein Pflichtfeld.'],
        age: ['Alter muss mindestens 18 sein.'],
        terms: ['A plain word is required.'],
      },
    });
    expect((await patch({ age: 'old' })).message).toBe(
      'Einige Werte sind ungültig: age.\nage: Alter muss eine Zahl sein, z. B. 1.234,5.',
    );
  });

  test("name the fields of an action's form", async () => {
    expect((await post('rows/1/actions/warn', { input: { cause: 'x' } })).errors).toEqual({
      cause: ['Grund muss mindestens 5 Zeichen haben.'],
    });
  });

  test('do not give away the title of a hidden column', async () => {
    expect((await patch({ note: 'x' })).errors).toEqual({ note: ['note cannot be edited.'] });
  });

  test('join titles, and keep the "and" inside one', async () => {
    expect((await patch({ name: 'Bo' })).message).toBe(
      'Eine andere Zeile hat bereits denselben Wert für Name und Terms and conditions.',
    );
  });

  test("of a bulk action have their reason translated, and the user's text as it came", async () => {
    const ids = ['x": {reason} $&', '71', '72', '73', '74', '75', '76'];
    const { message, errors } = await post('bulk/delete', { ids });
    expect(message).toBe(
      'Wegen der Zeilen "x\\": {reason} $&", "71", "72", "73", "74" und weiterer (2) wurde nichts geändert: Diese Zeile gibt es nicht.',
    );
    expect(errors[ids[0]]).toEqual(['Diese Zeile gibt es nicht.']);
    expect((await post('bulk/delete', { ids: [1] })).message).toBe(
      'Wegen Zeile "1" wurde nichts geändert: A notice is required.',
    );
  });

  test('of a bulk action come in pieces too, only for a caller that asks', async () => {
    const { body } = await app.http
      .post(`/datatables/members/bulk/delete?${GERMAN}&_namedRows=1`)
      .send({ ids: [8, 9] });
    expect(body.namedRows).toEqual({
      before: 'Wegen der Zeilen ',
      ids: ['8', '9'],
      after: ' wurde nichts geändert: Diese Zeile gibt es nicht.',
    });
    expect(Object.keys(await post('bulk/delete', { ids: [8, 9] }))).toEqual([
      'statusCode',
      'error',
      'message',
      'errors',
    ]);
  });

  test('of a list follow parameters in its body', async () => {
    const { body } = await app.http.post('/datatables/members').send({ filter: { x: 1 }, locale: 'it', _translate: 1 });
    expect(body.message).toBe('Non esiste una colonna o un filtro di nome "x".');
  });

  test('about a wrong locale are still given', async () => {
    expect((await patch({}, 'locale=!&_translate=1')).message).toContain('not a known locale');
  });

  test('are translated for everyone with translateMessages', () =>
    withApp(sqljs, { ...members, options: { translateMessages: true } }, async ({ http }) => {
      const missing = async (query: string) =>
        (await http.delete(`/datatables/members/rows/9${query}`).set('Accept-Language', 'es-MX,en')).body.message;
      expect([await missing(''), await missing('?_translate=0')]).toEqual([
        'Esa fila no existe.',
        'There is no such row.',
      ]);
    }));
});

describe('an import', () => {
  const upload = (query: string, file = 'Name,Alter,Extra\nCy,-1,x\n') =>
    app.http
      .post(`/datatables/members/import?${GERMAN}&${query}`)
      .type('application/octet-stream')
      .send(Buffer.from(file));
  const message = 'Alter muss eine positive Zahl sein. Alter muss mindestens 18 sein.';
  const result = {
    errors: [{ row: 2, column: 'age', message }],
    warnings: ['Die Überschrift "Extra" passt zu keiner Spalte und wurde ausgelassen.'],
  };

  test('has its errors and warnings translated', async () => {
    expect((await upload('')).body).toMatchObject({
      ...result,
      message: `Es wurde nichts importiert. Zeile 2: ${message}`,
    });
    expect((await upload('', '%PDF-1.7')).body.message).toMatch(/^Die Datei ist weder CSV noch XLSX/);
  });

  test('also in its progress and in the file of errors', async () => {
    const lines = (await upload('_progress=1&_preview=1')).text.trim().split('\n');
    expect(JSON.parse(lines.at(-1)!).result).toMatchObject(result);
    expect((await upload('_errors=1')).text).toContain(message);
  });
});
