import { get, type IncomingMessage } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import ExcelJS from 'exceljs';
import { AsDataTable, NumberColumn, TextColumn } from 'nestjs-datatables';
import { adapters, useApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { EntriesTable, Entry, ledger, setEntries } from './ledger.js';

@AsDataTable(Entry)
class FragileTable extends EntriesTable {
  processRows(rows: any[], { params }: any) {
    if (rows.some(({ id }) => id === Number(params.failAt))) throw new Error('secret detail');
  }
}

@AsDataTable({ name: 'endless' })
class EndlessTable {
  @NumberColumn() id: number;
  @TextColumn() noise: string;
  asked = 0;

  handle({ offset, limit }: any, { params }: any) {
    this.asked++;
    const recordsTotal = Number(params.rows);
    const length = Math.min(limit, recordsTotal - offset);
    return {
      recordsTotal,
      data: Array.from({ length }, (_, index) => ({ id: offset + index, noise: crypto.randomUUID().repeat(4) })),
    };
  }
}

const FORMULAS = ['=1+1', '+33 1', '-x', '@SUM(A1)', '\tindented'];
const FIRST = {
  name: 'Évry, "the"\r\nsecond; <line> _x0041_ \u0007',
  amount: '-1234.50',
  serial: '9007199254740993',
  units: 3,
  due: '2024-03-15',
  at: new Date('2024-07-01T22:30:00Z'),
  note: '<p>A &amp; <b>B</b></p><script>x</script>',
  kind: { id: 2 },
  labels: [{ id: 1 }, { id: 2 }],
};
const TITLES = ['Name', 'Amount', 'Serial', 'Units', 'State', 'Locked', 'Due', 'At', 'Note', 'Kind', 'Labels'];

async function sheetOf(response: Response) {
  const workbook = await new ExcelJS.Workbook().xlsx.load(await response.arrayBuffer());
  return workbook.worksheets[0]!.getSheetValues()
    .slice(1)
    .map((row) => Array.from(row as unknown[]).slice(1));
}

const setups = engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

describe.each(setups)('export on $engine.name and $adapter', ({ engine, adapter }) => {
  const filler = Array.from({ length: 2100 }, (_, index) => ({ name: `row ${index}`, units: index % 7, tenant: 'b' }));
  const app = useApp(engine, {
    ...ledger,
    adapter,
    providers: [EntriesTable, FragileTable],
    seed: (db) =>
      setEntries(db, [FIRST, { name: '007', serial: '12' }, ...FORMULAS.map((name) => ({ name })), ...filler]),
  });
  const download = (query: string, init?: RequestInit, table = 'entries') =>
    fetch(`${app.url}/datatables/${table}/export?${query}`, init);
  const csv = async (query: string, delimiter = ',') => parse(await (await download(query)).text(), { delimiter });

  it('writes CSV as the screen shows it', async () => {
    const response = await download('format=csv');
    expect(response.headers.get('content-disposition')).toBe('attachment; filename="entries.csv"');
    expect([...new Uint8Array(await response.arrayBuffer()).slice(0, 3)]).toEqual([0xef, 0xbb, 0xbf]);

    const rows = await csv('timeZone=Europe/Paris');
    expect(rows[0]).toEqual(TITLES);
    expect(rows[1]).toEqual([
      FIRST.name,
      '-1234.50',
      FIRST.serial,
      '3',
      'Still open',
      'false',
      '2024-03-15',
      '2024-07-02 00:30:00',
      'A & B',
      'Café',
      'Rent, Café',
    ]);
    expect(rows.slice(3).map(([name]) => name)).toEqual(FORMULAS.map((text) => `'${text}`));
    expect((await csv('locale=fr&fields=amount,labels', ';'))[1]).toEqual(['-1234,50', 'Rent, Café']);
  });

  it('writes XLSX with typed numbers and dates, and text that stays text', async () => {
    const rows = await sheetOf(await download('format=xlsx&timeZone=Europe/Paris'));
    expect(rows[0]).toEqual(TITLES);
    const dates = [new Date('2024-03-15T00:00Z'), new Date('2024-07-02T00:30Z')];
    expect(rows[1]!.slice(1)).toEqual([
      -1234.5,
      FIRST.serial,
      3,
      'Still open',
      false,
      ...dates,
      'A & B',
      'Café',
      'Rent, Café',
    ]);
    // This reader leaves the format's escapes in inline strings as they are.
    const unescaped = (text: any) =>
      text.replace(/_x([\dA-F]{4})_/g, (_: string, code: string) => String.fromCharCode(parseInt(code, 16)));
    expect(unescaped(rows[1]![0])).toBe(FIRST.name);
    expect(rows[2]!.slice(0, 3)).toEqual(['007', undefined, 12]);
    expect(rows.slice(3).map(([name]) => name)).toEqual(FORMULAS);
  });

  it("holds the list's rows in the list's order, across batches", async () => {
    const query = 'tenant=b&sort=units.desc&filter[units][gt]=0&per_page=1000';
    const listed = [
      ...(await app.column('entries', 'name', query)),
      ...(await app.column('entries', 'name', `${query}&page=2`)),
    ];
    expect(listed).toHaveLength(1800);
    expect((await csv(query)).slice(1).map(([name]) => name)).toEqual(listed);

    const body = JSON.stringify({ sort: 'units.desc', filter: { units: { gt: 0 } } });
    const posted = await download('format=xlsx&tenant=b', {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json' },
    });
    expect((await sheetOf(posted)).slice(1).map(([name]) => name)).toEqual(listed);
    expect(await csv('search=nothing-matches')).toEqual([TITLES]);
  });

  it('exports a column only to those who may see it', async () => {
    expect((await csv('role=boss'))[0]).toContain('Margin');
    for (const query of ['fields=margin', 'fields=id', 'format=pdf', 'filter[nope]=1'])
      expect((await download(query)).status).toBe(400);
  });

  it.each(['csv', 'xlsx'])('breaks a %s download that fails halfway', async (format) => {
    const early = await download(`format=${format}&tenant=b&failAt=10`, {}, 'fragile');
    expect([early.status, await early.text()]).toEqual([500, expect.not.stringContaining('secret')]);
    await expect(
      download(`format=${format}&tenant=b&failAt=2100`, {}, 'fragile').then((late) => late.arrayBuffer()),
    ).rejects.toThrow();
    expect((await app.list('entries')).recordsTotal).toBe(7);
  });
});

describe.each(adapters)('large exports on %s', (adapter) => {
  const app = useApp(sqljs, { adapter, providers: [EndlessTable] });

  async function settled(table: EndlessTable) {
    for (let before = -1; before !== table.asked; await pause(400)) before = table.asked;
    return table.asked;
  }

  it('refuses more rows than a sheet holds, before the first byte', async () => {
    const { body } = await app.http.get('/datatables/endless/export?format=xlsx&rows=1048576').expect(400);
    expect(body.message).toMatch(/1048576 rows match, and a sheet holds 1048575/);
  });

  it.each(['csv', 'xlsx'])('reads no further than a %s client does, and stops when it leaves', async (format) => {
    const table = app.nest.get(EndlessTable);
    table.asked = 0;
    const response = await new Promise<IncomingMessage>((resolve) =>
      get(`${app.url}/datatables/endless/export?format=${format}&rows=1000000`, resolve),
    );
    const stalled = await settled(table);
    expect(stalled).toBeLessThan(600);
    response.destroy();
    expect(await settled(table)).toBeLessThan(stalled + 3);
  });
});
