import * as dt from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { edited, exported, faults, formattedWorkbook } from './office.js';
import { restock, shop, upload } from './shop.js';

@Entity()
class Person {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar', { nullable: true }) name: string | null;
}

@Entity()
class Seat {
  @PrimaryColumn('int') personId: number;
  @PrimaryColumn('int') room: number;
  @ManyToOne(() => Person) person: Person;
  @Column('varchar') role: string;
}

@dt.AsDataTable(Seat, { actions: [dt.Action.create(), dt.Action.edit(), dt.Action.import()] })
class SeatsTable {
  @dt.RelationColumn({ label: 'name' }) person: Person;
  @dt.NumberColumn() room: number;
  @dt.TextColumn() role: string;
}

describe.each(engines)("a file's structure on $name", (engine) => {
  const app = useApp(engine, {
    entities: [...shop.entities, Person, Seat],
    providers: [...shop.providers, SeatsTable],
  });
  const preview = (file: string | Buffer, query = '') => upload(app, 'items', file, `_preview=1&${query}`);
  beforeAll(() =>
    restock(
      app.db,
      ['00123', '77', '1.10', 'AB-1', 'CD\u200b-2', 'EF 3', 'Summe'].map((sku) => ({ sku, name: 'Stored' })),
    ),
  );

  test.each<[string, RegExp?]>([
    ...['Total', 'TOTAL:', 'Gesamtsumme', 'Total général', 'Итого', '合計', 'Toplam', 'Razem', 'المجموع'].map(
      (label): [string, RegExp] => [`${label},,9\nC,c,1`, /^4: .*totals/],
    ),
    ['Sous-total bois,,9', /^4: .*totals/],
    ['Tools Total,,3', /^4: .*totals/],
    [',,3', /^4: .*totals/],
    ['Total Care,,7'],
    ['Total,Oil company,7'],
    ['Summe,,3'],
    ['sku,name,stock\nC,c,1', /^4: .*repeats the headers/],
    ['* without tax,,', /^4: .*a note/],
    ['\nAs of March,,', /^5: .*a note/],
    ['We may add more,,', /^4: .*a note/],
    ['C,,'],
    ['AB-1,cut', /^4: .*fewer cells/],
    ['123,,1', /^4: .*one has "00123"/],
    ['0077,,1', /^4: .*one has "77"/],
    ['1.1,,1', /^4: .*one has "1.10"/],
    ['1230,,1'],
  ])('%j after two records is doubted: %s', async (...[rest, doubt]) => {
    const file = `sku,name,stock\nA,a,1\nB,b,2\n${rest}`;
    expect(faults(await preview(file))).toEqual(doubt ? [expect.stringMatching(doubt)] : []);
  });

  test.each(['AB\u200b-1', 'CD-2', 'EF\u00a03'])('%j makes no twin of a key that looks the same', async (sku) => {
    // A collation may take the two for one key, which is as good.
    const { created, updated, doubtfulRows } = await preview(`sku,name\n${sku},New`);
    expect([created, updated + doubtfulRows]).toEqual([0, 1]);
  });

  test('doubtful rows can be left out or imported', async () => {
    const file = 'sku,stock\nA,1\nB,2\nTotal,3\n123,4';
    expect(await preview(file, '_doubtfulRows=skip')).toMatchObject({ created: 2, unchanged: 2, doubtfulRows: 2 });
    expect(await preview(file, '_doubtfulRows=import')).toMatchObject({ created: 4, failed: 0 });
    expect((await preview(file, '_doubtfulRows=yes')).message).toMatch(/must be "skip" or "import"/);
  });

  test('a short row is still short in the file of errors', async () => {
    const body = 'sku,name,stock\nAB-1,cut';
    const report = await fetch(`${app.url}/datatables/items/import?_errors=1`, { method: 'POST', body });
    expect(faults(await preview(await report.text()))).toEqual([expect.stringMatching(/fewer cells/)]);
  });

  test('a merged value counts for its rows, but not for other columns', async () => {
    const sum = { formula: 'SUM(C2:C4)', result: 3 };
    const rows = [
      ['sku', 'name', 'stock'],
      ['A', 'Tool', 1],
      ['B', null, 2],
      ['77', 'Sold out'],
      ['All', null, sum],
    ];
    const file = await formattedWorkbook(rows, ['B2:B3', 'B4:C4']);
    const result = await preview(await edited(file, (sheet) => (sheet.getRow(3).hidden = true)));
    expect(result.changes.map(({ values }: any) => values[1].to)).toEqual(['Tool', 'Tool']);
    expect(faults(result)).toEqual([expect.stringMatching(/^4: .*merged/), expect.stringMatching(/^5: .*totals/)]);
    expect(result.warnings).toEqual(['Hidden rows were read too, first row 3.']);
  });

  test('a value that reads like a title is not taken for the header, and the caller can name the row', async () => {
    const file = 'Ref,State\nA,Open\nB,Frozen';
    expect(Object.keys((await preview(file)).columns)).toEqual(['Ref', 'State']);
    expect(Object.keys((await preview(file, '_headerRow=2')).columns)).toEqual(['A', 'Open']);
    expect((await preview(file, '_headerRow=9')).message).toBe('The file has nothing from row 9 on.');
  });

  test('a row is found although a related row in its key has no name', async () => {
    const people = await app.db.manager.save(Person, [{ name: 'Ann' }, { name: null }, { name: '' }]);
    await app.db.manager.save(
      Seat,
      people.map(({ id }, room) => ({ personId: id, room, role: 'guest' })),
    );
    const file = String(await exported(app, 'seats', 'format=csv')).replaceAll('guest', 'host');
    expect(await upload(app, 'seats', file)).toMatchObject({ errors: [], created: 0, updated: 3 });
  });
});
