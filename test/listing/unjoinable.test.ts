import { Action, AsDataTable, DateColumn, Filter, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToMany, ManyToOne, OneToMany, OneToOne, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';

@Entity()
class Pilot {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column() hours: number;
  @Column() born: Date;
  @OneToOne(() => Plane, (plane) => plane.captain) flies: unknown;
}

@Entity()
class Plane {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @OneToOne(() => Pilot) owner: Pilot;
  @OneToOne(() => Pilot, (pilot) => pilot.flies) captain: Pilot;
  @ManyToMany(() => Pilot) crew: Pilot[];
  @OneToMany(() => Pilot, (pilot) => pilot.name) pupils: Pilot[];
  @ManyToOne(() => Pilot) tester: Pilot;
}

class Handover {
  @RelationColumn() owner: Pilot;
}

@AsDataTable(Plane, {
  name: 'planes',
  filters: [Filter.numberRange('flown', { field: 'owner.hours' })],
  actions: [
    Action.detail(),
    Action.create(),
    Action.edit(),
    Action.delete(),
    Action.custom('hand', (_, { input }) => (input as Handover).owner.name).withInput(Handover),
  ],
})
class Planes {
  @TextColumn() name: string;
  @RelationColumn({ editInPlace: true, listOptions: true }) owner: unknown;
  @RelationColumn({ label: ['name', 'hours'] }) captain: unknown;
  @RelationColumn() crew: unknown;
  @RelationColumn() pupils: unknown;
  @RelationColumn({ label: ['name', 'flies.name'] }) tester: unknown;
  @DateColumn({ field: 'owner.born' }) born: unknown;
  @NumberColumn({ field: 'crew', aggregate: 'count' }) heads: unknown;
  @NumberColumn({ field: 'crew.hours', aggregate: 'sum', summary: 'sum' }) hours: unknown;
}

const EMPTY = ['owner', 'captain', 'crew', 'pupils', 'born', 'heads', 'hours'];

describe.each(engines)('relations that cannot be joined, on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Pilot, Plane],
    providers: [Planes],
    async seed({ manager }) {
      await manager.insert(Pilot, { name: 'Amy', hours: 3, born: new Date(0) });
      await manager.insert(Plane, { name: 'Moth', tester: { id: 1 } });
    },
  });
  const rows = rowsOf(app, 'planes');

  it('are empty', async () => {
    const nothing = Object.fromEntries(EMPTY.map((key) => [key, null]));
    expect((await app.list('planes')).data).toMatchObject([{ ...nothing, tester: { label: 'Amy' } }]);
    await app.http.get('/datatables/planes/options/owner').expect(200);
  });

  it('can be sorted by and searched in', async () => {
    for (const query of ['search=moth', ...EMPTY.map((key) => `sort=${key}`)])
      expect([query, await app.column('planes', 'name', query)]).toEqual([query, ['Moth']]);
    for (const query of ['search=3', 'filter[owner]=Amy', 'filter[born][gte]=1960-01-01', 'filter[flown][gte]=1'])
      expect([query, await app.column('planes', 'name', query)]).toEqual([query, []]);
  });

  it('are in no form, and hinder no save', async () => {
    expect((await rows.form(1)).fields.map(({ name }) => name)).toEqual(['name', 'tester']);
    await rows.create({ name: 'Cub' }).expect(201);
    await rows.patch(2, { owner: 1 }).expect(422);
    await rows.patch(2, { name: 'Gull' }).expect(200);
    await app.http.delete('/datatables/planes/rows/2').expect(204);
  });

  it("still give an action's picker its rows", async () => {
    expect((await rows.act(1, 'hand').send({ input: { owner: 1 } })).body.message).toBe('Amy');
  });
});
