import { Controller, Get, Inject, Req } from '@nestjs/common';
import { AsDataTable, DataTableBuilder, DateColumn, MoneyColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Shop {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column({ type: 'simple-enum', enum: ['CHF', 'USD'] }) currency: string;
  @OneToMany(() => Fee, (fee) => fee.shop) fees: object[];
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
class Fee {
  @PrimaryColumn() id: number;
  @Column() kind: string;
  @Column({ type: 'date' }) day: string;
  @Column({ type: 'varchar', nullable: true }) currency: string | null;
  @Column({ type: 'integer', nullable: true }) minor: number | null;
  @Column({ type: 'decimal', precision: 8, scale: 2, default: 0.1 }) postage: string;
  @ManyToOne(() => Shop, (shop) => shop.fees) shop: Shop;
}

const money = { field: 'minor', minorUnits: true, currencyField: 'currency' } as const;

@AsDataTable(Fee, { name: 'fees' })
class FeesTable {
  @TextColumn() kind: string;
  @DateColumn() day: string;
  @DateColumn({ field: 'shop.deletedAt' }) closed: Date;
  @RelationColumn() shop: Shop;
  @MoneyColumn({ ...money, summary: 'sum' }) amount: string;
  @MoneyColumn({ ...money, summary: 'avg' }) usual: string;
  @MoneyColumn({ ...money, summary: 'max' }) most: string;
  @MoneyColumn({ ...money, summary: 'count' }) priced: string;
  @MoneyColumn({ currencyField: 'shop.currency', summary: 'sum' }) postage: string;
}

@Controller('tips')
class TipsController {
  @Inject() builder: DataTableBuilder;

  @Get()
  list(@Req() request: any) {
    return this.builder
      .createDataTable('tips')
      .columns(['code', { key: 'tip', kind: 'money', currencyField: 'code', summary: 'sum' }])
      .data([
        { code: 'EUR', tip: '0.10' },
        { code: 'eur', tip: '0.20' },
        { code: 'JPY', tip: '5' },
        { code: 'USD', tip: null },
      ])
      .handle(request);
  }
}

const FEES = [
  ['mixed', '2025-01-05', 'EUR', 1000, 1],
  ['mixed', '2025-01-06', 'eur', 234, 1],
  ['mixed', '2025-02-01', 'JPY', 1234, 2],
  ['mixed', '2025-01-07', null, 50, 1],
  ['single', '2025-03-01', 'KWD', 1234, 2],
  ['single', '2025-03-02', 'USD', null, 2],
  ['unpriced', '2025-04-01', 'GBP', null, 3],
] as const;

const TOTALS = {
  mixed: {
    summary: {
      amount: { '': '0.50', EUR: '12.34', JPY: '1234' },
      usual: { '': '0.50', EUR: '6.17', JPY: '1234' },
      most: { '': '0.50', EUR: '10.00', JPY: '1234' },
      priced: 4,
      postage: { CHF: '0.30', USD: '0.10' },
    },
  },
  single: {
    summary: { amount: '1.234', usual: '1.234', most: '1.234', priced: 1, postage: '0.20' },
    summaryCurrencies: { amount: 'KWD', usual: 'KWD', most: 'KWD', postage: 'USD' },
  },
  unpriced: {
    summary: { amount: '0', usual: null, most: null, priced: 0, postage: '0.10' },
    summaryCurrencies: { postage: 'CHF' },
  },
};

const totalsIn = ({ summary, summaryCurrencies }: any) => ({ summary, summaryCurrencies });

// With no row counting as few, the groups are made by the plans for large tables.
describe.each(engines.flatMap((engine) => [THRESHOLDS.fewRows, 0].map((fewRows) => ({ ...engine, fewRows }))))(
  'totals by currency on $name, where $fewRows rows are few',
  (engine) => {
    const usual = { ...THRESHOLDS };
    beforeAll(() => void (THRESHOLDS.fewRows = engine.fewRows));
    afterAll(() => void Object.assign(THRESHOLDS, usual));
    const app = useApp(engine, {
      entities: [Shop, Fee],
      providers: [FeesTable],
      controllers: [TipsController],
      async seed({ manager }) {
        await manager.insert(
          Shop,
          ['CHF', 'USD', 'CHF'].map((currency, index) => ({ id: index + 1, name: `Shop ${index + 1}`, currency })),
        );
        await manager.insert(
          Fee,
          FEES.map(([kind, day, currency, minor, id], index) => ({
            id: index + 1,
            kind,
            day,
            currency,
            minor,
            shop: { id },
          })),
        );
        await manager.softDelete(Shop, 3);
      },
    });
    const get = (path: string) => app.http.get(`/datatables/fees${path}`).expect(200);

    test('lists, counts and groups have the same totals', async () => {
      const { data } = (await get('/groups/kind')).body;
      expect(data.map(totalsIn)).toEqual(Object.values(TOTALS));
      for (const [kind, expected] of Object.entries(TOTALS)) {
        for (const path of ['', '/counts'])
          expect(totalsIn((await get(`${path}?filter[kind]=${kind}`)).body)).toEqual(expected);
      }
    });

    test.each([
      ['day', 'month', ['2025-01-01', '2025-02-01', '2025-03-01', '2025-04-01']],
      ['shop', '', [1, 2, null]],
      ['closed', 'year', [null]],
    ])('each group by %s has the totals of its rows', async (key, period, ids) => {
      const { data } = (await get(`/groups/${key}?_period=${period}`)).body;
      expect(data.map(({ id }: any) => id)).toEqual(ids);
      for (const group of data) {
        const counts = await get(`/counts?_group=${key}&_period=${period}&_groupId=${group.id ?? ''}`);
        expect(totalsIn(group)).toEqual(totalsIn(counts.body));
      }
    });

    test('the plain page writes each total in its currency', async () => {
      const footer = async (kind: string) =>
        /<tfoot>.*<\/tfoot>/s.exec((await get(`/plain?filter[kind]=${kind}`)).text)![0];
      expect(await footer('mixed')).toMatch(/€12\.34.*¥1,234/s);
      expect(await footer('single')).toMatch(/KWD\s1\.234/);
    });

    test('an array has them too', async () => {
      const tips = async (query: string) => totalsIn((await app.http.get(`/tips?${query}`)).body);
      expect(await tips('')).toEqual({ summary: { tip: { EUR: '0.30', JPY: '5' } } });
      expect(await tips('filter[code]=eur')).toEqual({ summary: { tip: '0.30' }, summaryCurrencies: { tip: 'EUR' } });
      expect(await tips('filter[code]=usd')).toEqual({ summary: { tip: '0' } });
    });
  },
);

test('start-up refuses a total of lines in several currencies', async () => {
  class FeeFields {
    @MoneyColumn({ ...money, summary: 'sum' }) amount: string;
  }
  @AsDataTable(Shop)
  class ShopsTable {
    @RelationColumn({ edit: FeeFields }) fees: Fee[];
  }
  const setup = { entities: [Shop, Fee], providers: [ShopsTable] };
  await expect(withApp(engines[0]!, setup, async () => {})).rejects.toThrow('would mix currencies');
});
