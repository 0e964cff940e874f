import { createHash } from 'node:crypto';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { edited, exported, faults, opened } from './office.js';
import { Item, restock, shop, upload } from './shop.js';

describe.each(engines)('an export that comes back later on $name', (engine) => {
  const app = useApp(engine, shop);
  const change = (sku: string, values: Partial<Item>) => app.db.manager.update(Item, { sku }, values);
  const stored = async () =>
    (await app.list('items', { sort: 'sku.asc' })).data.map((row: any) => `${row.sku} ${row.price} ${row.stock}`);
  const withPrice = (price: number) => edited(monday, (sheet) => (sheet.getCell('D2').value = price));
  let monday: Buffer;
  beforeEach(async () => {
    await restock(
      app.db,
      ['A', 'B', 'C'].map((sku, at) => ({ sku, price: `${at + 1}.50`, stock: at, cost: 987, since: '2024-03-15' })),
    );
    monday = await exported(app, 'items');
  });

  test('writes only the edited cells, after sorting, deleting rows and moving columns', async () => {
    const file = await edited(monday, (sheet) => {
      sheet.getCell('D4').value = 9.99;
      const [header, a, , c] = [1, 2, 3, 4].map((row) => (sheet.getRow(row).values as any[]).slice(1, 6).reverse());
      sheet.spliceColumns(1, 20);
      [header!, c!, a!].forEach((values, at) => (sheet.getRow(at + 1).values = values));
    });
    await change('A', { stock: 77 });
    await change('C', { stock: 88 });
    expect(await upload(app, 'items', file)).toMatchObject({
      updated: 1,
      unchanged: 1,
      updatedWithoutBaseline: 0,
      warnings: ['Values that were saved after the export are kept, first in row 2.'],
    });
    expect(await stored()).toEqual(['A 1.50 77', 'B 2.50 1', 'C 9.99 88']);
    expect(await upload(app, 'items', file)).toMatchObject({ status: 200, unchanged: 2 });
  });

  test('names a cell that both sides changed, until the user says whose value counts', async () => {
    const file = await withPrice(5);
    await change('A', { price: '7.00', stock: 77 });
    const refused = await upload(app, 'items', file);
    expect([refused.conflicts, ...faults(refused)]).toEqual([
      1,
      '2: Conflict: Price was changed to "7.00" after the export, and to "5.00" in the file.',
    ]);
    expect(await upload(app, 'items', file, '_conflicts=stored')).toMatchObject({ unchanged: 3, conflicts: 1 });
    await upload(app, 'items', file, '_conflicts=file');
    expect((await stored())[0]).toBe('A 5.00 77');
  });

  test('does not bring a deleted row back, unless it is told to restore the file', async () => {
    await app.db.manager.delete(Item, { sku: 'A' });
    await change('B', { stock: 77 });
    expect(await upload(app, 'items', monday)).toMatchObject({ status: 200, created: 0, updated: 0 });
    expect(faults(await upload(app, 'items', await withPrice(5)))).toEqual([expect.stringMatching(/^2: .*deleted/)]);
    await upload(app, 'items', monday, '_baseline=ignore');
    expect(await stored()).toEqual(['A 1.50 0', 'B 2.50 1', 'C 3.50 2']);
  });

  test('keeps its baseline in the file of errors', async () => {
    const body = new Uint8Array(await edited(monday, (sheet) => (sheet.getCell('D2').value = 'lots')));
    const report = await fetch(`${app.url}/datatables/items/import?_errors=1`, { method: 'POST', body });
    const fixed = await edited(Buffer.from(await report.arrayBuffer()), (sheet) => (sheet.getCell('E2').value = 4));
    await change('B', { stock: 77, since: '2025-01-01' });
    expect(await upload(app, 'items', fixed)).toMatchObject({ updated: 1, unchanged: 2 });
  });

  test('has a baseline as the manual states it, of the exported cells only', async () => {
    const digest = (text: string) => createHash('sha256').update(text).digest('base64').slice(0, 8);
    const query = 'format=xlsx&fields=sku,name,price,since,frozen&search=A&locale=de&timeZone=Europe/Paris';
    const sheet = (await opened(await exported(app, 'items', `${query}&filter[sku]=A`))).worksheets[1]!;
    expect([sheet.name, sheet.state]).toEqual(['datatables-baseline', 'veryHidden']);
    expect(sheet.getSheetValues().flatMap((row) => [(row as string[]).slice(1)])).toEqual([
      ['1', 'items', 'de', 'Europe/Paris'],
      ['keys', 'sku', 'name', 'price', 'since', 'frozen'],
      ['titles', 'Code', 'Name', 'Price', 'On sale since', 'Frozen'],
      ['rows', ['A', '', '1.5', '1710460800', 'false'].map(digest).join('')],
    ]);
    expect((await opened(await exported(app, 'custom'))).worksheets).toHaveLength(1);
  });

  test('without a baseline that can be used, is compared with the stored rows and says so', async () => {
    const csv = await exported(app, 'items', 'format=csv');
    await change('A', { stock: 77 });
    const preview = (file: Buffer, table = 'items') => upload(app, table, file, '_preview=1');
    const overwrites = { updated: 1, updatedWithoutBaseline: 1, reading: { hasBaseline: false } };
    const older = await edited(monday, (_, book) => book.removeWorksheet(book.worksheets[1]!.id));
    const newer = await edited(monday, (_, book) => (book.worksheets[1]!.getCell('A1').value = '2'));
    expect(await preview(older)).toMatchObject({ ...overwrites, warnings: [] });
    expect(await preview(newer)).toMatchObject({ ...overwrites, warnings: [expect.stringMatching(/cannot be read/)] });
    expect(await preview(monday, 'guarded')).toMatchObject(overwrites);
    expect(await preview(csv)).toMatchObject(overwrites);
  });

  test('is judged before the first write where hooks save row by row', async () => {
    const file = await edited(await exported(app, 'guarded'), (sheet) => (sheet.getCell('D2').value = 5));
    await change('A', { stock: 77 });
    await upload(app, 'guarded', file);
    expect((await stored())[0]).toBe('A 5.00 77');
  });
});
