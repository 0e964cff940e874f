import { gzipSync } from 'node:zlib';
import { APP_GUARD } from '@nestjs/core';
import { AsDataTable } from 'nestjs-datatables';
import { adapters, useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Book, KeyGuard, library, Titles } from './fixtures.js';

@AsDataTable(Book)
class BooksTable extends Titles {}

describe.each(adapters)("the page's assets on %s", (adapter) => {
  const app = useApp(sqljs, {
    ...library,
    adapter,
    providers: [BooksTable, { provide: APP_GUARD, useClass: KeyGuard }],
  });
  const asset = (name: string) => app.http.get(`/datatables/assets/${name}`);

  it('are served past an app-wide guard, unlike the pages', async () => {
    for (const route of ['page', 'plain']) await app.http.get(`/datatables/books/${route}`).expect(403);
    const { text, headers } = await asset('client.js').buffer().expect(200).expect('Content-Encoding', 'gzip');
    expect(gzipSync(text).length).toBeLessThan(120_000);
    await asset('client.js').set('If-None-Match', headers.etag!).expect(304);
    expect((await asset('licenses.txt')).text).toMatch(/SpryMedia[^]*Bootstrap Authors/);
    for (const name of ['nope.js', 'constructor', '..%2Fpackage.json']) await asset(name).expect(404);
  });

  it('finds the nearest translation', async () => {
    const next = async (locale: string) => (await asset(`translation.${locale}.json`)).body.aria?.paginate.next;
    expect([await next('de-AT'), await next('es'), await next('tlh')]).toEqual(['Nächste', 'Siguiente', undefined]);
  });

  it('answers a bad request for a page in JSON, never as HTML', async () => {
    await app.http
      .get('/datatables/books/plain?filter[<b>]=1')
      .set('x-key', 'open')
      .expect(400)
      .expect('Content-Type', /json/);
  });
});
