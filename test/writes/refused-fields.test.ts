import { Action, AsDataTable, type DataTableWriteContext, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, DeleteDateColumn, Entity, PrimaryColumn, type SelectQueryBuilder } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';

/** It knows none of the constraints, as after hand-written migrations. */
@Entity()
class Berth {
  @PrimaryColumn() id: number;
  @Column({ nullable: true }) code: string;
  @Column({ nullable: true }) mail: string;
  @Column({ nullable: true }) kind: string;
  @Column({ nullable: true }) low: number;
  @Column({ nullable: true }) high: number;
  @Column({ nullable: true }) port: number;
  @Column({ nullable: true }) spare: number;
  @Column({ nullable: true }) hidden: number;
  @DeleteDateColumn() gone: Date;
}

const TABLES = [
  'CREATE TABLE port (id int PRIMARY KEY, kind varchar(5) NOT NULL)',
  `CREATE TABLE berth (id int PRIMARY KEY, code varchar(5) NOT NULL, mail varchar(50),
    kind varchar(9) CHECK (kind IN ('low', 'high')), low smallint, high int, port int, spare int, hidden int, gone timestamp NULL,
    CONSTRAINT depths CHECK (low <= high), CONSTRAINT unseen CHECK (hidden < 5), CONSTRAINT one_code UNIQUE (code),
    FOREIGN KEY (port) REFERENCES port (id), FOREIGN KEY (spare) REFERENCES port (id))`,
  "INSERT INTO port VALUES (1, 'sea')",
  `INSERT INTO berth (id, code, mail, kind, low, high, port, hidden, gone) VALUES
    (1, 'a', 'a@x', 'low', 1, 2, 1, 1, NULL), (2, 'b', 'b@x', 'low', 1, 2, 1, 1, NULL),
    (3, 'ours', 'c@x', 'low', 1, 2, 1, 1, '2020-01-01'), (4, 'other', 'd@x', 'low', 1, 2, 1, 2, '2020-01-01')`,
];

const actions = [Action.create(), Action.edit().bulk(), Action.import()];

@AsDataTable(Berth, { name: 'berths', actions })
class Berths {
  @NumberColumn() id: number;
  @TextColumn() code: string;
  @TextColumn() mail: string;
  @TextColumn() kind: string;
  @NumberColumn() low: number;
  @NumberColumn() high: number;
  @NumberColumn() port: number;
  @NumberColumn() spare: number;
}

@AsDataTable(Berth, { name: 'scoped', actions })
class ScopedBerths extends Berths {
  scope(query: SelectQueryBuilder<Berth>) {
    query.where({ hidden: 1 });
  }

  async beforeSave(berth: Berth, { manager }: DataTableWriteContext) {
    if (berth.code === 'big') berth.hidden = 9;
    if (berth.code === 'port') await manager.query('INSERT INTO port VALUES (2, NULL)');
  }
}

describe.each(engines)('the fields of a refusal on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Berth],
    providers: [Berths, ScopedBerths],
    orm: { synchronize: false },
    async seed(db) {
      for (const statement of TABLES) await db.query(statement);
      const expression = engine.name === 'mariadb' ? 'mail' : 'lower(mail)';
      await db.query(`CREATE UNIQUE INDEX one_mail ON berth (${expression})`);
    },
  });
  const [rows, scoped] = [rowsOf(app, 'berths'), rowsOf(app, 'scoped')];
  const refused = (title: string) => [`The database does not accept this ${title}.`];
  const inTrash = 'A deleted row in the trash still has this Code.';

  const REFUSALS: [string, object, number, object][] = [
    ["a column's check", { kind: 'mid' }, 422, { kind: refused('Kind') }],
    ['a check of two columns', { low: 3 }, 422, { low: refused('Low and High'), high: refused('Low and High') }],
    ['a foreign key', { spare: 9 }, 409, { spare: ['This Spare refers to a row that does not exist.'] }],
    ['a missing value', { code: null }, 422, { code: ['Code is required.'] }],
    ['a unique constraint', { code: 'b' }, 409, { code: ['Another row already has this Code.'] }],
    ['a unique index', { mail: 'B@x' }, 409, { mail: ['Another row already has this Mail.'] }],
    ['a row in the trash', { code: 'ours' }, 409, { code: [inTrash] }],
  ];
  // SQLite has no limits of length or size.
  if (engine.name !== 'sqlite') {
    REFUSALS.push(['a long text', { code: 'lengthy' }, 422, { code: refused('Code') }]);
    REFUSALS.push(['a large number', { low: 40_000, high: 50_000 }, 422, { low: refused('Low') }]);
  }

  it.each(REFUSALS)('%s is named in an edit and in a new row', async (_, values, status, errors) => {
    const usual = { code: 'new', mail: 'new@x', high: 2, port: 1 };
    for (const answer of [
      await rows.patch(1, { ...usual, ...values }),
      await rows.create({ ...usual, id: 9, ...values }),
    ])
      expect([answer.status, answer.body.errors]).toEqual([status, errors]);
  });

  it('an import tells of the trash too', async () => {
    const file = 'id,code,kind,port\n10,ours,low,1';
    const { text } = await app.http.post('/datatables/berths/import').type('text/csv').send(file).expect(422);
    expect(text).toContain(inTrash);
  });

  it("tells of the trash only in the caller's scope", async () => {
    expect((await scoped.patch(1, { code: 'ours' })).body.message).toBe(inTrash);
    expect((await scoped.patch(1, { code: 'other' })).body.message).toBe('Another row already has this Code.');
  });

  it.each([
    ['berths/import?_preview=1', 'id,code\n3,new', 'A deleted row in the trash still has this ID.'],
    ['scoped/import', 'id,code\n10,ours', inTrash],
    ['scoped/import', 'id,code\n10,other', 'Another row already has this Code.'],
  ])('%s says of %j: %s', async (path, file, message) => {
    expect((await app.http.post(`/datatables/${path}`).type('text/csv').send(file)).text).toContain(message);
  });

  it("names neither a column that the table lacks, nor another table's namesake", async () => {
    for (const code of ['big', 'port']) expect((await scoped.patch(1, { code }).expect(422)).body.errors).toEqual({});
  });
});
