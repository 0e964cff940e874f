import { Action, AsDataTable, DateColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, type Relation } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

describe.each(engines)('actions on $name', (engine) => {
  @Entity()
  class Sensor {
    @PrimaryColumn() id: number;
    @Column() name: string;
    @OneToMany(() => Reading, (reading) => reading.sensor, { cascade: ['remove'] }) readings: Relation<Reading[]>;
  }

  @Entity()
  class Reading {
    @PrimaryColumn({ type: Date, ...(engine.name === 'mariadb' && { precision: 6 }) }) at: Date;
    @Column() note: string;
    @ManyToOne(() => Sensor, (sensor) => sensor.readings) sensor: Relation<Sensor>;
  }

  @AsDataTable(Sensor, { actions: [Action.edit(), Action.delete(), Action.custom('greet', 'greet')] })
  class SensorsTable {
    @TextColumn() name: string;
    private readonly greeting = 'Hello';
    greet(sensor: Sensor) {
      return `${this.greeting}, ${sensor.name}.`;
    }
  }

  @AsDataTable(Reading, {
    actions: [Action.create(), Action.edit(), Action.custom('greet').setEntityClass(Sensor).setIdField('sensor.id')],
  })
  class ReadingsTable {
    @DateColumn() at: Date;
    @TextColumn() note: string;
  }

  const app = useApp(engine, {
    entities: [Sensor, Reading],
    providers: [SensorsTable, ReadingsTable],
    async seed(db) {
      await db.manager.insert(Sensor, { id: 7, name: 'roof' });
      const values = ['1', '2'].map((micro) => `('2024-03-15 10:00:00.12300${micro}', 'micro ${micro}', 7)`);
      await db.query(`INSERT INTO reading (at, note, ${db.driver.escape('sensorId')}) VALUES ${values.join()}`);
    },
  });
  const urlOf = (row: any, action: string) => row.actions.find(({ name }: any) => name === action)?.url;

  it("sends an action to another entity's table, whose method handles it", async () => {
    const [row] = (await app.list('readings')).data;
    expect([urlOf(row, 'greet'), Object.keys(row)]).toEqual([
      '/datatables/sensors/rows/7/actions/greet',
      ['DT_RowId', 'at', 'note', 'actions'],
    ]);
    expect((await app.http.post(urlOf(row, 'greet')).expect(200)).body.message).toBe('Hello, roof.');
  });

  it('edits one of two rows whose keys differ by a microsecond', async () => {
    await app.http
      .post(urlOf((await app.list('readings')).data[1], 'edit'))
      .send({ note: 'edited' })
      .expect(200);
    expect(await app.column('readings', 'note')).toEqual(['micro 1', 'edited']);
  });

  it('creates a row whose key is an instant, once', async () => {
    const create = (note: string) =>
      app.http.post('/datatables/readings/create-form').send({ at: '2025-01-01T08:00:00.250Z', note });
    const { data } = (await create('first').expect(201)).body;
    expect([data.at, urlOf(data, 'greet')]).toEqual(['2025-01-01T08:00:00.250Z', undefined]);
    await create('second').expect(409);
    expect((await app.http.post(urlOf(data, 'edit')).send({ note: 'third' }).expect(200)).body.data.note).toBe('third');
  });

  it('deletes the children that a delete cascades to', async () => {
    await app.db.manager.insert(Sensor, { id: 8, name: 'cellar' });
    await app.db.manager.insert(Reading, { at: new Date('2020-01-01T00:00Z'), note: 'damp', sensor: { id: 8 } });
    await app.http.delete('/datatables/sensors/rows/8').expect(204);
    expect(await app.db.manager.countBy(Reading, { note: 'damp' })).toBe(0);
  });
});
