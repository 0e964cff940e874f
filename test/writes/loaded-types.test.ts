import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { MinDate } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  TextColumn,
} from 'nestjs-datatables';
import { BeforeInsert, BeforeUpdate, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf, submit } from './browser.js';

type Convert = (value: any) => unknown;

const orNull = (convert: Convert) => (value: any) => (value === null || value === undefined ? value : convert(value));
const pair = (to: Convert, from: Convert) => ({ to: orNull(to), from: orNull(from) });
const same: Convert = (value) => value;

const KEY = randomBytes(16);
const encrypted = pair(
  (text) => {
    const salt = randomBytes(16);
    const cipher = createCipheriv('aes-128-cbc', KEY, salt);
    return Buffer.concat([salt, cipher.update(text, 'utf8'), cipher.final()]).toString('hex');
  },
  (hex) => {
    const bytes = Buffer.from(hex, 'hex');
    const decipher = createDecipheriv('aes-128-cbc', KEY, bytes.subarray(0, 16));
    return Buffer.concat([decipher.update(bytes.subarray(16)), decipher.final()]).toString();
  },
);
const json = pair(JSON.stringify, JSON.parse);
const lenient = pair(
  (value) => `v1:${JSON.stringify(value)}`,
  (text) => (text.startsWith('v1:') ? JSON.parse(text.slice(3)) : text),
);
const cents = pair(
  (euros) => Math.round(euros * 100),
  (stored) => stored / 100,
);
const yesNo = pair(
  (yes) => (yes ? 'Y' : 'N'),
  (letter) => letter === 'Y',
);
const commas = (item: Convert) =>
  pair(
    (list) => list.join(','),
    (text) => text.split(',').filter(Boolean).map(item),
  );

class Exact {
  readonly digits: string;
  constructor(given: unknown) {
    if (Number.isNaN(Number(given))) throw new Error('Not a number');
    this.digits = String(Number(given));
  }
  written() {
    return this.digits;
  }
  toJSON() {
    return this.digits;
  }
}
const exact = pair(
  (amount) => amount.written(),
  (stored) => new Exact(stored),
);

class Moment {
  constructor(readonly ms: number) {}
  toDate() {
    return new Date(this.ms);
  }
  toJSON() {
    return this.toDate().toJSON();
  }
}

class Place {
  city?: string;
}

const SPEEDS = { slow: 100, fast: 200 };
const AT = '2024-07-01T12:00:00.000Z';

/** What a person types, what a program sends, and what the entity must then hold. */
const VALUES: Record<string, [string | string[], unknown, unknown]> = {
  fee: ['5.25', '5.25', 5.25],
  tip: ['1.1', 1.1, 1.1],
  count: ['7', '7', 7],
  serial: ['123456789012', '123456789012', 123456789012n],
  code: ['42', 42, '42'],
  ratio: ['0.5', 0.5, '0.5'],
  insured: ['false', false, false],
  signed: ['false', 'false', false],
  sent: ['2024-07-01T12:00', AT, new Date(AT)],
  stamp: ['2024-07-01T12:00', AT, Date.parse(AT)],
  written: ['2024-07-01T12:00', AT, AT],
  due: ['2024-07-01T12:00', AT, new Moment(Date.parse(AT))],
  duty: ['12.5', '12.5', new Exact('12.5')],
  toll: ['3.5', 3.5, new Exact('3.5')],
  labels: ['red\nblue', ['red', 'blue'], ['red', 'blue']],
  floors: ['1\n2', ['1', 2], [1, 2]],
  gates: ['3\n4', ['3', '4'], [3, 4]],
  days: [['tue'], ['tue'], ['tue']],
  size: ['{"width":2}', { width: 2 }, { width: 2 }],
  place: ['{"city":"Lyon"}', '{"city":"Lyon"}', Object.assign(new Place(), { city: 'Lyon' })],
  note: ['12', '12', '12'],
  pin: ['12', '12', 12],
  secrets: ['{"door":"a"}', { door: 'a' }, { door: 'a' }],
  remark: ['Fragile', 'Fragile', 'Fragile'],
  zip: ['12345', '12345', '12345'],
  draft: ['[draft] Hi', '[draft] Hi', '[draft] Hi'],
  route: ['{"via":"Metz"}', { via: 'Metz' }, { via: 'Metz' }],
  speed: ['fast', 'fast', 'fast'],
};

