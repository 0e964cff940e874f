import { request } from 'node:http';
import { adapters, useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { restock, shop, upload, workbook } from './shop.js';

const western = (text: string) => Buffer.from(text.replace('€', '\x80'), 'latin1');
const faults = ({ errors }: any) => errors.map(({ row, column, message }: any) => `${row} ${column}: ${message}`);

describe('a file as people save it', () => {
  const app = useApp(sqljs, shop);
  beforeEach(() => restock(app.db));
  const stored = (key: string) => app.column('items', key, { sort: 'id.asc' });
  const CLEAN = 'sku,name,price\r\n00123,Conceição €,1234.5\r\nB,"5"" disk, blue",2\r\n';

  test.each<[string, string | Buffer, RegExp?]>([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['Windows-1252', western(CLEAN), /read as windows-1252/],
    ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'), /utf-16le/],
    ['UTF-16 without a mark', Buffer.from(CLEAN, 'utf16le').swap16(), /utf-16be/],
    ['semicolons and decimal commas', 'sku;name;price\n00123;Conceição €;1 234,5\rB;5" disk, blue;2,00 €\r\n'],
    ['tabs', 'sku\tname\tprice\n00123\tConceição €\t€1,234.50\nB\t5" disk, blue\t2'],
    ['a line that names the separator', `sep=,\r\n${CLEAN}`],
    ['spaces after commas', 'sku, name, price\n00123, Conceição € , 1234.5\nB, "5"" disk, blue", 2'],
    ['a title, and titles for keys', CLEAN.replace('sku,name,price', 'Price;list\n,,\n CODE ,Name*,PRICE,\n')],
    ['an unknown header', CLEAN.replace('price', 'price,Colour'), /"Colour" matches no column/],
  ])('with %s reads like a clean one', async (...[, file, warning]) => {
    const result = await upload(app, 'items', file);
    expect(result).toMatchObject({
      status: 200,
      created: 2,
      warnings: warning ? [expect.stringMatching(warning)] : [],
    });
    expect([await stored('sku'), await stored('name'), await stored('price')]).toEqual([
      ['00123', 'B'],
      ['Conceição €', '5" disk, blue'],
      ['1234.50', '2.00'],
    ]);
  });

  test('one column keeps its commas, and another code page is taken when it is named', async () => {
    await upload(app, 'items', Buffer.from('sku\na,b;c\n\xcc\xee\xf1\xea\xe2\xe0', 'latin1'), '_encoding=windows-1251');
    expect(await stored('sku')).toEqual(['a,b;c', 'Москва']);
  });

  test.each<[string | Buffer, RegExp, string?]>([
    ['', /is empty/],
    [' \n,,\n', /is empty/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls/],
    [Buffer.from('504b0304aabb', 'hex'), /damaged/],
    ['sku,name,Code\na,b,c', /"sku" and "Code" are both Code/],
    ['sku,name,name\na,b,c', /"name" is there twice/],
    ['sku,name\na,"open\nb,c', /Row 2 opens a quote/],
    ['sku,name\na,"open\nb,"c"\n', /Row 2 opens a quote/],
    [Buffer.from('sku\n\xcc\xee\xf1\xea\xe2\xe0', 'latin1'), /not UTF-8.*_encoding/],
    [Buffer.from('sku\nCaf\x8e', 'latin1'), /not UTF-8.*_encoding/],
    ['sku\na', /encoding "klingon"/, '_encoding=klingon'],
    ['sku\na', /no column named "cost"/, '_map[sku]=cost'],
    ['sku\na', /no header "ref"/, '_map[ref]=sku'],
  ])('%j is refused: %s', async (...[file, message, query]) => {
    expect(await upload(app, 'items', file, query)).toMatchObject({
      status: 400,
      message: expect.stringMatching(message),
    });
  });

  test('the caller can say which header is which', async () => {
    const result = await upload(app, 'items', 'Ref [old],name,sku\nA,x,B', '_map[Ref [old]]=sku&_map[name]=');
    expect(result.columns).toEqual({ 'Ref [old]': 'sku', name: null, sku: null });
    expect([await stored('sku'), await stored('name')]).toEqual([['A'], [null]]);
  });

  test.each([
    ['since', '04/05/2024', 'locale=en-US', '2024-04-05'],
    ['since', '04/05/2024', 'locale=fr', '2024-05-04'],
    ['since', '04/05/2024\nB;25/12/2024', '', '2024-05-04'],
    ['since', '4.5.2024', '', '2024-05-04'],
    ['since', '4 mai 2024', 'locale=fr', '2024-05-04'],
    ['since', '04/05/2024', '', /^2 since.*ambiguous/],
    ['since', '04/05/2024\nB;25/12/2024', 'locale=en-US', /^3 since.*month first/],
    ['since', '04/05/24', 'locale=fr', '2024-05-04'],
    ['stock', '1.234', 'locale=de', 1234],
    ['stock', '1,234\nB;1,000,000', '', 1234],
    ['stock', '1,234', '', /ambiguous/],
    ['price', '0.30000000000000004', '', '0.30'],
    ['price', '0.305', '', /2 decimals at most/],
    ['serial', '9007199254740993', '', '9007199254740993'],
    ['serial', '9.0072E+15', '', /lost digits/],
    ['price', '１２．５', '', '12.50'],
    ['stock', '1\nB;2\nTotal;3', '', /^4 null.*row of totals/],
    ['frozen', 'WAHR', '', true],
    ['name', 'a;b', '', /^2 null.*more cells/],
  ])('%s %j with %j is %j', async (key, text, query, expected) => {
    const result = await upload(app, 'items', `sku;${key}\nA;${text}`, query);
    if (expected instanceof RegExp) expect(faults(result)).toEqual([expect.stringMatching(expected)]);
    else expect((await stored(key))[0]).toBe(expected);
  });

  test.each([false, true])('a workbook gives its typed cells (1904: %s)', async (date1904) => {
    const rows = [
      ['Stock list'],
      [],
      ['sku', 'name', 'price', 'since', 'frozen'],
      [
        123,
        { richText: [{ text: 'Big ' }, { text: 'box', font: { bold: true } }] },
        { formula: '0.1+0.2', result: 0.1 + 0.2 },
        new Date('2024-03-15'),
        true,
      ],
    ];
    const file = await workbook(rows, (sheet, book) => {
      book.properties.date1904 = date1904;
      sheet.getCell('A4').numFmt = '00000';
      sheet.getCell('XFD4').numFmt = sheet.getCell('A90000').numFmt = '0.0';
    });
    expect(await upload(app, 'items', file)).toMatchObject({ created: 1, failed: 0, sheet: 'Items' });
    expect((await app.list('items')).data).toMatchObject([
      { sku: '00123', name: 'Big box', price: '0.30', since: '2024-03-15', frozen: true },
    ]);
  });

  test("a workbook's errors keep its row numbers, and come back in a file that can be sent again", async () => {
    const day = new Date('2024-03-15');
    const file = await workbook([
      ['sku', 'name', 'since'],
      [],
      ['A', { error: '#N/A' }],
      ['B', { formula: 'A1' }, 45000],
      ['C', 'fine', day],
    ]);
    expect(faults(await upload(app, 'items', file))).toEqual([
      '3 name: Name holds the error #N/A.',
      expect.stringMatching(/^4 name: .*formula without a result/),
      '4 since: On sale since must be a date, not a plain number.',
    ]);
    const report = await fetch(`${app.url}/datatables/items/import?_errors=1`, {
      method: 'POST',
      body: new Uint8Array(file),
    });
    const again = await upload(app, 'items', Buffer.from(await report.arrayBuffer()), '_preview=1');
    expect(again).toMatchObject({ created: 1, failed: 2, warnings: [], columns: { 'Import errors': null } });
    expect(again.changes[0].values).toContainEqual({ column: 'since', from: null, to: '2024-03-15' });
  });

  test('the sheet whose headers fit is read, unless one is named', async () => {
    const file = await workbook([['Read me first']], (_, book) => book.addWorksheet('Data').addRows([['sku'], ['A']]));
    expect(await upload(app, 'items', file)).toMatchObject({
      created: 1,
      warnings: ['Only the sheet "Data" was read, not "Items".'],
    });
    expect(faults(await upload(app, 'items', file, '_sheet=Items'))).toEqual([
      expect.stringMatching(/^1 null: No header/),
    ]);
    expect((await upload(app, 'items', file, '_sheet=Other')).message).toMatch(
      /no sheet named "Other". It has "Items", "Data"/,
    );
  });

  test.each(['csv', 'xlsx'])('the %s template has the columns that can be filled in', async (format) => {
    const template = await fetch(`${app.url}/datatables/items/import/template?format=${format}`);
    const { columns, created } = await upload(app, 'items', Buffer.from(await template.arrayBuffer()));
    expect([created, Object.values(columns).join()]).toEqual([
      0,
      'sku,name,price,stock,serial,since,frozen,maker,sellers',
    ]);
  });
});

describe.each(adapters)('an upload to %s', (adapter) => {
  const app = useApp(sqljs, { ...shop, adapter });
  beforeEach(() => restock(app.db));

  test.each(['text/csv', 'text/plain', 'application/vnd.ms-excel', 'application/x-www-form-urlencoded'])(
    'can be labelled %s',
    async (type) => {
      expect(await upload(app, 'items', western('sku\né&=%'), '', type)).toMatchObject({ status: 200, created: 1 });
      expect(await app.column('items', 'sku')).toEqual(['é&=%']);
    },
  );

  test("can be larger than the adapter's own limit", async () => {
    expect(await upload(app, 'items', `sku\nA${'\n '.padEnd(2000).repeat(600)}`)).toMatchObject({ created: 1 });
  });

  test('past a limit is refused whole', async () => {
    const repeated = ['sku', 'A', 'B', 'C'].map((sku, at) => [sku, at ? 'x'.repeat(9000) : 'name']);
    const files = [
      'sku\nA\nB\nC\nD',
      `sku\n${'x'.repeat(20_000)}`,
      await workbook([['sku'], ['x'.repeat(30_000)]]),
      await workbook(repeated),
    ];
    for (const file of files) expect((await upload(app, 'small', file)).status).toBe(413);
    const unannounced = await new Promise((resolve) => {
      const sending = request(`${app.url}/datatables/small/import`, { method: 'POST' }, (answer) =>
        resolve(answer.resume().statusCode),
      );
      sending.write('sku\nA');
      sending.end('\n'.repeat(30_000));
    });
    expect([unannounced, await app.column('items', 'sku')]).toEqual([413, []]);
    expect(await upload(app, 'small', 'sku\nA\n\nB\n\nC\n')).toMatchObject({ created: 3 });
  });
});
