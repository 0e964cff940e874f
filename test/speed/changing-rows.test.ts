// What the planner remembers, or is told, about a large table may be out of date.
import { AsDataTable, DataTablesService, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, Index, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Sensor {
  @PrimaryColumn() id: number;
  @Index() @Column() place: number;
}

@Entity()
class Reading {
  @PrimaryColumn() id: number;
  @Index() @Column({ length: 700 }) street: string;
  @Index() @ManyToOne(() => Sensor, { nullable: false }) sensor: Sensor;
}

@AsDataTable(Reading, { defaultOrder: [['id', 'asc']], slowRequestMs: 0, statementTimeoutMs: 60_000 })
class ReadingsTable {
  @NumberColumn() id: number;
  @TextColumn() street: string;
  @NumberColumn({ field: 'sensor.place', nulls: 'first' }) place: number;
}

describe.each(engines)('a large table on $name', (engine) => {
  const add = (first: number, count: number, street = 'Grose Gasse', sensor: number | null = 1) =>
    app.db.query(
      `INSERT INTO reading VALUES ${Array.from({ length: count }, (_, index) => `(${first + index}, '${street}', ${sensor})`).join()}`,
    );
  const warnings: string[] = [];
  const app = useApp(engine, {
    entities: [Sensor, Reading],
    providers: [ReadingsTable],
    configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (message) => warnings.push(message) }),
  });
  const lookAgain = () => app.nest.get(DataTablesService).adviseIndexes('readings');

  beforeAll(async () => {
    // As a migration might have made it: without the constraint, and with room for a null.
    const sensorId = app.db.driver.escape('sensorId');
    await app.db.query('DROP TABLE reading');
    await app.db.query(
      `CREATE TABLE reading (id INTEGER PRIMARY KEY, street VARCHAR(700) NOT NULL, ${sensorId} INTEGER)`,
    );
    for (const [name, column] of Object.entries({ by_street: 'street', by_sensor: sensorId }))
      await app.db.query(`CREATE INDEX ${name} ON reading (${column})`);
    await app.db.manager.insert(Sensor, { id: 1, place: 1 });
    await add(1, 6000);
  });
  afterEach(() => app.db.query('DELETE FROM reading WHERE id NOT BETWEEN 1 AND 6000'));

  it.each([5000, 5991, 5999, 6000, 6001, 6040, 99_000])(
    'gives the same far page for a known count of %d',
    async (count) => {
      const page = await app.list('readings', `start=5990&length=3&_counts=later&_knownCount=${count}`);
      expect(page).toMatchObject({ data: [{ id: 5991 }, { id: 5992 }, { id: 5993 }], recordsFiltered: 5994 });
    },
  );

  it.each([
    ['start=5990&length=3', 'from-the-end'],
    ['sort=place.asc', 'related-sort'],
    ['search=gasse', 'first-rows'],
    ['search=avenue', 'few-values'],
  ])('names the plan of %s in the log of a slow request', async (query, plan) => {
    await app.list('readings', query);
    expect(warnings.at(-1)).toContain(`${plan} plan`);
  });

  it('reads a far page rightly after rows have come at either end', async () => {
    const far = () => app.column('readings', 'id', 'start=5990&length=1');
    expect(await far()).toEqual([5991]);
    await add(6001, 20);
    expect(await far()).toEqual([5991]);
    await add(-4, 5);
    expect(await far()).toEqual([5986]);
  });

  it.each([
    ['Große Gasse', 'grosse'],
    ['Grose Gasse 🐈', '🐈'],
  ])('finds %s among few values that the collation calls equal to it', async (street, search) => {
    await add(7000, 1, street.replace('🐈', '🐕').replace('ß', 's'));
    await add(7001, 1, street);
    await lookAgain();
    expect(await app.column('readings', 'id', { search })).toEqual([7001]);
  });

  it('sorts listed rows by the whole of a long text, as its index does', async () => {
    await add(7000, 1, `${'z'.repeat(690)}b`);
    await add(7001, 1, `${'z'.repeat(690)}a`);
    expect(await app.column('readings', 'id', 'sort=street.desc&per_page=2')).toEqual([7000, 7001]);
    expect(await app.column('readings', 'id', 'sort=street.asc&search=zzz')).toEqual([7001, 7000]);
  });

  it('does not round a fraction to find it in the index of whole numbers', async () => {
    expect((await app.list('readings', 'filter[place][ne]=1.1')).recordsFiltered).toBe(6000);
  });

  it.each([404, null])('sorts a row whose related key is %s from the moment that it is there', async (sensor) => {
    const first = () => app.column('readings', 'id', 'sort=place.asc&per_page=1');
    await lookAgain();
    expect(await first()).toEqual([1]);
    await add(7000, 1, 'Lost', sensor);
    expect(await first()).toEqual([7000]);
  });
});
