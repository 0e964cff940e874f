import { Action, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  CreateDateColumn,
  Entity,
  type EntityManager,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';
import { Editable } from './one-table.js';

describe.each(engines)('objects that look like the loaded entity on $name', (engine) => {
  @Entity()
  class Label {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
  }

  @Entity()
  class Pen {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
    @CreateDateColumn() created: Date;
    @ManyToOne(() => Label, { cascade: true }) brand: Label;
    @ManyToMany(() => Label) @JoinTable() tags: Label[];
  }

  let handler: (pen: Pen, manager: EntityManager) => Promise<unknown>;

  @Editable(Pen, Action.custom<Pen>('run', (pen, { manager }) => handler(pen, manager)))
  class Pens {
    @TextColumn() name: string;
    @RelationColumn() brand: Label;
    @RelationColumn() tags: Label[];
  }

  const app = useApp(engine, {
    entities: [Label, Pen],
    providers: [Pens],
    async seed({ manager }) {
      const [brand, sale] = await manager.save(Label, [{ name: 'Acme' }, { name: 'Sale' }]);
      await manager.save(Pen, { name: 'Red', brand, tags: [sale] });
      await manager.save(Pen, { name: 'Blue' });
    },
  });
  const run = (work: typeof handler) => ((handler = work), rowsOf(app, 'rows').act(1, 'run'));
  const find = (manager: EntityManager, id: number) =>
    manager.findOneOrFail(Pen, { where: { id }, relations: { brand: true, tags: true } });

  it("updates another row that is given the entity's list", async () => {
    await run(async ({ tags }, manager) => manager.save(Pen, { ...(await find(manager, 2)), tags })).expect(200);
    expect(await app.db.manager.count(Pen)).toBe(2);
    expect(await find(app.db.manager, 2)).toMatchObject({ name: 'Blue', tags: [{ name: 'Sale' }] });
  });

  it('leaves a row that was found again to TypeORM', async () => {
    await run(async ({ id, name }, manager) => {
      await manager.update(Pen, id, { name: 'Changed' });
      await manager.save(Pen, { ...(await find(manager, id)), name });
    }).expect(200);
    expect((await find(app.db.manager, 1)).name).toBe('Red');
  });

  it('marks the entity in a way that JSON, its keys and toEqual do not show', async () => {
    const views = (pen: Pen) => [{ ...pen }, JSON.stringify(pen), Object.keys(pen)];
    let seen: unknown;
    await run(async (pen) => void (seen = views(pen))).expect(200);
    expect(seen).toEqual(views(await find(app.db.manager, 1)));
  });

  it('refuses a loaded row that was given the key of another', async () => {
    await run((pen, manager) => manager.save(manager.merge(Pen, pen, { brand: { id: 2 } }))).expect(409);
    expect((await app.db.manager.find(Label, { order: { id: 'ASC' } })).map(({ name }) => name)).toEqual([
      'Acme',
      'Sale',
    ]);
  });
});
