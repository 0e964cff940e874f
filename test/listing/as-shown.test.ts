import {
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';
import { Editable, withTable } from '../writes/one-table.js';

@Entity()
class Room {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
class Stay {
  @PrimaryColumn() id: number;
  @Column() guest: string;
  @Column('date') due: string;
  @Column() at: Date;
  @Column('time') hour: string;
  @Column('decimal', { precision: 10, scale: 2 }) price: string;
  @Column('smallint') nights: number;
  @ManyToOne(() => Room) room: Room;
}

@AsDataTable(Stay)
class LocalTable {
  @DateColumn() due: string;
  @DateColumn() at: Date;
  @DateColumn() hour: string;
  @NumberColumn({ expression: '-root.price * 10', valueType: 'decimal', decimals: 1 }) refund: string;
  @MoneyColumn({ currency: 'USD' }) price: string;
  @MoneyColumn({ currency: 'CHF', expression: 'root.price * 2' }) francs: string;
}

@AsDataTable(Stay)
class StaysTable {
  @TextColumn() guest: string;
  @BooleanColumn({ field: 'nights' }) overnight: boolean;
  @NumberColumn() nights: number;
  @MoneyColumn({ expression: 'root.price * root.nights' }) total: string;
  @NumberColumn({ expression: 'root.nights / 7.0', decimals: 2 }) weeks: number;
  @ChoiceColumn({ expression: 'CASE WHEN root.nights > 1 THEN 2 ELSE 1 END', choices: { 1: 'Short', 2: 'Long' } })
  length: number;
  @RelationColumn({ listOptions: true }) room: Room;
}

const setup = {
  entities: [Room, Stay],
  providers: [LocalTable, StaysTable],
  async seed({ manager }: any) {
    await manager.insert(Room, [
      { id: 1, name: '2' },
      { id: 2, name: '1' },
    ]);
    const first = { due: '2018-05-04', at: new Date('2019-03-07T14:30Z'), hour: '16:45:00', price: '2345.5' };
    const second = { due: '2018-04-05', at: new Date('2019-07-03T02:30Z'), hour: '04:45:00', price: '1.1' };
    await manager.insert(Stay, [
      { id: 1, guest: "L'Isle Adam", nights: 0, room: { id: 1 }, ...first },
      { id: 2, guest: 'Gap', nights: 3, room: { id: 2 }, ...second },
    ]);
  },
};

describe('every cell of the page is found as it is written', () => {
  const app = useApp(sqljs, setup);
  const locales =
    'en-US en-GB en-CA en-IN fr fr-CA fr-CH de de-CH es ca it pt-BR nl sv da fi pl cs ru tr el hu ja zh ko id hi he ar fa';

  it.each(locales.split(' '))('in %s', async (locale) => {
    const { text } = await app.http.get('/datatables/local/plain').query({ locale });
    const cells = [
      ...text
        .split('<tbody>')[1]!
        .split('</tr>')[0]!
        .matchAll(/<td[^>]*>(.*?)<\/td>/g),
    ];
    expect(cells).toHaveLength(6);
    for (const search of cells.map(([, cell]) => cell!.replaceAll('&#39;', "'"))) {
      expect([search, await app.column('local', 'DT_RowId', { search, locale })]).toEqual([search, ['1']]);
    }
  });
});

describe.each(engines)('values are found as they are shown on $name', (engine) => {
  const app = useApp(engine, setup);

  it.each([
    ['filter[overnight]=false', '1'],
    ['filter[nights]=3', '2'],
    ['filter[total]=3.30', '2'],
    ['filter[length]=2', '2'],
    ['search=0.43', '2'],
    ['search=0.42', ''],
    ['filter[guest][search]=adam isle', '1'],
    ['filter[guest]=adam isle', ''],
    ['filter[total][search]=3,3&locale=de', '2'],
    ['columns[0][data]=room&columns[0][columnControl][list][0]=1', '2'],
  ])('%s', async (query, ids) => {
    expect((await app.column('stays', 'DT_RowId', query)).join()).toBe(ids);
  });

  const OWN_TYPES: Record<string, [type: string, values: unknown[]][]> = {
    sqlite: [],
    mariadb: [
      ['bit', [false, true]],
      ['point', ['POINT(1 2)', 'POINT(3 4)']],
    ],
    postgres: [
      ['bit', [false, true]],
      ['point', ['(1,2)', '(3,4)']],
      ['interval', ['2 days', '3 days']],
      ['inet', ['10.0.0.1', '10.0.0.2']],
      ['xml', ['<a/>', '<b/>']],
    ],
  };

  for (const [type, [low, high]] of OWN_TYPES[engine.name]!) {
    it(`a ${type} is saved, shown, found and sorted`, () => {
      @Entity()
      class Sample {
        @PrimaryColumn() id: number;
        @Column({ type: type as any }) value: unknown;
      }

      @Editable(Sample)
      class Samples {
        @NumberColumn() id: number;
      }
      (type === 'bit' ? BooleanColumn() : TextColumn())(Samples.prototype, 'value');

      return withTable(engine, Samples, [Sample], async ({ app: own, rows }) => {
        for (const id of [1, 2]) await rows.create({ id, value: low }).expect(201);
        await rows.patch(2, { value: high }).expect(200);
        expect(await own.column('rows', 'id', { 'filter[value][eq]': high })).toEqual([2]);
        expect(await own.column('rows', 'id', 'search=zzz')).toEqual([]);
        const { data, cursors } = await own.list('rows', 'sort=value.desc&per_page=1&cursor=');
        const next = await own.column('rows', 'value', `sort=value.desc&per_page=1&cursor=${cursors.next}`);
        expect([data[0].value, ...next]).toEqual([high, low]);
      });
    });
  }
});
