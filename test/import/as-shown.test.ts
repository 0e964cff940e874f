import * as dt from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import yazl from 'yazl';
import { useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { edited, exported, faults, formattedWorkbook } from './office.js';
import { upload } from './shop.js';

const nullable = true;

@Entity()
class Line {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') name: string;
  @Column('varchar', { nullable }) code: string;
  @Column('decimal', { nullable, precision: 10, scale: 2 }) price: string;
  @Column('decimal', { nullable, precision: 10, scale: 2 }) fee: string;
  @Column('varchar', { nullable }) currency: string;
  @Column('decimal', { nullable, precision: 6, scale: 3 }) rate: string;
  @Column('decimal', { nullable, precision: 6, scale: 1 }) tax: string;
  @Column('bigint', { nullable }) count: string;
  @Column('date', { nullable }) day: string;
  @Column('time', { nullable }) time: string;
  @Column('datetime', { nullable }) at: Date;
}

@dt.AsDataTable(Line, { actions: [dt.Action.create(), dt.Action.edit(), dt.Action.import({ matchOn: 'name' })] })
class LinesTable {
  @dt.TextColumn() name: string;
  @dt.TextColumn() code: string;
  @dt.MoneyColumn({ currency: 'EUR' }) price: string;
  @dt.MoneyColumn({ currencyField: 'currency' }) fee: string;
  @dt.TextColumn() currency: string;
  @dt.NumberColumn() rate: string;
  @dt.NumberColumn({ title: 'Tax %' }) tax: string;
  @dt.NumberColumn() count: string;
  @dt.DateColumn() day: string;
  @dt.DateColumn() time: string;
  @dt.DateColumn() at: Date;
}

describe('a cell is read as the sheet shows it', () => {
  const app = useApp(sqljs, { entities: [Line], providers: [LinesTable] });
  const preview = (file: string | Buffer, query = '') => upload(app, 'lines', file, `_preview=1&${query}`);

  async function expectRead(file: string | Buffer, expected: string | RegExp, query?: string) {
    const result = await preview(file, query);
    if (expected instanceof RegExp) expect(faults(result)).toEqual([expect.stringMatching(expected)]);
    else expect([faults(result), result.changes[0]?.values[1].to]).toEqual([[], expected]);
  }

  test.each<[string, number, string, string | RegExp]>([
    ['code', 199001234, '0#" "##" "##" "##" "##', '01 99 00 12 34'],
    ['code', 5551234567, '[<=9999999]###-####;(###) ###-####', '(555) 123-4567'],
    ['code', 42, '"INV-"0000', 'INV-0042'],
    ['code', 1.5, '[h]:mm', '36:00'],
    ['code', 45366, 'mmm-yy', 'Mar-24'],
    ['code', 4006381333931, '0.00E+00', '4006381333931'],
    ['code', 4006380000000, '0.00E+00', /lost digits/],
    ['price', 19.99 * 1.2, '0.00', '23.99'],
    ['price', 1.005, '#,##0.00 [$€-407]', '1.01'],
    ['price', 23.988, 'General', /2 decimals at most/],
    ['price', 5, '[$$-409]#,##0.00', /is in EUR, and "\$5.00" is not/],
    ['price', 5, '0.00 "CHF"', /is in EUR/],
    ['price', 0.15, '0%', /must be a number/],
    ['rate', 0.155, '0.0%', '0.155'],
    ['tax', 0.075, '0.0%', '7.5'],
    ['count', 1, '0%', '100'],
    ['count', 12, '0 "pcs"', '12'],
    ['count', 1.5, '[h]:mm', /must be a number/],
    ['day', 45366.6, 'dd.mm.yyyy', '2024-03-15'],
    ['time', 45366.5, 'hh:mm', '12:00:00'],
    ['at', 45366.5, 'dd.mm.yyyy', '2024-03-15 12:00:00'],
  ])('%s %d under %s is %s', async (key, value, format, expected) => {
    await expectRead(
      await formattedWorkbook([
        ['name', key],
        ['A', [value, format]],
      ]),
      expected,
    );
  });

  test.each<[string, string, string | RegExp, string?]>([
    ['code', '="00123"', '00123'],
    ['code', '"=""00123"""', '00123'],
    ['code', `"'=""00123"""`, '="00123"'],
    ['code', '2E10', '2E10'],
    ...['1.23457E+15', '1,23457e+15', '1.23457E15', '1E+15', '1.2E+011'].flatMap((text) =>
      ['code', 'count'].map((key): [string, string, RegExp] => [key, text, /lost digits/]),
    ),
    ['count', '1.5e3', '1500'],
    ['count', '5K', /must be a number/],
    ...['EUR 5', '5 eur', '€5', '5,- €', '5 Euro'].map((text): [string, string, string] => ['price', text, '5']),
    ['price', '-€ 1.234,50', '-1234.5'],
    ['price', '(€5.00)', '-5'],
    ...['$5', '5 USD', 'R$ 5', '5 zł', '￥5'].map((text): [string, string, RegExp] => ['price', text, /is in EUR/]),
    ['price', '5 apples', /must be a number/],
    ['rate', '15,5 %', '0.155'],
    ['tax', '19%', '19'],
    ['count', '1.234', '1234', '_decimalMark=,'],
    ['rate', '1,234\nB;2,5', '1.234', 'locale=en-US&_detect=1'],
    ['day', '04/05/2024\nB;25/05/2024', '2024-05-04', 'locale=en-US&_detect=1'],
    ['day', '04/05/2024\nB;05/25/2024', '2024-04-05', 'locale=de&_detect=1'],
    ['day', '04/05/2024\nB;25/05/2024\nC;05/25/2024', /^2: .*ambiguous/, 'locale=en-US&_detect=1'],
    ['day', '04/05/06', '2004-05-06', '_dateOrder=ymd'],
    ['day', '24/03/15', '2024-03-15', 'locale=ja'],
    ['day', '31.12.85', '1985-12-31'],
    ...[
      ...['15-Mar-24', 'Mar 15, 24', '15MAR2024', 'Friday, March 15th, 2024', 'Fri 15/03/2024', '2024年3月15日'],
      ...['Freitag, 15. März 2024', 'vendredi 15 mars 2024', 'viernes, 15 de marzo de 2024', '15 марта 2024 г.'],
    ].map((text): [string, string, string] => ['day', text, '2024-03-15']),
    ...[
      ...['Fri, 15 Mar 2024 14:00:00 GMT', 'Fri Mar 15 2024 15:00:00 GMT+0100 (Central European Standard Time)'],
      ...['2024-03-15 14:00:00 UTC', '20240315T140000Z', 'Fri Mar 15 15:00:00 CET 2024', 'March 15, 2024 at 2:00 PM'],
      ...['3/15/24 2 PM', '15.03.2024, 14:00 Uhr', '2024-03-15T15:00+01:00[Europe/Paris]', '2024-03-15 16:00 GMT+2'],
    ].map((text): [string, string, string] => ['at', text, '2024-03-15 14:00:00']),
    ['at', '2024-03-15 14:00 IST', /must be a date/],
  ])('%s %j is %s', async (...[key, text, expected, query]) => {
    await expectRead(`name;${key}\nA;${text}`, expected, query);
  });

  test("an amount must be in its row's currency", async () => {
    expect(faults(await preview('name,fee,currency\nA,$5,USD\nB,$5,GBP'))).toEqual([
      '3: Fee is in GBP, and "$5" is not.',
    ]);
  });

  test('a reading that could have been another is stated', async () => {
    expect((await preview('name,day,rate\nA,15.03.24,5%\nB,15.03.85,6%')).warnings).toEqual([
      'Rate: "5%" was read as 0.05, first in row 2.',
      'Day: "15.03.24" was read as 2024-03-15, first in row 2.',
      'Day: "15.03.85" was read as 1985-03-15, first in row 3.',
    ]);
  });

  test('a header may name its unit, but not another currency', async () => {
    expect(await preview('Name,Price (EUR),Count [pcs]\nA,1,2')).toMatchObject({
      columns: { 'Price (EUR)': 'price', 'Count [pcs]': 'count' },
      warnings: ['The header "Count [pcs]" was taken for Count. Check its unit.'],
    });
    const { columns } = await preview('Name,Price (USD),Count (old),Count (new)\nA,1,2,3');
    expect(Object.values(columns)).toEqual(['name', null, null, null]);
  });

  test('inline text is read without its pronunciation or its stored value', async () => {
    const cell = (xml: string) => `<c t="inlineStr">${xml}</c>`;
    const rows = [
      cell('<is><t>name</t></is>') + cell('<is><t>code</t></is>'),
      cell('<is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is>') + cell('<v>7.0</v><is><t>7.</t></is>'),
    ];
    const link = (type: string, target: string) => `<Links><Link Id="1" Type="/${type}" Target="${target}"/></Links>`;
    const zip = new yazl.ZipFile();
    for (const [path, xml] of Object.entries({
      '_rels/.rels': link('officeDocument', 'book.xml'),
      '_rels/book.xml.rels': link('worksheet', 'sheet.xml'),
      'book.xml': '<workbook><sheet name="A" r:id="1"/></workbook>',
      'sheet.xml': `<worksheet><sheetData><row>${rows.join('</row><row>')}</row></sheetData></worksheet>`,
    }))
      zip.addBuffer(Buffer.from(xml), path);
    zip.end();
    const { changes } = await preview(Buffer.concat(await (zip.outputStream as any).toArray()));
    expect(changes[0].values.map(({ to }: any) => to)).toEqual(['東京', '7.']);
  });

  test("an export's instants are read in its own time zone", async () => {
    await app.db.manager.save(Line, { name: 'Call', at: new Date('2024-03-15T12:00Z') });
    const file = await edited(
      await exported(app, 'lines', 'format=xlsx&fields=name,at&timeZone=Asia/Tokyo'),
      (sheet) => (sheet.getCell('B2').value = new Date('2024-03-15T22:00Z')),
    );
    const { warnings } = await upload(app, 'lines', file, 'timeZone=America/New_York');
    expect(warnings).toEqual(['Times were read in the time zone of the export, Asia/Tokyo.']);
    expect(await app.column('lines', 'at')).toEqual(['2024-03-15T13:00:00.000Z']);
  });
});
