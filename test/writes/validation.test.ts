import { Transform } from 'class-transformer';
import { IsNotEmpty, Length, Max, ValidateBy } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  EmailColumn,
  NumberColumn,
  TextColumn,
  UrlColumn,
} from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf, submit } from './browser.js';

const belowHigh = ValidateBy({
  name: 'belowHigh',
  validator: {
    validate: async (low, { object }: any) => low <= object.high,
    defaultMessage: () => 'low is above high',
  },
});

@Entity()
class Member {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 8, unique: true }) code: string;
  @Column({ default: 'anon' }) name: string;
  @Column({ nullable: true }) mail: string;
  @Column({ default: 0 }) @belowHigh low: number;
  @Column({ default: 5 }) @Max(10) high: number;
  @Column({ default: true }) active: boolean;
  @Column({ nullable: true }) site: string;
  @Column({ nullable: true }) origin: string;
  @Column({ nullable: true }) rank: string;
  @Column({ nullable: true }) @IsNotEmpty() role: string;
}

@AsDataTable(Member, { actions: [Action.detail(), Action.edit(), Action.create()] })
class MembersTable {
  @NumberColumn() id: number;
  @TextColumn() code: string;
  @TextColumn() @Length(2, 20) @Transform(({ value }) => value?.trim?.() ?? value) name: string;
  @EmailColumn() mail: string;
  @NumberColumn() low: number;
  @NumberColumn() high: number;
  @BooleanColumn() active: boolean;
  @UrlColumn() site: string;
  @TextColumn({ hideWhenUpdating: true }) origin: string;
  @TextColumn({ readOnly: true }) rank: string;
  @NumberColumn({ expression: 'root.high * 2' }) double: number;
}

describe.each(engines)('forms and validation on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Member],
    providers: [MembersTable],
    seed: (db) =>
      db.manager.insert(Member, [
        { code: 'a', low: 3 },
        { code: 'b', name: 'x' },
      ]),
  });
  const rows = rowsOf(app, 'members');
  const errors = async (request: any, status = 422) => (await request.expect(status)).body.errors;

  test('fields come from the columns, the entity and the rules', async () => {
    const { fields, html } = await rows.form(1);
    expect(fields).toMatchObject([
      { name: 'id', disabled: true },
      { name: 'code', type: 'text', required: true, maxLength: 8 },
      { name: 'name', minLength: 2, maxLength: 20 },
      { name: 'mail', type: 'email', required: false },
      { name: 'low', type: 'number' },
      { name: 'high', max: 10 },
      { name: 'active', type: 'checkbox', value: true },
      { name: 'rank', disabled: true },
    ]);
    expect(html).toMatch(/name="code" required[^>]* maxlength="8"/);
    expect(html).toMatch(/name="high"[^>]* max="10"/);
  });

  test('rules of the table, the entity and the column are reported together', async () => {
    const found = await errors(rows.patch(1, { name: 'x', high: 11, code: 'far too long', mail: 'no' }));
    expect(Object.keys(found).sort()).toEqual(['code', 'high', 'mail', 'name']);
  });

  test('an async rule across fields sees a change to the other field', async () => {
    expect(await errors(rows.patch(1, { high: 2 }))).toEqual({ low: ['low is above high'] });
  });

  test('an old fault and a rule outside the form do not block an edit', async () => {
    expect((await rows.patch(2, { high: 7 }).expect(200)).body.data.high).toBe(7);
  });

  test('class-transformer converts', async () => {
    expect((await rows.patch(1, { name: ' Ada ' }).expect(200)).body.data.name).toBe('Ada');
  });

  test.each(['id', 'role', 'rank', 'origin', 'site', 'double', 'constructor', '__proto__'])(
    '%s is not editable',
    async (key) => {
      const request = app.http.patch('/datatables/members/rows/1').type('json').send(`{"${key}":"2","high":9}`);
      expect(Object.entries(await errors(request))).toEqual([[key, [`${key} cannot be edited.`]]]);
      expect((await rows.read(1)).high).toBe(5);
    },
  );

  test('a create cannot take over a row by its id', async () => {
    expect(Object.keys(await errors(rows.create({ id: 1, code: 'z', role: 'admin' })))).toEqual(['id', 'role']);
  });

  test('a create names what is missing', async () => {
    expect(await errors(rows.create({}))).toEqual({ code: ['Code is required.'] });
  });

  test('the create form starts from the defaults', async () => {
    const { html } = (await app.http.get('/datatables/members/create-form').expect(200)).body;
    const { body } = await submit(app, html, { code: 'c', origin: 'web' }).expect(201);
    expect(body.data).toMatchObject({ name: 'anon', active: true, high: 5, origin: 'web', mail: null });
  });

  test('a rule across fields sees the default of a field that was left out', async () => {
    await rows.create({ code: 'd', low: 4 }).expect(201);
    expect(await errors(rows.create({ code: 'e', low: 6 }))).toEqual({ low: ['low is above high'] });
  });

  test('a duplicate is a 409 that names the field', async () => {
    const named = { code: ['Another row already has this Code.'] };
    expect(await errors(rows.patch(1, { code: 'b' }), 409)).toEqual(named);
    expect(await errors(rows.create({ code: 'b' }), 409)).toEqual(named);
  });
});
