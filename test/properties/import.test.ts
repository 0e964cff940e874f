// Whatever the rows, the locale, the zone and the format: an export that comes back as it left changes nothing,
// and one that meets other values can put its own back.
import fc from 'fast-check';
import * as dt from 'nestjs-datatables';
import {
  Column,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';
import { upload } from '../import/shop.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

const SETTINGS = { seed: Number(process.env.TEST_SEED ?? 15), numRuns: Number(process.env.TEST_RUNS ?? 40) };
const PIECES = [
  ...`aÉ0 ,;|"'=+-@\t\n\r<&\\😀\x01\u00a0…`,
  '\r\n',
  '_x000D_',
  '007',
  '1,5',
  '#N/A',
  '1.2E+15',
  'true',
  'sep=;',
];
const LABELS = ['Plain', 'Twin', 'Twin', 'One, two', ' spaced ', '=SUM(A1)', '', '12'];

const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''));
const maybe = <Value>(values: fc.Arbitrary<Value>) => fc.option(values, { freq: 4 });
const moment = fc.oneof(
  fc.date({ min: new Date('1850-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
  // The second of the two times that the clocks of Paris showed 02:30.
  fc.constant(new Date('2024-10-27T01:30:00.999Z')),
);
const label = fc.nat(LABELS.length - 1).map((at) => ({ id: at + 1 }));
const sample = fc.record({
  words: fc.oneof({ weight: 15, arbitrary: maybe(text) }, { weight: 1, arbitrary: fc.constant('long '.repeat(7000)) }),
  markup: maybe(text.map((inner) => `<p><b>${inner}</b></p><script>1</script>`)),
  email: maybe(fc.constantFrom('a@example.com', 'not an address')),
  count: maybe(fc.integer()),
  big: maybe(fc.bigInt(-(2n ** 63n) + 1n, 2n ** 63n - 1n).map(String)),
  exact: maybe(fc.integer({ min: -9_999_999, max: 9_999_999 }).map((units) => (units / 1000).toFixed(3))),
  cents: maybe(fc.integer()),
  ratio: maybe(fc.oneof(fc.double({ min: 1e-9, max: 1e22, noNaN: true }), fc.constantFrom(-1.234, 0.1 + 0.2))),
  flag: maybe(fc.boolean()),
  day: maybe(moment.map((date) => date.toISOString().slice(0, 10))),
  time: maybe(moment.map((date) => date.toISOString().slice(11, 19))),
  instant: maybe(moment),
  state: maybe(fc.constantFrom('a', 'b', 'retired')),
  words2: maybe(fc.array(fc.constantFrom('x', ' y', '-1', 'p;q'), { minLength: 1, maxLength: 3 })),
  document: maybe(
    fc.oneof(fc.record({ a: text, b: fc.integer() }), fc.array(fc.integer()), fc.constantFrom('bare', 5, true)),
  ),
  owner: maybe(label),
  tags: fc.uniqueArray(label, { selector: ({ id }) => id, maxLength: 3 }),
});
const caller = fc.record({
  format: fc.constantFrom('csv', 'xlsx'),
  locale: fc.constantFrom('en', 'en-GB', 'fr', 'de', 'de-CH', 'ar-EG', 'ja', 'hi-IN'),
  timeZone: fc.constantFrom('UTC', 'Europe/Paris', 'America/St_Johns', 'Pacific/Kiritimati'),
});

describe.each(engines)('an export that is imported on $name', (engine) => {
  const nullable = true;
  const instantType = ({ sqlite: 'datetime', mariadb: 'datetime', postgres: 'timestamptz' } as const)[engine.name];

  @Entity()
  class Label {
    @PrimaryGeneratedColumn() id: number;
    @Column('varchar') name: string;
  }

  @Entity()
  class Sample {
    @PrimaryGeneratedColumn() id: number;
    @Column('text', { nullable }) words: any;
    @Column('text', { nullable }) markup: any;
    @Column('varchar', { nullable }) email: any;
    @Column('int', { nullable }) count: any;
    @Column('bigint', { nullable }) big: any;
    @Column('decimal', { nullable, precision: 12, scale: 3 }) exact: any;
    @Column('int', { nullable }) cents: any;
    @Column('double precision', { nullable }) ratio: any;
    @Column('boolean', { nullable }) flag: any;
    @Column('date', { nullable }) day: any;
    @Column('time', { nullable }) time: any;
    @Column(instantType, { nullable, precision: 6 }) instant: any;
    @Column('varchar', { nullable }) state: any;
    @Column('simple-array', { nullable }) words2: any;
    @Column('simple-json', { nullable }) document: any;
    @UpdateDateColumn() changedAt: Date;
    @VersionColumn() version: number;
    @ManyToOne(() => Label) owner: any;
    @ManyToMany(() => Label) @JoinTable() tags: any;
  }

  let saves = 0;

  @dt.AsDataTable(Sample, { actions: [dt.Action.create(), dt.Action.edit(), dt.Action.import()] })
  class SamplesTable {
    @dt.NumberColumn({ title: '#' }) id: number;
    @dt.TextColumn({ title: '=Words; "all", of them' }) words: string;
    @dt.HtmlColumn() markup: string;
    @dt.EmailColumn() email: string;
    @dt.NumberColumn({ title: 'Number' }) count: number;
    @dt.NumberColumn({ title: 'Number' }) big: string;
    @dt.NumberColumn() exact: string;
    @dt.MoneyColumn({ minorUnits: true, currency: 'EUR' }) cents: number;
    @dt.NumberColumn() ratio: number;
    @dt.BooleanColumn() flag: boolean;
    @dt.DateColumn() day: string;
    @dt.DateColumn() time: string;
    @dt.DateColumn() instant: Date;
    @dt.ChoiceColumn({
      choices: [
        { value: 'a', label: 'b' },
        { value: 'b', label: 'Yes, quite' },
      ],
    })
    state: string;
    @dt.TextColumn() words2: string[];
    @dt.TextColumn() document: object;
    @dt.DateColumn() changedAt: Date;
    @dt.RelationColumn({ label: 'name' }) owner: Label;
    @dt.RelationColumn({ label: 'name' }) tags: Label[];
    @dt.TemplateColumn({ render: (row: any) => `No. ${row.id}` }) caption: string;

    mapRow(row: any) {
      return { ...row, email: row.email?.toUpperCase() };
    }

    beforeSave() {
      saves++;
    }
  }

  const app = useApp(engine, {
    entities: [Label, Sample],
    providers: [SamplesTable],
    seed: ({ manager }) =>
      manager.save(
        Label,
        LABELS.map((name) => ({ name })),
      ),
  });

  async function exported(rows: object[], query: string) {
    await app.db.createQueryBuilder().delete().from(Sample).execute();
    await app.db.manager.save(
      Sample,
      structuredClone(rows).map((row: any, at) => ({ ...row, instant: (rows[at] as any).instant })),
    );
    return Buffer.from(await (await fetch(`${app.url}/datatables/samples/export?${query}`)).arrayBuffer());
  }

  test(
    'changes nothing',
    () =>
      fc.assert(
        fc.asyncProperty(fc.array(sample, { minLength: 1, maxLength: 8 }), caller, async (rows, asked) => {
          const query = new URLSearchParams(asked).toString();
          const file = await exported(rows, query);
          saves = 0;
          const result = await upload(app, 'samples', file, query);
          expect({ ...result, saves }).toMatchObject({
            errors: [],
            warnings: [],
            created: 0,
            unchanged: rows.length,
            saves: 0,
          });
        }),
        SETTINGS,
      ),
    120_000,
  );

  test(
    'fills cleared numbers, days and times in again',
    () =>
      fc.assert(
        fc.asyncProperty(fc.array(sample, { minLength: 1, maxLength: 8 }), caller, async (rows, asked) => {
          const keys = ['count', 'big', 'exact', 'cents', 'ratio', 'flag', 'day', 'time'];
          const query = new URLSearchParams(asked).toString();
          const file = await exported(rows, query);
          const values = async () =>
            (await app.list('samples', { sort: 'id.asc' })).data.map((row: any) => keys.map((key) => row[key]));
          const before = await values();
          await app.db
            .createQueryBuilder()
            .update(Sample)
            .set(Object.fromEntries(keys.map((key) => [key, null])))
            .execute();
          expect((await upload(app, 'samples', file, `${query}&_baseline=ignore`)).errors).toEqual([]);
          expect(await values()).toEqual(before);
        }),
        SETTINGS,
      ),
    120_000,
  );
});
