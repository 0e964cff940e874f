import {
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

enum Level {
  Low = 1,
  High = 20,
}

const TOKEN = '3f2504e0-4f89-41d3-9a0c-0305e82c3301';
const cents = {
  to: (euros?: number) => euros && Math.round(euros * 100),
  from: (stored: number | null) => stored && stored / 100,
};
const reverse = (text: string | null) => text && [...text].reverse().join('');

describe.each(engines)('column types on $name', (engine) => {
  const postgres = engine.name === 'postgres';
  const nullable = true;

  class Size {
    @Column({ nullable }) height: number;
  }

  @Entity()
  class Sample {
    @PrimaryGeneratedColumn() id: number;
    @Column('bigint', { nullable }) big: string;
    @Column('decimal', { precision: 33, scale: 18, nullable }) exact: string;
    @Column(engine.name === 'mariadb' ? 'float' : 'real', { nullable }) ratio: number;
    @Column({ nullable }) done: boolean;
    @Column('smallint', { nullable }) flag: number;
    @Column('date', { nullable }) day: string;
    @Column('time', { nullable }) hour: string;
    @Column(postgres ? 'timestamptz' : 'datetime', { nullable, ...(engine.name === 'mariadb' && { precision: 3 }) })
    at: Date;
    @Column({ nullable }) local: Date;
    @Column('simple-enum', { enum: ['zeta', 'alpha', 'M'], nullable }) kind: string;
    @Column('simple-enum', { enum: Level, nullable }) level: Level;
    @Column(engine.name === 'sqlite' ? 'varchar' : 'uuid', { nullable }) token: string;
    @Column(postgres ? 'jsonb' : 'json', { nullable }) meta: object;
    @Column('simple-json', { nullable }) loose: object;
    @Column('simple-array', { nullable }) words: string[];
    @Column(postgres ? 'text' : 'simple-array', { nullable, array: postgres }) native: string[];
    @Column('int', { nullable, transformer: cents }) price: number;
    @Column({ nullable, transformer: { to: reverse, from: reverse } }) coded: string;
    @Column({ nullable, select: false }) quiet: string;
    @Column(() => Size) size: Size;
  }

  @AsDataTable(Sample)
  class SamplesTable {
    @NumberColumn({ searchable: false }) id: number;
    @NumberColumn() big: string;
    @NumberColumn() exact: string;
    @NumberColumn() ratio: number;
    @BooleanColumn() done: boolean;
    @BooleanColumn() flag: boolean;
    @DateColumn() day: string;
    @DateColumn() hour: string;
    @DateColumn() at: Date;
    @DateColumn() local: Date;
    @ChoiceColumn({ choices: { zeta: 'Last', alpha: 'First', M: 'Männlich' }, nulls: 'last' }) kind: string;
    @ChoiceColumn({ choices: { [Level.Low]: 'Low', [Level.High]: 'High' } }) level: Level;
    @TextColumn() token: string;
    @TextColumn() meta: object;
    @TextColumn() loose: object;
    @TextColumn() words: string[];
    @TextColumn() native: string[];
    @MoneyColumn() price: number;
    @TextColumn() coded: string;
    @TextColumn() quiet: string;
    @NumberColumn({ field: 'size.height', nulls: 'last' }) height: number;
    @NumberColumn({ expression: (row) => `${row}.size.height * 2`, nulls: 'first' }) double: number;
    @TextColumn({ expression: "CASE WHEN root.done THEN 'root.done' ELSE 'Open' END" }) state: string;
  }

  const first = {
    big: '9007199254740993',
    exact: '100775.000000000000000000',
    ratio: 1.1,
    done: true,
    day: '2018-05-04',
    hour: '14:30:00',
    kind: 'alpha',
    level: Level.High,
    token: TOKEN,
    meta: { role: 'admin' },
    loose: { list: [1, 'x'] },
    words: ['north', 'northern'],
    native: ['one', 'two words'],
    price: 19.99,
    coded: 'secret',
    quiet: 'unselected',
  };
  const at = '2024-12-31T23:30:00.250Z';
  const app = useApp(engine, {
    entities: [Sample],
    providers: [SamplesTable],
    async seed({ manager }) {
      await manager.save(Sample, {
        ...first,
        flag: 1,
        at: new Date(at),
        local: new Date('2020-02-29T12:00:00Z'),
        size: { height: 30 },
      });
      await manager.save(Sample, {
        big: '9007199254740992',
        exact: '1234.5',
        done: false,
        flag: 0,
        kind: 'zeta',
        level: Level.Low,
        words: ['south'],
        price: 5,
        size: { height: 4 },
      });
      await manager.save(Sample, { kind: 'M' });
      await manager.save(Sample, {});
    },
  });

  it('sends each type in its wire form', async () => {
    const { data } = await app.list('samples');
    expect(data[0]).toEqual({
      ...first,
      DT_RowId: '1',
      id: 1,
      flag: true,
      at,
      local: '2020-02-29T12:00:00.000Z',
      height: 30,
      double: 60,
      state: 'root.done',
    });
    expect(data[1]).toMatchObject({ exact: '1234.500000000000000000', done: false, flag: false });
    expect(Object.keys(data[3]).filter((key) => data[3][key] !== null)).toEqual(['DT_RowId', 'id', 'state']);
  });

  it.each<[string, number[]]>([
    ['filter[big]=9007199254740993', [1]],
    ['filter[big][lt]=9007199254740993', [2]],
    ['filter[big]=99999999999999999999999', []],
    ['filter[exact]=100775', [1]],
    ['filter[exact][gt]=1234.5', [1]],
    ['filter[ratio]=1.1', [1]],
    ['filter[done]=false', [2]],
    ['filter[done]=0', [2]],
    ['filter[done]=', [1, 2, 3, 4]],
    ['filter[flag]=yes', [1]],
    ['filter[day]=2018-05-04', [1]],
    ['filter[day][lte]=2018-05', [1]],
    ['filter[day][gt]=2018-05', []],
    ['filter[day][lte]=9999-12-31', [1]],
    ['filter[hour]=14:30', [1]],
    ['filter[hour][gt]=2:29 pm', [1]],
    ['filter[at][to]=2024-12-31', [1]],
    ['filter[at][to]=2024-12-31&timeZone=Europe/Paris', []],
    ['filter[at]=2025-01-01&timeZone=Europe/Paris', [1]],
    [`filter[at]=${at}`, [1]],
    ['filter[at][lte]=9999', [1]],
    ['filter[local][gte]=2020-02-29T12:00:00Z', [1]],
    ['filter[local][lt]=2020-02-29T12:00:00Z', []],
    ['filter[kind]=zeta', [2]],
    ['filter[kind]=first', [1]],
    ['filter[kind]=nonsense', []],
    ['filter[kind][in]=zeta,M,nonsense', [2, 3]],
    ['filter[level]=20', [1]],
    ['filter[level]=low', [2]],
    [`filter[token][eq]=${TOKEN}`, [1]],
    ['filter[token][eq]=nonsense', []],
    ['filter[token]=4F89', [1]],
    ['filter[meta]=adm', [1]],
    ['filter[meta][null]=1', [2, 3, 4]],
    ['filter[words][eq]=north', [1]],
    ['filter[words][eq]=nort', []],
    ['filter[words][starts]=northe', [1]],
    ['filter[words][ends]=orth', [1]],
    ['filter[words][null]=false', [1, 2]],
    ['filter[native][in]=two words,x', [1]],
    ['filter[price]=19.99', [1]],
    ['filter[price][lt]=10', [2]],
    ['filter[coded]=secret', [1]],
    ['filter[height]=10..', [1]],
    ['filter[double]=8', [2]],
    ['filter[state]=open', [2, 3, 4]],
    ['search=adm', [1]],
    ['search=Männ', [3]],
    ['search=May 4, 2018', [1]],
    ['search=northern May 4, 2018 high', [1]],
    ['search=May 5, 2018', []],
    ['search=4 mai 2018&locale=fr', [1]],
    ['search=4 de mayo de 2018&locale=es', [1]],
    ['search=04.05.2018&locale=de', [1]],
    ['search=04/05/2018&locale=en-GB', [1]],
    ['search=04/05/2018&locale=en-US', []],
    ['search=05/04/2018&locale=en-US', [1]],
    ['search=2018-05', [1]],
    ['search=Dec 31, 2024, 11:30 PM', [1]],
    ['search=1 janv. 2025, 00:30&locale=fr&timeZone=Europe/Paris', [1]],
    ['search=1 234,5&locale=fr', [2]],
    ['search=1,234.5', [2]],
    ['search=1.234,5&locale=de', [2]],
    ['search=€19.99', [1]],
    ['search=2018-0', []],
    ['search=2018-02-30', []],
    ['sort=kind.asc', [2, 1, 3, 4]],
    ['sort=height.asc', [2, 1, 3, 4]],
    ['sort=double.desc', [4, 3, 1, 2]],
    ['sort=big.desc&filter[big][null]=0', [1, 2]],
    ['sort=exact.asc&filter[exact][null]=0', [2, 1]],
  ])('%s', async (query, ids) => {
    expect(await app.column('samples', 'id', encodeURI(query))).toEqual(ids);
  });

  it('does not sort by JSON or a list', async () => {
    expect((await app.list('samples', 'sort=meta,words')).warnings).toHaveLength(2);
  });

  it('takes every operator on every column', async () => {
    const { columns } = (await app.http.get('/datatables/samples/config')).body;
    for (const { key } of columns.filter((column: any) => column.searchable)) {
      for (const value of ['1', '2018-05-04', '😀', TOKEN]) {
        const filter = Object.fromEntries(
          ['eq', 'lt', 'gte', 'contains', 'starts', 'notIn'].map((operator) => [operator, value]),
        );
        const response = await app.http.post('/datatables/samples').send({ filter: { [key]: filter }, sort: key });
        expect([key, value, response.status]).toEqual([key, value, 200]);
      }
      expect([200, 404]).toContain((await app.http.get(`/datatables/samples/options/${key}?search=1`)).status);
    }
  });
});
