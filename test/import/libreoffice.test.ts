// A real spreadsheet program opens our exports and some samples, and saves them again as its users would.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { edited, exported, faults, formattedWorkbook } from './office.js';
import { Item, restock, shop, upload } from './shop.js';

const withOffice = process.env.TEST_SOFFICE ? describe : describe.skip;

const OFFICES = [
  { locale: 'en-US', separator: ',', localPrice: '1,234.50' },
  { locale: 'de-DE', separator: ';', localPrice: '1.234,50' },
  { locale: 'fr-FR', separator: ';', localPrice: '234,50' },
];

const ITEMS = [
  { sku: '00123', name: 'Évry, "the"\r\nsecond <b> _x0041_ 😀', price: '1234.50', serial: '9007199254740993' },
  { sku: 'B', name: '=1+1', price: '-0.05', stock: 12_345, since: '2024-05-04', frozen: true },
  { sku: 'C', name: ' spaced\tout ', since: '1899-12-31', serial: '12' },
];

const SAMPLE = [
  ['Price list'],
  [],
  ['Code', 'Name', 'Price (EUR)', 'Stock', 'On sale since', 'Frozen'],
  [[123, '00000'], 'Tools', [{ formula: '19.99*1.2' }, '#,##0.00 [$€]'], [1234, '#,##0'], [45416, 'mm-dd-yy'], true],
  [[42, '"INV-"0000'], null, [1234.5, '#,##0.00'], 2, [45437, 'mm-dd-yy'], false],
  ['C', [1.5, '[h]:mm'], 3, 3, [45366, 'dddd, d mmmm yyyy'], false],
  ['Total', null, [{ formula: 'SUM(C4:C6)' }, '0.00'], { formula: 'SUM(D4:D6)' }],
  [],
  ['* Prices include tax'],
];

const settingsFor = (locale: string) => `<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>${locale}</value></prop></item></oor:items>`;

withOffice('LibreOffice', () => {
  const app = useApp(sqljs, shop);
  const saved = new Map<string, { books: Buffer[]; texts: Buffer[] }>();
  let root: string;

  /** The program starts slowly, so one call saves all the files. */
  async function resaved(locale: string, filter: string, files: Buffer[]) {
    const folder = join(root, locale);
    mkdirSync(join(folder, 'profile/user'), { recursive: true });
    writeFileSync(join(folder, 'profile/user/registrymodifications.xcu'), settingsFor(locale));
    files.forEach((file, at) => writeFileSync(join(folder, `${at}.xlsx`), file));
    const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile')).href}`;
    const options = [profile, '--headless', '--convert-to', filter, '--outdir', 'saved'];
    const names = files.map((_, at) => `${at}.xlsx`);
    await promisify(execFile)(process.env.TEST_SOFFICE!, [...options, ...names], { cwd: folder });
    return files.map((_, at) => readFileSync(join(folder, 'saved', `${at}.${filter.split(':')[0]}`)));
  }

  async function saveIn(locale: string, separator: string) {
    const untouched = await exported(app, 'items', `format=xlsx&sort=id.asc&locale=${locale}`);
    const changed = await edited(untouched, (sheet) => {
      sheet.getCell('D3').value = 7.25;
      sheet.spliceRows(2, 1);
    });
    const sample = await formattedWorkbook(SAMPLE, ['A1:F1', 'B4:B5']);
    const books = await resaved(locale, 'xlsx', [untouched, changed, sample]);
    const asShown = `csv:Text - txt - csv (StarCalc):${separator.charCodeAt(0)},34,76,1,,0,false,true,true`;
    saved.set(locale, { books, texts: await resaved(locale, asShown, [untouched, books[2]!]) });
  }

  beforeAll(async () => {
    root = mkdtempSync(join(tmpdir(), 'datatables-office-'));
    await restock(app.db, structuredClone(ITEMS));
    await Promise.all(OFFICES.map(({ locale, separator }) => saveIn(locale, separator)));
  }, 600_000);
  afterAll(() => rmSync(root, { recursive: true, force: true }));

  const rows = async () =>
    (await app.list('items', { sort: 'id.asc' })).data.map((row: any) =>
      [row.sku, row.name, row.price, row.stock, row.since, row.frozen].join('|'),
    );

  test.each(OFFICES)('in $locale saves files that are read as they were meant', async ({ locale, localPrice }) => {
    await restock(app.db, structuredClone(ITEMS));
    const { books, texts } = saved.get(locale)!;
    expect(String(texts[1])).toContain(localPrice);

    // The browser is American whatever the file is.
    const send = (file: Buffer, more = '') => upload(app, 'items', file, `locale=en-US&_detect=1&${more}`);
    for (const file of [books[0]!, texts[0]!]) expect(await send(file)).toMatchObject({ errors: [], unchanged: 3 });

    const later = { name: 'Later', stock: 9, serial: '1', since: '2025-01-01', frozen: false };
    await app.db.createQueryBuilder().update(Item).set(later).execute();
    expect(await send(books[0]!)).toMatchObject({ errors: [], unchanged: 3, sheets: ['Items'] });
    expect(await send(books[1]!)).toMatchObject({ errors: [], updated: 1, unchanged: 1 });
    expect((await rows())[1]).toBe('B|Later|7.25|9|2025-01-01|false');

    // A CSV file has no merged cells.
    for (const [file, merged] of [
      [books[2]!, 'Tools'],
      [texts[1]!, ''],
    ] as const) {
      await restock(app.db);
      expect(faults(await send(file))).toEqual([
        expect.stringMatching(/^7: .*totals/),
        expect.stringMatching(/^9: .*note/),
      ]);
      await send(file, '_doubtfulRows=skip');
      expect(await rows()).toEqual([
        '00123|Tools|23.99|1234|2024-05-04|true',
        `INV-0042|${merged}|1234.50|2|2024-05-25|false`,
        'C|36:00|3.00|3|2024-03-15|false',
      ]);
    }
  });
});
