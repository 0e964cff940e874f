import { readFileSync } from 'node:fs';
import { hooks, Item, restock, shop } from '../import/shop.js';
import { edited, exported } from '../import/office.js';
import { useApp } from '../support/app.js';
import {
  button,
  expectAccessible,
  inBrowser,
  screenshot,
  shows,
  strictPolicy,
  useBrowser,
} from '../support/browser.js';
import { sqljs } from '../support/engines.js';

inBrowser('the import dialog', () => {
  const app = useApp(sqljs, { ...shop, configure: strictPolicy });
  const browser = useBrowser();

  async function open(table: string, viewport = { width: 1280, height: 860 }) {
    const page = await browser.open(`${app.url}/datatables/${table}/page`, { viewport });
    await button(page, 'Import').click();
    const dialog = page.getByRole('dialog');
    const choose = (text: string | Buffer) =>
      dialog
        .locator('input[type=file]')
        .setInputFiles({ name: 'items.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
    const saved = async (name: string) => {
      const [download] = await Promise.all([page.waitForEvent('download'), button(dialog, name).click()]);
      return readFileSync(await download.path(), 'utf8');
    };
    return { page, dialog, choose, saved, counts: dialog.locator('dd') };
  }

  test('shows errors, takes corrections, previews and imports', async () => {
    await restock(app.db, [{ sku: 'A', name: 'Anvil', price: '10.00' }]);
    const { page, dialog, choose, saved, counts } = await open('items');
    await screenshot(page, 'import-empty');
    expect(await saved('CSV')).toMatch(/^\uFEFFCode,Name,Price/);

    await choose('Code,Label,Price,since\nA,<b>Anvil</b>,lots,\nB,Bolt,2,25/12/2024');
    await shows(counts, ['1', '0', '0', '1']);
    await shows(dialog.locator('tbody td'), ['2', 'Price', 'Price must be a number, such as 1,234.5, not "lots".']);
    expect(await button(dialog, 'Import').isDisabled()).toBe(true);
    await expectAccessible(page);
    await screenshot(page, 'import-errors');

    const report = await saved('Download the file with its errors');
    expect(report).toMatch(/^\uFEFFImport errors,Code.*\r\n"Price must be a number/);
    await choose(report.replace(',lots', ',12.5'));
    await dialog.getByLabel('Label').selectOption('Name');
    await shows(dialog.locator('tbody tr:nth-child(-n+2) td'), [
      '2',
      'Name',
      'Anvil',
      '<b>Anvil</b>',
      'Price',
      '10.00',
      '12.5',
    ]);
    await expectAccessible(page);
    await screenshot(page, 'import-preview');

    await button(dialog, 'Import').click();
    await shows(page.locator('.dt-toast'), 'Imported: 1 new, 1 changed.');
    await shows(page.locator('tbody'), /<b>Anvil<\/b>.*Bolt.*Dec 25, 2024/);
  });

  test('lets every guess be corrected, and keeps the mapping for the next file', async () => {
    browser.expectRefusals(/400/);
    await restock(app.db);
    const { page, dialog, choose, counts } = await open('items', { width: 390, height: 844 });
    const changes = dialog.locator('tbody td:last-child');
    const file = (city: string) => `Code,Price\nRef,Label,Stock,since\nA,${city},"1,234",04/05/2024\nTotal,,"1,234",\n`;
    await choose(Buffer.from(file('\xcc\xee\xf1\xea\xe2\xe0'), 'latin1'));
    await shows(dialog, /Choose its encoding/);
    expect(await dialog.innerText()).not.toContain('_encoding');
    await dialog.getByLabel('Encoding').selectOption('windows-1251');
    await dialog.getByLabel('Header row').fill('2');
    await dialog.getByLabel('Header row').blur();
    await dialog.getByLabel('Ref').selectOption('sku');
    await shows(changes, ['This looks like a row of totals.']);
    await dialog.getByLabel('Label').selectOption('name');
    await dialog.getByLabel('Doubtful rows').selectOption('skip');
    await shows(changes, ['A', 'Москва', '1234', '2024-04-05']);
    await shows(dialog.locator('.dt-tone-warning'), /"04\/05\/2024" was read as 2024-04-05/);
    await dialog.getByLabel('Order of dates').selectOption('dmy');
    await shows(changes, ['A', 'Москва', '1234', '2024-05-04']);
    await expectAccessible(page);
    await screenshot(page, 'import-phone');
    await dialog.getByLabel('Style of numbers').selectOption(',');
    await shows(changes, ['Stock must be a whole number.']);

    await choose('Ref,Name,Price (EUR)\nA,Kyiv,"1,5"');
    await shows(counts, ['1', '0', '0', '0']);
    await shows(changes, ['A', 'Kyiv', '1.5']);
  });

  test('shows a conflict, and warns of a file without a baseline', async () => {
    await restock(app.db, [{ sku: 'A', price: '1.00', stock: 1 }]);
    const file = await edited(await exported(app, 'items'), (sheet) => (sheet.getCell('D2').value = 2));
    await app.db.manager.update(Item, { sku: 'A' }, { price: '3.00', stock: 9 });
    const { page, dialog, choose } = await open('items');
    await choose(file);
    await shows(dialog.locator('tbody'), /Conflict: Price was changed to "3.00" after the export, and to "2.00" in/);
    await screenshot(page, 'import-conflict');
    await dialog.getByLabel('Conflicts').selectOption('file');
    await shows(dialog.locator('tbody td'), ['2', 'Price', '3.00', '2']);
    expect(await dialog.innerText()).not.toContain('does not say which cells');
    await choose('Code,Stock\nA,1');
    await shows(dialog.locator('.dt-tone-warning'), /does not say which cells were edited/);
  });

  test('shows every change, also past those of the first answer', async () => {
    await restock(app.db);
    const { dialog, choose } = await open('items');
    const lines = Array.from({ length: 1430 }, (_, n) => `S${n},N,1,1,1,2024-01-01,true`);
    await choose(['sku,name,price,stock,serial,since,frozen', ...lines].join('\n'));
    const last = dialog.locator('tbody > tr:nth-last-child(7) > td:last-child');
    for (const shown of [250, 500, 750, 1000, 1250, 1429]) {
      await shows(last, [`S${shown - 1}`]);
      await dialog.locator('.dt-import-list + button').click();
    }
    await shows(last, ['S1429']);
    expect(await dialog.locator('.dt-import-list + button').count()).toBe(0);
  });

  test('takes a dropped file, and shows how far a long import is', async () => {
    await restock(app.db);
    const { page, dialog, counts } = await open('guarded');
    const text = ['sku', ...Array.from({ length: 1050 }, (_, n) => `S${n}`)].join('\n');
    const dataTransfer = await page.evaluateHandle(`(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([${JSON.stringify(text)}], 'many.csv'));
      return transfer;
    })()`);
    await dialog.dispatchEvent('drop', { dataTransfer });
    await shows(counts, ['1,050', '0', '0', '0']);
    const seen = shows(dialog.locator('.dt-import-progress'), 'Importing… 1,000 of 1,050 rows');
    hooks.pause = async () => hooks.ran.includes('before S1049') && seen;
    await button(dialog, 'Import').click();
    await seen;
    await shows(page.locator('.dt-toast'), 'Imported: 1,050 new, 0 changed.');
  });
});
