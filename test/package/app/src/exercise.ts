import { deepEqual, equal, match, rejects } from 'node:assert/strict';
import { RedisBroadcaster } from 'nestjs-datatables';

export async function exercise(url: string) {
  const send = (path: string, method = 'GET', body?: object, authorization = 'Bearer key') =>
    fetch(new URL(path, `${url}/api/v1/datatables/`), {
      method,
      body: JSON.stringify(body),
      headers: { authorization, ...(body && { 'content-type': 'application/json' }) },
    });
  // Parsed here, so that under jest the objects belong to the same realm as the expected ones.
  const json = async (...request: Parameters<typeof send>) => JSON.parse(await (await send(...request)).text());

  equal((await send('items', 'GET', undefined, '')).status, 403);
  equal((await json('catalogue', 'GET', undefined, '')).data[0].supplier, 'Mill');
  const { recordsTotal, data } = await json('items?search=epee&sort=supplier.asc');
  deepEqual([recordsTotal, data.length, data[0].supplier], [2, 1, { id: 1, label: 'Mill' }]);

  const [edit, remove] = data[0].actions.map((action: { url: string }) => action.url);
  const { version } = await json(edit);
  equal((await send(edit, 'POST', { name: 'x' })).status, 422);
  equal((await send(edit, 'POST', { name: 'Bolt' })).status, 409);
  equal((await json(edit, 'POST', { name: 'Sabre', _version: version })).data.name, 'Sabre');
  equal((await send('items/create-form', 'POST', { name: 'Nut', supplier: 1 })).status, 201);
  match(await (await send('items/export')).text(), /Sabre,Mill/);
  match(await (await send('items/export?format=xlsx')).text(), /^PK.*xl\/workbook\.xml/s);
  match(await (await send('items/events?_once=1&_since=0')).text(), /event: changed/);
  equal((await send(remove, 'DELETE')).status, 204);
  equal((await send('ajax/delete?entity=items&id=2', 'DELETE')).status, 204);
  equal((await json('items')).recordsTotal, 1);

  const page = await (await send('items/page')).text();
  const assets = [...page.matchAll(/"([^"]*\/assets\/[^"]+)"/g)].map((found) => found[1]);
  equal(assets.length, 3);
  for (const asset of assets) equal((await send(asset, 'GET', undefined, '')).status, 200);
  match(await (await send('items/plain')).text(), /Nut/);

  // The generator wrote this table.
  const { columns } = await json('supplier/config');
  equal(
    columns.map(({ key, kind }: Record<string, string>) => `${key}:${kind}`).join(' '),
    'id:number createdAt:date name:text contactEmail:email standing:choice balance:money active:boolean addressCity:text parent:relation',
  );
  equal((await json('supplier')).data[0].addressCity, 'Lyon');

  await rejects(
    new RedisBroadcaster('redis://127.0.0.1:1').subscribe(() => {}),
    /npm install ioredis/,
  );
}
