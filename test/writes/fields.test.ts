import { IsOptional, Min, MinLength } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  Filter,
  MoneyColumn,
  RelationColumn,
  TextColumn,
  UrlColumn,
} from 'nestjs-datatables';
import { inspect } from 'node:util';
import { Column, Entity, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Branch {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column({ default: 'EUR' }) currency: string;
}

@Entity()
class Account {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column({ select: false, default: '' }) secret: string;
  @Column('text', { nullable: true }) notes: string;
  @Column({ nullable: true, type: 'varchar' }) site: string;
  @Column('boolean', { nullable: true }) agreed: boolean;
  @Column({ default: 'free' }) plan: string;
  @Column({ default: 250 }) @Min(0) feeCents: number;
  @Column('bigint', { default: 0 }) owedCents: string;
  @Column({ default: 'EUR' }) currency: string;
  @Column({ default: 0 }) rentCents: number;
  @ManyToOne(() => Branch) branch: Branch;
}

const saves: any[] = [];
const thrown: unknown[] = [];
const inGerman = (german: string, english: string) => (context: any) => (context.locale === 'de' ? german : english);

@AsDataTable(Account, {
  title: inGerman('Konten', 'Accounts'),
  actions: [Action.detail(), Action.edit(inGerman('Ändern', 'Change')).bulk(), Action.create()],
  filters: [Filter.text('guess', { field: 'secret' })],
})
class AccountsTable {
  @TextColumn() id: number;
  @TextColumn({
    title: inGerman('Kunde', 'Name'),
    help: inGerman('Wie im Pass', 'As in the passport'),
    placeholder: '<b>',
  })
  name: string;
  @TextColumn({ field: 'secret', input: 'password' })
  @MinLength(8, { message: '$value is too short' })
  password: string;
  @TextColumn({ formOnly: true, section: 'More' }) notes: string;
  @UrlColumn({ input: 'url', section: 'More', hideWhenCreating: true }) site: string;
  @BooleanColumn() agreed: boolean;
  @ChoiceColumn({
    input: 'radio',
    choices: { free: inGerman('Gratis', 'Free'), paid: { label: 'Paid' } },
    readOnly: ({ params }) => params.role === 'guest',
  })
  plan: string;
  @MoneyColumn({ field: 'feeCents', minorUnits: true, currency: 'EUR', summary: 'sum' })
  @IsOptional()
  @Min(0.5)
  fee: string;
  @MoneyColumn({ field: 'owedCents', minorUnits: true, currencyField: 'currency' }) owed: string;
  @TextColumn() currency: string;
  @MoneyColumn({ field: 'rentCents', minorUnits: true, currencyField: 'branch.currency' }) rent: string;
  @RelationColumn() branch: Branch;

  async afterSave(account: Account, { changes, writeOnlyKeys, manager }: any) {
    saves.push({ changes, writeOnlyKeys });
    if (account.name === 'crash')
      await manager.createQueryBuilder(Account, 'a').where('nowhere = :secret', account).getMany();
  }
}

describe.each(engines)('fields on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Account, Branch],
    providers: [AccountsTable],
    configure: (nest) =>
      nest.useGlobalFilters({
        catch(error: any, host) {
          thrown.push(error);
          host
            .switchToHttp()
            .getResponse()
            .status(error.getStatus?.() ?? 500)
            .json(error.getResponse?.() ?? {});
        },
      }),
  });
  const get = (path: string) => app.http.get(`/datatables/accounts${path}`);
  const patch = (body: object, query = '') => app.http.patch(`/datatables/accounts/rows/1${query}`).send(body);
  const stored = async (id = 1) =>
    (await app.db.manager.createQueryBuilder(Account, 'a').addSelect('a.secret').where({ id }).getOne())!;
  const fieldsOf = async (path: string) =>
    Object.fromEntries((await get(path)).body.fields.map((field: any) => [field.name, field]));

  beforeEach(async () => {
    saves.length = thrown.length = 0;
    await app.db.manager.createQueryBuilder().delete().from(Account).execute();
    await app.db.manager.save(Branch, [
      { id: 1, name: 'Here' },
      { id: 2, name: 'Far', currency: 'JPY' },
    ]);
    await app.db.manager.insert(Account, [
      {
        id: 1,
        name: 'One',
        secret: 'hidden-one',
        notes: 'aside',
        feeCents: 1999,
        owedCents: '1250',
        rentCents: 700,
        branch: { id: 1 },
      },
      {
        id: 2,
        name: 'Two',
        secret: 'hidden-two',
        plan: 'paid',
        feeCents: 5,
        owedCents: '1250',
        currency: 'jpy',
        rentCents: 700,
        branch: { id: 2 },
      },
      { id: 3, name: 'Three', feeCents: 100000, owedCents: '1250', currency: 'KWD' },
    ]);
  });

  test('a form has its controls, help and sections', async () => {
    expect(await fieldsOf('/rows/1/edit-form')).toMatchObject({
      name: { type: 'text', help: 'As in the passport', placeholder: '<b>' },
      password: { type: 'password', value: null, required: false, writeOnly: true },
      notes: { type: 'textarea', value: 'aside', section: 'More' },
      site: { type: 'url' },
      agreed: { type: 'checkbox', nullable: true },
      plan: { type: 'radio' },
      fee: { type: 'number', value: '19.99', format: { decimals: 2, currency: 'EUR' } },
    });
    const { html } = (await get('/rows/1/edit-form')).body;
    expect(html).toContain('<legend>More</legend>');
    expect(html).toContain('placeholder="&lt;b&gt;"');
    const blank = await fieldsOf('/create-form');
    expect([blank.site, blank.password.required, blank.fee.value]).toEqual([undefined, true, '2.50']);
    const created = await app.http.post('/datatables/accounts/create-form').send({ id: 4, name: 'x', site: '/a' });
    expect(Object.keys(created.body.errors)).toEqual(['site']);
  });

  test('a web address must be safe to follow', async () => {
    expect((await patch({ site: 'javascript:alert(1)' })).status).toBe(422);
    expect((await patch({ site: ' https://example.com/a ' })).body.data.site).toBe('https://example.com/a');
  });

  test('a form-only field is in details and forms alone', async () => {
    expect((await get('')).body.data[0]).not.toHaveProperty('notes');
    expect((await get('/rows/1')).body.data.notes).toBe('aside');
    expect((await get('?search=aside')).body.recordsFiltered).toBe(0);
    expect((await get('?filter[notes]=aside')).status).toBe(400);
    expect((await get('/export')).text).not.toContain('aside');
    const bulk = { query: { filter: { notes: 'aside' } }, values: { name: 'x' } };
    expect((await app.http.post('/datatables/accounts/bulk/edit').send(bulk)).status).toBe(400);
  });

  test('a write-only value can be neither read nor guessed', async () => {
    for (const path of [
      '',
      '/all',
      '/config',
      '/plain',
      '/export',
      '/rows/1',
      '/rows/1/edit-form',
      '/bulk/edit/form',
    ]) {
      const { status, text } = await get(path);
      expect([path, status, text.includes('hidden-')]).toEqual([path, 200, false]);
    }
    expect((await get('?search=hidden')).body.recordsFiltered).toBe(0);
    expect((await get('?sort=password.desc')).body.warnings).toHaveLength(1);
    for (const path of [
      '?filter[password]=h',
      '?filter[secret]=h',
      '?filter[guess]=h',
      '?_group=password',
      '/export?fields=password',
    ])
      expect([path, (await get(path)).status]).toEqual([path, 400]);
    for (const path of ['/options/password', '/groups/password']) expect((await get(path)).status).toBe(404);

    const { version } = (await get('/rows/1/edit-form')).body;
    const saved = await patch({ password: 'brand-new-one' });
    expect([saved.status, saved.text.includes('brand-new'), (await stored()).secret]).toEqual([
      200,
      false,
      'brand-new-one',
    ]);
    expect((await get('/rows/1/edit-form')).body.version).toBe(version);
    expect(saves).toEqual([{ changes: {}, writeOnlyKeys: ['password'] }]);
  });

  test('blank keeps a write-only value, and no error repeats one', async () => {
    await patch({ password: '', name: 'Uno' });
    expect(await stored()).toMatchObject({ name: 'Uno', secret: 'hidden-one' });
    expect((await patch({ password: 'tiny1' })).body.errors).toEqual({ password: ['*** is too short'] });
    expect((await patch({ password: 'abc' })).text).not.toContain('abc');
    expect((await patch({ password: 'never-logged', name: 'crash' })).status).toBe(500);
    expect(inspect(thrown, { depth: 9 })).not.toMatch(/tiny1|never-logged/);
  });

  test('a field can be read-only for some callers', async () => {
    expect((await fieldsOf('/rows/1/edit-form?role=guest')).plan.disabled).toBe(true);
    expect((await patch({ plan: 'paid' }, '?role=guest')).status).toBe(422);
    expect((await patch({ plan: 'paid' })).body.data.plan).toBe('paid');
  });

  test('cents are whole units in rows, filters, totals and files', async () => {
    const { data, summary } = (await get('?sort=fee.asc')).body;
    expect([data.map((row: any) => row.fee), summary]).toEqual([['0.05', '19.99', '1000.00'], { fee: '1020.04' }]);
    expect(await app.column('accounts', 'id', 'filter[fee][gt]=19.985')).toEqual([1, 3]);
    expect(await app.column('accounts', 'id', 'search=19,99&locale=de')).toEqual([1]);
    expect((await get('/export?fields=fee')).text).toContain('19.99');
    expect((await patch({ fee: 0.57 })).body.data.fee).toBe('0.57');
    expect((await stored()).feeCents).toBe(57);
    for (const fee of ['1.005', '0.49', '99999999999'])
      expect(Object.keys((await patch({ fee })).body.errors)).toEqual(['fee']);
  });

  test('each row has the decimals of its own currency', async () => {
    const { data } = (await get('')).body;
    expect(data.map((row: any) => [row.owed, row.rent, row._currencies])).toEqual([
      ['12.50', '7.00', { owed: 'EUR', rent: 'EUR' }],
      ['1250', '700', { owed: 'jpy', rent: 'JPY' }],
      ['1.250', '0.00', { owed: 'KWD', rent: null }],
    ]);
    expect(await app.column('accounts', 'id', 'filter[owed][lt]=100&sort=owed.asc')).toEqual([3, 1]);
    expect((await get('/plain')).text).toContain('¥1,250');
    expect((await patch({ currency: 'JPY' })).body.errors).toEqual({ owed: ['Owed must be a whole number.'] });
    expect((await patch({ currency: 'KWD', branch: 2 })).body.data).toMatchObject({ owed: '12.500', rent: '7' });
    expect((await patch({ owed: '9007199254740.93', currency: 'EUR' })).body.data.owed).toBe('9007199254740.93');
  });

  test('hooks hear of what the request changes', async () => {
    await patch({ name: 'One', fee: '20', branch: '2', agreed: false });
    await app.http
      .post('/datatables/accounts/create-form')
      .send({ id: 9, name: 'Nine', password: 'long-enough', notes: null });
    expect(saves.map(({ changes }) => changes)).toEqual([
      { fee: { from: '19.99', to: '20.00' }, branch: { from: 1, to: 2 }, agreed: { from: null, to: false } },
      { id: { from: null, to: 9 }, name: { from: null, to: 'Nine' } },
    ]);
  });

  test('titles, labels and help follow the request', async () => {
    const { title, columns, actions } = (await get('/config?locale=de')).body;
    expect([title, columns[1].title, actions[1].label]).toEqual(['Konten', 'Kunde', 'Ändern']);
    expect((await fieldsOf('/create-form?locale=de')).name.help).toBe('Wie im Pass');
    expect(await app.column('accounts', 'id', 'search=gratis&locale=de')).toEqual([1, 3]);
    expect((await get('/export?locale=de&fields=name,plan')).text).toMatch(/Kunde.Plan\s+One.Gratis/);
    expect((await patch({ name: null }, '?locale=de')).body.errors).toEqual({ name: ['Kunde is required.'] });
    expect((await get('/config')).body.title).toBe('Accounts');
  });
});

test.each([
  [TextColumn({ input: 'slider' as any }), 'is not a control'],
  [TextColumn({ input: 'radio' }), 'cannot hold its value'],
  [TextColumn({ field: 'name', writeOnly: true }), 'reads the write-only value'],
  [TextColumn({ expression: '1', editInPlace: true }), 'no form can write it'],
  [MoneyColumn({ field: 'name', minorUnits: true }), 'needs a number'],
])('start-up refuses options that do not fit: %#', async (decorator, reason) => {
  @AsDataTable(Account)
  class WrongTable {
    @TextColumn() name: string;
    @decorator plan: string;
  }
  const setup = { entities: [Account, Branch], providers: [WrongTable] };
  await expect(withApp(engines[0]!, setup, async () => {})).rejects.toThrow(reason);
});
