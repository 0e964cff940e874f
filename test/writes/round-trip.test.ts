import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  HtmlColumn,
  MoneyColumn,
  NumberColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { adapters, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf, submit, untouched } from './browser.js';

const cents = { to: (euros?: number) => euros && Math.round(euros * 100), from: (n: number | null) => n && n / 100 };
const setups = engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

describe.each(setups)('round trips on $engine.name with $adapter', ({ engine, adapter }) => {
  const postgres = engine.name === 'postgres';
  const nullable = true;
  let saves = 0;

  class Size {
    @Column({ nullable }) height: number;
  }

  @Entity()
  class Sample {
    @PrimaryGeneratedColumn() id: number;
    @Column({ nullable }) note: string;
    @Column('bigint', { nullable }) big: string;
    @Column('decimal', { precision: 33, scale: 18, nullable }) exact: string;
    @Column('float', { nullable }) ratio: number;
    @Column({ nullable }) done: boolean;
    @Column('date', { nullable }) day: string;
    @Column('time', { nullable }) hour: string;
    @Column(postgres ? 'timestamptz' : 'datetime', { nullable, ...(engine.name === 'mariadb' && { precision: 6 }) })
    at: Date;
    @Column('simple-enum', { enum: ['a', 'b'], nullable }) kind: string;
    @Column(postgres ? 'jsonb' : 'simple-json', { nullable }) meta: object;
    @Column(postgres ? 'text' : 'simple-array', { nullable, array: postgres }) words: string[];
    @Column('int', { nullable, transformer: cents }) price: number;
    @Column('text', { nullable }) lines: string;
    @Column('text', { nullable }) body: string;
    @Column({ nullable, select: false }) quiet: string;
    @Column(() => Size) size: Size;
  }

  @AsDataTable(Sample, { actions: [Action.detail(), Action.edit(), Action.create()] })
  class SamplesTable {
    @NumberColumn() id: number;
    @TextColumn() note: string;
    @NumberColumn() big: string;
    @NumberColumn() exact: string;
    @NumberColumn() ratio: number;
    @BooleanColumn() done: boolean;
    @DateColumn() day: string;
    @DateColumn() hour: string;
    @DateColumn() at: Date;
    @ChoiceColumn() kind: string;
    @TextColumn() meta: object;
    @TextColumn() words: string[];
    @MoneyColumn() price: number;
    @TextColumn() lines: string;
    @HtmlColumn() body: string;
    @TextColumn() quiet: string;
    @NumberColumn({ field: 'size.height' }) height: number;

    beforeSave() {
      saves++;
    }
  }

  const values = {
    big: '9007199254740993',
    // SQLite keeps decimals as floats.
    exact: engine.name === 'sqlite' ? '100775.250000000000000000' : '100775.000000000000000001',
    ratio: 1.5,
    done: true,
    day: '2024-12-17',
    hour: '14:30:05',
    at: '2024-10-27T01:30:00.123Z',
    kind: 'b',
    meta: { a: [1, null, '<&"'] },
    words: ['x', ' y'],
    price: 19.99,
    lines: '\na\r\nb\nc\r',
    quiet: ' hush ',
    height: 3,
  };
  const app = useApp(engine, {
    adapter,
    entities: [Sample],
    providers: [SamplesTable],
    seed: async (db) => {
      const full = { ...values, at: new Date(values.at), size: { height: 3 }, body: '<p onclick="x()">Hi</p>' };
      await db.manager.insert(Sample, [
        full,
        { note: null as any },
        { note: '', lines: '', words: [], done: false, price: 0 },
      ]);
      await db.query(`UPDATE sample SET at = '2024-10-27 01:30:00.123456' WHERE id = 1`);
    },
  });
  const rows = rowsOf(app, 'samples');
  const text = engine.name === 'mariadb' ? 'CHAR' : 'TEXT';
  const stored = () =>
    app.db.query(`SELECT s.*, CAST(at AS ${text}) AS micro, CAST(big AS ${text}) AS digits FROM sample s ORDER BY id`);
  const fresh = async () => (await rows.create(values).expect(201)).body.data.id;

  test.each([1, 2, 3])('an untouched form of row %i writes nothing and runs no hook', async (id) => {
    const before = [await stored(), saves];
    for (const timeZone of ['UTC', 'Europe/Paris', 'Pacific/Chatham']) {
      const form = await rows.form(id, { timeZone, locale: 'de' });
      await rows.patch(id, untouched(form)).expect(200);
      await submit(app, form.html).expect(200);
    }
    expect([await stored(), saves]).toEqual(before);
  });

  test.each([1, 2])('changing one field of row %i leaves the others', async (id) => {
    const before = await stored();
    await submit(app, (await rows.form(id, { timeZone: 'Europe/Paris' })).html, { note: 'new' }).expect(200);
    expect(await stored()).toEqual(before.map((row: any) => (row.id === id ? { ...row, note: 'new' } : row)));
  });

  test('every type is created and edited exactly', async () => {
    expect(await rows.read(await fresh())).toMatchObject(values);
    const { id } = (await rows.create({}).expect(201)).body.data;
    await rows.patch(id, values).expect(200);
    expect(await rows.read(id)).toMatchObject(values);
  });

  test('a change in the last digit of a bigint is saved', async () => {
    const id = await fresh();
    for (const big of ['9007199254740992', '9007199254740993']) {
      expect((await rows.patch(id, { big }).expect(200)).body.data.big).toBe(big);
    }
  });

  test('every type can be set to null', async () => {
    const nulls = Object.fromEntries(Object.keys(values).map((key) => [key, null]));
    expect((await rows.patch(await fresh(), nulls).expect(200)).body.data).toMatchObject(nulls);
  });

  test('JSON keeps absent, null and empty apart', async () => {
    const { body } = await rows.patch(await fresh(), { note: '', lines: null }).expect(200);
    expect(body.data).toMatchObject({ note: '', lines: null, quiet: ' hush ' });
  });

  test('a form saves an unticked box, emptied fields, a day and a wall time', async () => {
    const { html } = await rows.form(await fresh(), { timeZone: 'Europe/Athens' });
    const typed = { done: [], lines: '', words: '', day: '2024-03-31', at: '2024-07-01T12:00' };
    const { body } = await submit(app, html, typed).expect(200);
    expect(body.data).toMatchObject({
      done: false,
      lines: null,
      words: [],
      day: '2024-03-31',
      at: '2024-07-01T09:00:00.000Z',
    });
  });

  test('values are read as people type them', async () => {
    const post = (body: object) => app.http.post('/datatables/samples/create-form?locale=de').type('form').send(body);
    const { body } = await post({ height: ' 12 ', price: '3,5', done: 'on' }).expect(201);
    expect(body.data).toMatchObject({ height: 12, price: 3.5, done: true });
    expect((await post({ ratio: '1.234' }).expect(422)).body.errors.ratio[0]).toMatch(/ambiguous/);
  });

  test.each([
    { note: 'a\0b' },
    { note: { a: 1 } },
    { height: 2 ** 31 },
    { height: 1.5 },
    { big: '9223372036854775808' },
    { exact: '1000000000000000' },
    { day: '2024-02-30' },
    { kind: 'c' },
    { done: 'maybe' },
    { hour: '25:00' },
    { ratio: '1e999' },
  ])('%j is a 422 that names the field', async (bad) => {
    expect(Object.keys((await rows.patch(3, bad).expect(422)).body.errors)).toEqual(Object.keys(bad));
  });

  test('stored HTML is sanitized in rows', async () => {
    const body = '<b onclick="x()">a</b><script>x()</script><a href=" JaVa\tscript:x()">b</a>';
    expect((await rows.create({ body }).expect(201)).body.data.body).toBe('<b>a</b><a href>b</a>');
  });
});
