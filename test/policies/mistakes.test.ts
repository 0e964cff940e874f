import {
  Action,
  AsDataTable,
  type DataTableOptions,
  Filter,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';

@Entity()
class Person {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column({ default: 0 }) pay: number;
  @Column('simple-json', { nullable: true }) file: object;
  @Column({ nullable: true }) bossId: number;
  @ManyToOne(() => Person, (person) => person.reports) boss: Person;
  @OneToMany(() => Person, (person) => person.boss) reports: Person[];
}

type Columns = Record<string, PropertyDecorator>;

function classWith(columns: Columns, members: object = {}) {
  class Fields {}
  Object.assign(Fields.prototype, members);
  for (const [key, decorate] of Object.entries(columns)) decorate(Fields.prototype, key);
  return Fields;
}

function table(columns: Columns, options: DataTableOptions = {}, members?: object) {
  const declared = classWith(columns, members);
  AsDataTable(Person, { name: 'people', ...options })(declared);
  return declared;
}

function handled(columns: Columns, options: DataTableOptions = {}) {
  const declared = classWith(columns, { handle: () => ({ recordsTotal: 2, data: [{ pay: 1 }, { pay: 2 }] }) });
  AsDataTable({ name: 'people', ...options })(declared);
  return declared;
}

const readableIf = () => false;
const writableIf = readableIf;
const pay = NumberColumn({ readableIf });
const name = TextColumn();
const edits = { actions: [Action.edit()] };
const asking = (columns: Columns) => ({ actions: [Action.custom('ask', () => 'done').withInput(classWith(columns))] });
const LEAK = /would give away what/;

const MISTAKES: [string, RegExp, ...(new () => object)[]][] = [
  ['a total', /"summary" would give away/, table({ pay: NumberColumn({ readableIf, summary: 'sum' }) })],
  ['a sort', /"orderable" would give away/, table({ pay: NumberColumn({ readableIf, orderable: true }) })],
  ['a default order', /not an orderable column/, table({ pay }, { defaultOrder: [['pay', 'asc']] })],
  ["a view's order", /not an orderable column/, table({ pay }, { views: [{ name: 'v', query: { sort: 'pay.asc' } }] })],
  ["a view's filter", /view "v"/, table({ pay }, { views: [{ name: 'v', query: { filter: { pay: '5' } } }] })],
  ['a filter', LEAK, table({ pay }, { filters: [Filter.numberRange('range', { field: 'pay' })] })],
  ["another column's search", LEAK, table({ pay, name: TextColumn({ searchFields: ['name', 'pay'] }) })],
  ["another column's order", LEAK, table({ pay, name: TextColumn({ orderFields: ['pay'] }) })],
  ['a second column', LEAK, table({ pay, copy: TextColumn({ field: 'pay' }) })],
  ["another row's value", LEAK, table({ pay, above: NumberColumn({ field: 'boss.pay' }) })],
  ['an aggregate', LEAK, table({ pay, below: NumberColumn({ field: 'reports.pay', aggregate: 'max' }) })],
  ['a part of the document', LEAK, table({ file: TextColumn({ readableIf }), part: TextColumn({ field: 'file.a' }) })],
  ['the whole document', LEAK, table({ file: TextColumn(), part: TextColumn({ field: 'file.a', readableIf }) })],
  ['the foreign key', LEAK, table({ boss: RelationColumn({ readableIf }), bossId: NumberColumn() })],
  ['the inverse relation', LEAK, table({ bossId: NumberColumn({ readableIf }), reports: RelationColumn() })],
  ['a label', LEAK, table({ name: TextColumn({ readableIf }), boss: RelationColumn() })],
  ['a label of parts', LEAK, table({ pay, boss: RelationColumn({ label: ['name', 'pay'] }) })],
  [
    "another table's label",
    LEAK,
    table({ pay }),
    table({ boss: RelationColumn({ table: 'people', label: 'pay' }) }, { name: 'other' }),
  ],
  ['the key', /key cannot be hidden/, table({ id: NumberColumn({ readableIf }) })],
  ['showIf', /reacts to "pay"/, table({ pay, name: TextColumn({ showIf: { pay: 5 } }) })],
  ['dependsOn', /reacts to "pay"/, table({ pay, boss: RelationColumn({ dependsOn: 'pay' }) })],
  ['fillFrom', LEAK, table({ pay, boss: RelationColumn(), name: TextColumn({ fillFrom: 'boss.pay' }) })],
  ['matchOn', /goes by "pay"/, table({ pay }, { actions: [Action.edit(), Action.import({ matchOn: 'pay' })] })],
  ['displayIf', /goes by "pay"/, table({ pay }, { actions: [Action.delete().displayIf('pay', 0)] })],
  ['the rows in use', /Set "offer"/, table({ boss: RelationColumn({ readableIf }) }, edits, { scope: () => true })],
  [
    "an input's offer",
    /Set "offer"/,
    table({ boss: RelationColumn({ readableIf }) }, asking({ boss: RelationColumn({ offer: 'used' }) })),
  ],
  ['a picker of children', /Set "readOnly"/, table({ reports: RelationColumn({ readableIf }) }, edits)],
  [
    'a related table',
    /narrowing by "boss"/,
    table({ boss: RelationColumn({ readableIf }) }, { related: [{ table: 'people', by: 'boss' }] }),
  ],
  ['a write-only value', /never read/, table({ name: TextColumn({ readableIf, writeOnly: true }) })],
  ['a rule in a line', /a line has no/, table({ reports: RelationColumn({ edit: classWith({ pay }) }) })],
  ['a rule in an input', /an input is in no row/, table({ name }, asking({ note: TextColumn({ writableIf }) }))],
  ['a rule that is no function', /must be a function/, table({ pay: NumberColumn({ readableIf: false as never }) })],
  ['nothing to write', /remove "writableIf"/, table({ pay: NumberColumn({ writableIf, readOnly: true }) })],
  [
    'a second way to write',
    /"bossId" writes what/,
    table({ boss: RelationColumn({ writableIf }), bossId: NumberColumn() }),
  ],
  ['writableIf without an entity', /has no form/, handled({ pay: NumberColumn({ writableIf }) })],
  ['relations without an entity', /relations needs an entity/, handled({ name }, { relations: ['boss'] })],
  ['an unknown relation', /relations.*"bos" is not a property/, table({ name }, { relations: ['bos'] })],
  ['a column among the relations', /not a relation/, table({ name }, { relations: ['boss.pay'] })],
  ['fixed initial values', /initialValues must be a function/, table({ name }, { initialValues: {} as never })],
  ['exportable as text', /exportable must be/, table({ name }, { exportable: 'no' as never })],
];

const started = <Result>(providers: (new () => object)[], use: Parameters<typeof withApp<Result>>[2]) =>
  withApp(sqljs, { entities: [Person], providers }, use);

it.each(MISTAKES.map(([title, message, ...providers]) => ({ title, message, providers })))(
  'start-up stops at $title',
  async ({ message, providers }) => {
    await expect(started(providers, () => Promise.resolve())).rejects.toThrow(message);
  },
);

it('an initial value that the entity has no place for fails the request', () =>
  started([table({ name }, { actions: [Action.create()], initialValues: () => ({ nmae: 'x' }) })], async (app) => {
    await app.http.post('/datatables/people/create-form').send({ name: 'x' }).expect(500);
  }));

it('readableIf gets the items of a table without an entity, and exportable: false leaves no export', () =>
  started(
    [handled({ pay: NumberColumn({ readableIf: (item) => item.pay === 1 }) }, { exportable: false })],
    async (app) => {
      expect(await app.column('people', 'pay')).toEqual([1, null]);
      await app.http.get('/datatables/people/export').expect(404);
    },
  ));

it('a picker takes no child from a row whose list is locked', () =>
  started([table({ reports: RelationColumn({ writableIf: ({ id }) => id !== 1 }) }, edits)], async (app) => {
    await app.db.manager.insert(
      Person,
      [1, 2, 3, 4].map((id) => ({ id, name: 'x', bossId: id === 3 ? 1 : undefined })),
    );
    await app.http
      .patch('/datatables/people/rows/2')
      .send({ reports: [3] })
      .expect(422);
    await app.http
      .patch('/datatables/people/rows/2')
      .send({ reports: [4] })
      .expect(200);
  }));