describe.each(engines)('the types behind transformers on $name', (engine) => {
  const nullable = true;
  const instant = engine.name === 'postgres' ? 'timestamptz' : 'datetime';
  const behind = (type: any, transformer: any, more = {}) => Column(type, { nullable, transformer, ...more });
  const decimal = { precision: 10, scale: 2 };
  let heard: Record<string, unknown>;

  @Entity()
  class Parcel {
    @PrimaryGeneratedColumn() id: number;
    @behind('decimal', pair(same, Number), decimal) fee: number | null;
    @behind('int', cents, { default: 250 }) tip: number | null;
    @behind('bigint', pair(same, Number)) count: number | null;
    @behind('bigint', pair(String, BigInt)) serial: bigint | null;
    @behind('int', pair(Number, String)) code: string | null;
    @behind('real', pair(Number, String)) ratio: string;
    @behind('varchar', yesNo, { default: 'Y' }) insured: boolean | null;
    @behind('varchar', yesNo) signed: boolean | null;
    @behind(
      'bigint',
      pair(
        (date) => date.getTime(),
        (ms) => new Date(Number(ms)),
      ),
    )
    sent: Date | null;
    @behind(
      instant,
      pair(
        (ms) => new Date(ms),
        (date) => date.getTime(),
      ),
    )
    stamp: number | null;
    @behind(
      instant,
      pair(
        (text) => new Date(text),
        (date) => date.toISOString(),
      ),
    )
    written: string;
    @behind(
      instant,
      pair(
        (moment) => moment.toDate(),
        (date) => new Moment(date.getTime()),
      ),
    )
    due: Moment | null;
    @behind('decimal', exact, decimal) duty: Exact | null;
    @behind('decimal', exact, decimal) toll: Exact;
    @behind('varchar', commas(String)) labels: string[];
    @behind('varchar', commas(Number)) floors: number[] | null;
    @behind('simple-array', pair(same, (list) => list.map(Number))) gates: number[];
    @behind('varchar', commas(String)) days: string[] | null;
    @behind('varchar', json) size: object;
    @behind('simple-json', pair(same, (data) => Object.assign(new Place(), data))) place: Place | null;
    @behind('varchar', encrypted) note: string | null;
    @behind('varchar', [pair(String, Number), encrypted]) pin: number | null;
    @behind('varchar', [json, encrypted]) secrets: object | null;
    @behind('varchar', json) remark: string | null;
    @behind('varchar', [json, encrypted]) zip: string | null;
    @behind('varchar', lenient) draft: string | null;
    @behind('varchar', lenient) route: object | null;
    @behind(
      'int',
      pair(
        (name) => SPEEDS[name],
        (code) => Object.keys(SPEEDS).find((name) => SPEEDS[name] === code),
      ),
    )
    speed: keyof typeof SPEEDS | null;

    @Column('decimal', { nullable, ...decimal }) weight: unknown;
    @behind(
      'varchar',
      pair(
        (set) => [...set].join(),
        (text) => new Set(text.split(',')),
      ),
    )
    zones: Set<string> | null;
    @behind('decimal', exact, decimal) levy: Exact;
    @behind(
      'varchar',
      pair(
        ({ row }) => `row ${row}`,
        (text) => (text.startsWith('row ') ? { row: text.slice(4) } : text),
      ),
    )
    shelf: object | null;

    @BeforeInsert()
    @BeforeUpdate()
    listen() {
      heard = { ...(this as object) };
    }
  }

  @AsDataTable(Parcel, { name: 'parcels', actions: [Action.create(), Action.edit().bulk(), Action.import()] })
  class Parcels {
    @NumberColumn() id: unknown;
    @MoneyColumn() fee: unknown;
    @MoneyColumn() tip: unknown;
    @TextColumn() count: unknown;
    @NumberColumn() serial: unknown;
    @NumberColumn() code: unknown;
    @NumberColumn() ratio: unknown;
    @BooleanColumn() insured: unknown;
    @TextColumn() signed: unknown;
    @DateColumn() sent: unknown;
    @DateColumn() stamp: unknown;
    @DateColumn() written: unknown;
    @DateColumn() @MinDate(new Date(0)) due: unknown;
    @MoneyColumn() duty: unknown;
    @MoneyColumn({ valueType: 'decimal' }) toll: unknown;
    @TextColumn() labels: unknown;
    @TextColumn() floors: unknown;
    @TextColumn() gates: unknown;
    @ChoiceColumn({ choices: { mon: 'mon', tue: 'tue' } }) days: unknown;
    @TextColumn() size: unknown;
    @TextColumn() place: unknown;
    @TextColumn() note: unknown;
    @TextColumn() pin: unknown;
    @TextColumn() secrets: unknown;
    @TextColumn() remark: unknown;
    @TextColumn() zip: unknown;
    @TextColumn() draft: unknown;
    @TextColumn() route: unknown;
    @ChoiceColumn({ choices: { slow: 'Slow', fast: 'Fast' } }) speed: unknown;
    @NumberColumn() weight: unknown;
    @TextColumn() zones: unknown;
    @MoneyColumn() levy: unknown;
    @TextColumn() shelf: unknown;
  }

  @Entity()
  class Van {
    @PrimaryGeneratedColumn() id: number;
    @Column('varchar', { transformer: commas(String) }) stops: string[];
  }

  @AsDataTable(Van, { name: 'vans', actions: [Action.edit(), Action.import()] })
  class Vans {
    @NumberColumn() id: unknown;
    @TextColumn() stops: unknown;
  }

  const app = useApp(engine, { entities: [Parcel, Van], providers: [Parcels, Vans] });
  const rows = rowsOf(app, 'parcels');
  const part = (place: number) => Object.fromEntries(Object.entries(VALUES).map(([key, all]) => [key, all[place]]));
  const [typed, sent, held] = [part(0) as Record<string, string>, part(1), part(2)];
  const tried = (entity: any) => Object.fromEntries(Object.keys(VALUES).map((key) => [key, entity[key]]));
  const add = async (values = {}) => (await app.db.manager.save(Object.assign(new Parcel(), values))).id;
  const load = (id: number) => app.db.manager.findOneByOrFail(Parcel, { id });
  const newest = async () => (await app.column('parcels', 'id', 'sort=-id'))[0];
  const createForm = async () => (await app.http.get('/datatables/parcels/create-form')).body;
  const cells = Object.values(typed).map((text) => [text].flat().join('\n').replaceAll('\n', ', '));

  const ENTRANCES = {
    'an edit form': async () => submit(app, (await rows.form(await add())).html, typed),
    'a create form': async () => submit(app, (await createForm()).html, typed),
    'a patch': async () => rows.patch(await add(), sent),
    'a bulk edit': async () => rows.bulk('edit', { ids: [await add()], values: sent }),
    'an import': () =>
      app.http
        .post('/datatables/parcels/import')
        .type('text/csv')
        .send(`${Object.keys(typed).join()}\n${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join()}`),
  };

  it.each(Object.entries(ENTRANCES))('%s gives listeners what TypeORM then loads', async (_, write) => {
    const { ok, text } = await write();
    expect(ok || text).toBe(true);
    expect(tried(heard)).toEqual(held);
    expect([heard.due, heard.duty, heard.place].map((value) => value!.constructor)).toEqual([Moment, Exact, Place]);
    expect(tried(await load(await newest()))).toEqual(held);
  });

  it('a form that nobody touched changes nothing', async () => {
    const id = await add(held);
    heard = {};
    await submit(app, (await rows.form(id)).html).expect(200);
    expect(heard).toEqual({});
  });

  it('a blank cell of a file empties a list that cannot be null', async () => {
    const { id } = await app.db.manager.save(Van, { stops: ['Metz', 'Lyon'] });
    await app.http.post('/datatables/vans/import').type('text/csv').send(`id,stops\n${id},`).expect(200);
    expect((await app.db.manager.findOneByOrFail(Van, { id })).stops).toEqual([]);
  });

  it('a decimal without a transformer has the type that its driver gives', async () => {
    const id = await add();
    await rows.patch(id, { weight: '1.25' }).expect(200);
    expect(heard.weight).toBe((await load(id)).weight);
  });

  it('a create form shows the defaults as the entity would hold them', async () => {
    const { fields } = await createForm();
    expect(Object.fromEntries(fields.map(({ name, value }) => [name, value]))).toMatchObject({
      tip: 2.5,
      insured: true,
    });
  });

  it('a filter finds a value object', async () => {
    const id = await add({ duty: new Exact(77.5) });
    expect(await app.column('parcels', 'id', 'filter[duty]=77.5')).toEqual([id]);
  });

  it('refuses what the entity could not hold', async () => {
    const wrong = { count: '9007199254740993', serial: '1.5', signed: 'maybe', labels: ['a,b'], floors: ['x'] };
    const all = { ...wrong, size: 'wide', place: 5, pin: 'abc' };
    const { errors } = (await rows.patch(await add(held), all).expect(422)).body;
    expect(Object.keys(errors).sort()).toEqual(Object.keys(all).sort());
  });

  it('does not offer what it cannot make, nor a class that no valueType asks for', async () => {
    const id = await add({ zones: new Set(['a']), shelf: { row: '4' } });
    const disabled = (await rows.form(id)).fields.filter((field) => field.disabled).map(({ name }) => name);
    expect(disabled).toEqual(['id', 'zones', 'levy', 'shelf']);
    const { errors } = (await rows.patch(id, { zones: 'b', levy: 1, shelf: 'top' }).expect(422)).body;
    expect(Object.keys(errors).sort()).toEqual(['levy', 'shelf', 'zones']);
  });
});
