import { DateColumn, MoneyColumn, NumberColumn } from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

const orNull = (convert: (value: any) => unknown) => (value: any) => (value ? convert(value) : value);
const fromUtc = orNull((day) => new Date(day));

const DAYS = {
  'no transformer': {},
  'the utc option': { utc: true },
  'UTC midnight': { transformer: { from: fromUtc, to: orNull((date) => date.toISOString().slice(0, 10)) } },
  'local midnight': { transformer: { from: orNull((day) => new Date(`${day}T00:00`)), to: (date: Date) => date } },
  'a Date one way only': { transformer: { from: fromUtc, to: (date: Date) => date } },
};

describe.each(engines)('transformed values on $name', (engine) => {
  it.each(Object.entries(DAYS))('a day with %s is the same in any zone', async (_, options) => {
    @Entity()
    class Holiday {
      @PrimaryGeneratedColumn() id: number;
      @Column({ type: 'date', ...options }) due: Date;
    }

    @Editable(Holiday)
    class Holidays {
      @DateColumn({ summary: 'max' }) due: Date;
    }

    await withTable(engine, Holidays, [Holiday], async ({ app, rows, manager }) => {
      await manager.query("INSERT INTO holiday (due) VALUES ('2020-05-04')");
      expect(await app.list('rows', 'filter[due]=2020-05-04')).toMatchObject({
        data: [{ due: '2020-05-04' }],
        summary: { due: '2020-05-04' },
      });
      await rows.patch(1, { due: '2021-06-15' }).expect(200);
      expect(await manager.query('SELECT CAST(due AS CHAR(10)) AS due FROM holiday')).toEqual([{ due: '2021-06-15' }]);
    });
  });

  it('compares an amount in cents as it was typed, and adds up reals as they are shown', async () => {
    const transformer = { to: orNull((euros) => Math.round(euros * 100)), from: orNull((cents) => cents / 100) };

    @Entity()
    class Fee {
      @PrimaryGeneratedColumn() id: number;
      @Column({ type: 'int', transformer }) price: number;
      @Column({ type: 'real' }) weight: number;
    }

    @Editable(Fee)
    class Fees {
      @MoneyColumn() price: number;
      @NumberColumn({ summary: 'sum' }) weight: number;
    }

    await withTable(engine, Fees, [Fee], async ({ app, rows }) => {
      await rows.create({ price: 1.1, weight: 16_777_216 }).expect(201);
      await rows.create({ price: 19.99, weight: 1 }).expect(201);
      const found = { '=19.99': [19.99], '=1.104': [], '[gt]=1.099': [1.1, 19.99], '[gte]=1.101': [19.99] };
      for (const [filter, prices] of Object.entries({ ...found, '[lt]=1.101': [1.1], '[lte]=1.099': [] })) {
        expect([filter, await app.column('rows', 'price', `filter[price]${filter}`)]).toEqual([filter, prices]);
      }
      expect((await app.list('rows')).summary).toEqual({ weight: 16_777_217 });
      expect((await rows.patch(1, { price: 30_000_000 }).expect(422)).body.errors).toEqual({
        price: ['Price is more than its column can hold.'],
      });
    });
  });
});
