// One law over old schemas and driver options: what is shown can be found by what is shown, and a term that a column
// cannot hold matches nothing.
import fc from 'fast-check';
import { BooleanColumn, DateColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import pg from 'pg';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { type TestApp, withApp } from '../support/app.js';
import { type Engine, engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { Editable } from '../writes/one-table.js';
import { runs } from './world.js';

interface Kind {
  readonly on?: string;
  readonly column: object;
  /** The column's type in SQL, where the entity does not tell the whole truth. */
  readonly alter?: string;
  readonly shownBy?: () => PropertyDecorator;
  /** As SQL. */
  readonly values: fc.Arbitrary<string>;
}

const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;
const words = (letters: string) =>
  fc
    .array(fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join(' '));
const latin = words("aBé%_ßØ1'").map(quoted);
const among = (...values: string[]) => fc.constantFrom(...values);
const instants = among('2024-05-04 10:00:00', '1999-12-31 23:59:59', '2024-03-31 00:30:00').map(quoted);
const prefix = () => TextColumn({ searchMode: 'prefix' });

const KINDS: Record<string, Kind> = {
  text: { column: { type: 'varchar' }, values: latin },
  inches: { column: { type: 'varchar' }, values: among('9" x 13" tin', '1" pipe', '1 pipe').map(quoted) },
  padded: { on: 'mariadb postgres', column: { type: 'char', length: 20 }, values: latin },
  long: { column: { type: 'text' }, values: words('abé').map((end) => quoted(`${'x'.repeat(3000)} ${end}`)) },
  narrow: { on: 'mariadb', column: { type: 'varchar', charset: 'latin1' }, values: latin },
  narrowPrefix: {
    on: 'mariadb',
    column: { type: 'varchar', charset: 'latin1', collation: 'latin1_german1_ci' },
    shownBy: prefix,
    values: latin,
  },
  threeBytes: { on: 'mariadb', column: { type: 'varchar', charset: 'utf8mb3' }, values: latin },
  anyCase: { on: 'postgres', column: { type: 'varchar' }, alter: 'varchar COLLATE any_case', values: latin },
  anyCasePrefix: {
    on: 'postgres',
    column: { type: 'varchar' },
    alter: 'varchar COLLATE any_case',
    shownBy: prefix,
    values: latin,
  },
  flag: { on: 'sqlite mariadb', column: { type: Boolean }, shownBy: BooleanColumn, values: among('0', '1', '2', '-1') },
  integerFlag: { column: { type: 'int' }, shownBy: BooleanColumn, values: among('0', '1', '7', '-1') },
  code: { column: { type: 'int' }, values: fc.integer({ min: -5, max: 999_999 }).map(String) },
  big: {
    column: { type: 'bigint' },
    shownBy: NumberColumn,
    values: among('1', '9007199254740993', '9007199254740992'),
  },
  exact: {
    on: 'mariadb postgres',
    column: { type: 'decimal', precision: 30, scale: 4 },
    shownBy: NumberColumn,
    values: among('0.1', '12345678901234567890.1234'),
  },
  single: {
    on: 'mariadb',
    column: { type: 'float' },
    shownBy: NumberColumn,
    values: among('2.2', '1.2345678', '16777216', '0'),
  },
  duration: {
    on: 'mariadb',
    column: { type: 'time' },
    shownBy: DateColumn,
    values: among('37:30:00', '-01:15:00', '838:59:59', '24:00:00', '08:00:00').map(quoted),
  },
  zoned: {
    on: 'postgres',
    column: { type: 'timetz' },
    shownBy: DateColumn,
    values: among('10:30:00+02', '23:00:00-05:30').map(quoted),
  },
  interval: { on: 'postgres', column: { type: 'interval' }, values: among('37 hours', '1 year 2 days').map(quoted) },
  instant: { column: { type: Date }, shownBy: DateColumn, values: instants },
  day: {
    on: 'mariadb',
    column: { type: 'date' },
    shownBy: DateColumn,
    values: among('0000-00-00', '0001-01-01', '9999-12-31', '2024-02-29').map(quoted),
  },
  json: {
    column: { type: 'json' },
    values: among('{"a": [1, "b c"]}', '{"fr":"Cr\\u00eape \\/ \\"x\\""}', '{"path": "c:\\\\users"}'),
  },
  jsonb: { on: 'postgres', column: { type: 'jsonb' }, values: among('{"a": [1, "b c"]}', '[true, {"é": null}]') },
};

const FOREIGN = ['😀', 'Čaj', 'дом', '99:99', '99999999999999999999999999999999999'];

/** Reads a `timestamp` in a zone of the app's choice. */
function getTypeParser(type: number) {
  return type === 1114 ? (text: string) => new Date(`${text}-09:30`) : pg.types.getTypeParser(type);
}

const SETUPS: Record<string, { orm?: object; encoding?: string }[]> = {
  sqlite: [{}],
  mariadb: [
    {},
    { orm: { charset: 'UTF8_GENERAL_CI' } },
    { orm: { charset: 'LATIN1_SWEDISH_CI' } },
    {
      orm: {
        dateStrings: true,
        timezone: '+02:00',
        supportBigNumbers: false,
        bigNumberStrings: false,
        extra: { decimalNumbers: true },
      },
    },
  ],
  postgres: [{}, { orm: { parseInt8: true, extra: { types: { getTypeParser } } } }, { encoding: 'LATIN1' }],
};

async function inEncoding(engine: Engine, encoding: string): Promise<Engine> {
  const create = async () => {
    const database = await engine.create();
    const name = new URL(database.url!).pathname.slice(1);
    const admin = await new DataSource({ type: 'postgres', url: process.env.TEST_POSTGRES_URL }).initialize();
    await admin.query(`DROP DATABASE ${name}`);
    await admin.query(`CREATE DATABASE ${name} ENCODING '${encoding}' LOCALE 'C' TEMPLATE template0`);
    await admin.destroy();
    return database;
  };
  return { ...engine, create };
}

async function checkColumn(app: TestApp, key: string, rows: any[]) {
  const found = (filter: unknown) => app.column('rows', 'id', { filter: { [key]: filter } });
  for (const row of rows) {
    const shown = typeof row[key] === 'object' ? JSON.stringify(row[key]) : String(row[key]);
    for (const term of [shown.slice(-40), { search: shown.slice(-40) }]) {
      expect([key, term, await found(term)]).toEqual([key, term, expect.arrayContaining([row.id])]);
    }
    if (key === 'padded')
      expect([shown.trimEnd(), await found({ ends: shown })]).toEqual([shown, expect.arrayContaining([row.id])]);
    if (key === 'code') expect(await found({ search: shown.slice(-2) })).toContain(row.id);
  }
  for (const term of FOREIGN)
    for (const filter of [term, { eq: term }]) expect([key, filter, await found(filter)]).toEqual([key, filter, []]);
  if (key.startsWith('json')) return;
  const walked = [];
  for (let cursor = ''; cursor !== null && walked.length <= rows.length;) {
    const page = await app.list('rows', { sort: `${key}.asc`, per_page: 1, cursor });
    walked.push(page.data[0].id);
    cursor = page.cursors.next;
  }
  expect([key, walked.toSorted()]).toEqual([key, rows.map(({ id }) => id)]);
}

it.each(engines.flatMap((engine) => SETUPS[engine.name]!.map((setup) => ({ engine, setup }))))(
  'what is shown is found on $engine.name with $setup',
  async ({ engine, setup: { orm, encoding } }) => {
    const kinds = Object.entries(KINDS).filter(([, { on }]) => on?.includes(engine.name) ?? true);
    @Entity('old')
    class Old {
      @PrimaryColumn() id: number;
    }
    @Editable(Old)
    class Rows {
      @NumberColumn() id: number;
    }
    for (const [key, { column, shownBy = TextColumn }] of kinds) {
      Column({ ...column, nullable: true })(Old.prototype, key);
      shownBy()(Rows.prototype, key);
    }

    await withApp(
      encoding ? await inEncoding(engine, encoding) : engine,
      { entities: [Old], providers: [Rows], orm },
      async (app) => {
        if (engine.name === 'postgres')
          await app.db.query(
            "CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
          );
        for (const [key, { alter }] of kinds)
          if (alter) await app.db.query(`ALTER TABLE "old" ALTER "${key}" TYPE ${alter}`);
        const asSql = (key: string, value: string) =>
          key.startsWith('json') ? quoted(engine.name === 'mariadb' ? value.replaceAll('\\', '\\\\') : value) : value;
        const rows = fc.array(fc.tuple(...kinds.map(([key, { values }]) => values.map((value) => asSql(key, value)))), {
          minLength: 3,
          maxLength: 3,
        });
        const names = kinds.map(([key]) => app.db.driver.escape(key)).join();

        await fc.assert(
          fc.asyncProperty(rows, async (drawn) => {
            await app.db.manager.clear(Old);
            await app.db.query(
              `INSERT INTO ${app.db.driver.escape('old')} (id, ${names}) VALUES ${drawn.map((row, id) => `(${id}, ${row.join()})`).join()}`,
            );
            const { data } = await app.list('rows');
            for (const [key] of kinds) await checkColumn(app, key, data);
            for (const search of FOREIGN) expect((await app.list('rows', { search })).data).toEqual([]);
            expect((await app.list('rows', 'filter[instant][to]=9999-12-31')).recordsFiltered).toBe(3);
            if (engine.name === 'mariadb')
              expect(
                (await rowsOf(app, 'rows').patch(0, { duration: '138:00:00' }).expect(200)).body.data.duration,
              ).toBe('138:00:00');
          }),
          { ...runs(2), endOnFailure: true },
        );
      },
    );
  },
);

it.each(engines)('refuses more values than a statement takes on $name', (engine) => {
  @Entity()
  class Pet {
    @PrimaryColumn() name: string;
  }
  @Editable(Pet)
  class Pets {
    @TextColumn() name: string;
  }
  const configure = (nest: any) => nest.useBodyParser('json', { limit: '2mb' });
  return withApp(engine, { entities: [Pet], providers: [Pets], configure }, async (app) => {
    const list = Array.from({ length: 1000 }, (_, index) => `n${index}`);
    const columns = Array.from({ length: 70 }, () => ({ data: 'name', columnControl: { list } }));
    expect((await app.http.post('/datatables/rows').send({ columns }).expect(400)).body.message).toMatch(
      /more values than one statement/,
    );
  });
});
