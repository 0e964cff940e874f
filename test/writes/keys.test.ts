import { Action, AsDataTable, NumberColumn, TextColumn } from 'nestjs-datatables';
import {
  BeforeUpdate,
  ChildEntity,
  Column,
  Entity,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';

@Entity()
class Seat {
  @PrimaryColumn() hall: string;
  @PrimaryColumn() place: number;
  @Column() name: string;
}

@Entity()
class Big {
  @PrimaryColumn('bigint') id: string;
  @Column() name: string;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Pet {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Seat) seat: Seat;
}

@ChildEntity()
class Dog extends Pet {
  @Column({ nullable: true }) tag: string;
  @BeforeUpdate() engrave() {
    this.tag = this.name;
  }
}

const actions = [Action.detail(), Action.edit(), Action.create(), Action.delete()];

@AsDataTable(Seat, { actions })
class SeatsTable {
  @TextColumn() hall: string;
  @NumberColumn() place: number;
  @TextColumn() name: string;
}

@AsDataTable(Big, { actions })
class BigsTable {
  @NumberColumn() id: string;
  @TextColumn() name: string;
}

@AsDataTable(Pet, { actions })
class PetsTable {
  @TextColumn() name: string;
}

describe.each(engines)('writing by key on $name', (engine) => {
  const app = useApp(engine, { entities: [Seat, Big, Pet, Dog], providers: [SeatsTable, BigsTable, PetsTable] });

  test.each([
    ['seats', { hall: 'a/b,é%', place: 2 }, { hall: 'a/b,é%', place: 3 }],
    ['bigs', { id: '9007199254740993' }, { id: '9007199254740992' }],
  ])('a write to one of the %s leaves its neighbour', async (table, key, neighbour) => {
    const rows = rowsOf(app, table);
    await rows.create({ ...neighbour, name: 'other' }).expect(201);
    const id = (await rows.create({ ...key, name: 'old' }).expect(201)).body.data.DT_RowId;
    await rows.create({ ...key, name: 'again' }).expect(409);
    expect((await rows.patch(id, { name: 'new' }).expect(200)).body.data).toMatchObject({ ...key, name: 'new' });
    await rows.remove(id).expect(204);
    expect((await app.list(table)).data).toMatchObject([{ ...neighbour, name: 'other' }]);
  });

  test('a row of a subclass keeps its class and runs its listeners', async () => {
    const { id } = await app.db.manager.save(app.db.manager.create(Dog, { name: 'Rex' }));
    await rowsOf(app, 'pets').patch(id, { name: 'Max' }).expect(200);
    expect(await app.db.manager.findOneBy(Dog, { id })).toMatchObject({ name: 'Max', tag: 'Max' });
  });

  test('deleting a row that others refer to is a readable 409', async () => {
    const seats = rowsOf(app, 'seats');
    const seat = { hall: 'z', place: 1, name: 'taken' };
    const id = (await seats.create(seat)).body.data.DT_RowId;
    await app.db.manager.insert(Dog, { name: 'Bo', seat });
    expect((await seats.remove(id).expect(409)).body.message).toMatch(/Other rows still refer/);
  });

  test.each(['x', '1.5', '99999999999999999999'])('the id %s is a 404', async (id) => {
    expect((await rowsOf(app, 'pets').patch(id, { name: 'x' })).status).toBe(404);
  });
});
