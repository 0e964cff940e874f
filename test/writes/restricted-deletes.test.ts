import { Action, AsDataTable, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';

describe.each(engines)('a delete that a foreign key restricts on $name', (engine) => {
  @Entity()
  class Estate {
    @PrimaryColumn() id: number;
    @OneToMany(() => Flat, (flat) => flat.estate, { cascade: true }) flats: any[];
    @OneToMany(() => Plan, (plan) => plan.estate, { cascade: true, eager: true }) plans: any[];
    @OneToMany(() => Claim, (claim) => claim.estate, { cascade: true }) claims: any[];
    @ManyToMany('Agent', 'estates') agents: any[];
    @ManyToOne(() => Estate, { onDelete: 'RESTRICT', createForeignKeyConstraints: false }) partOf: any;
  }

  @Entity()
  class Flat {
    @PrimaryColumn() id: number;
    @Column({ default: '' }) name: string;
    @DeleteDateColumn() deleted: Date;
    @ManyToOne(() => Estate, (estate) => estate.flats) estate: Estate;
    @OneToMany(() => Lease, (lease) => lease.flat, { cascade: true }) leases: any[];
    @OneToOne(() => Deed, (deed) => deed.flat, { cascade: true }) deed: any;
  }

  @Entity()
  class Lease {
    @PrimaryColumn() id: number;
    @DeleteDateColumn() deleted: Date;
    @ManyToOne(() => Flat, (flat) => flat.leases, { onDelete: 'RESTRICT' }) flat: Flat;
  }

  @Entity()
  class Deed {
    @PrimaryColumn() id: number;
    @OneToOne(() => Flat, (flat) => flat.deed, { onDelete: 'NO ACTION' }) @JoinColumn() flat: Flat;
  }

  @Entity()
  class Plan {
    @PrimaryColumn() id: number;
    @ManyToOne(() => Estate, (estate) => estate.plans, { onDelete: 'RESTRICT' }) estate: Estate;
  }

  @Entity()
  class Claim {
    @PrimaryColumn() id: number;
    @ManyToOne(() => Estate, (estate) => estate.claims, { onDelete: 'RESTRICT', createForeignKeyConstraints: false })
    estate: Estate;
  }

  @Entity()
  class Survey {
    @PrimaryColumn() id: number;
    @ManyToOne(() => Estate, { onDelete: 'RESTRICT', createForeignKeyConstraints: false }) estate: Estate;
  }

  @Entity()
  class Agent {
    @PrimaryColumn() id: number;
    @ManyToMany(() => Estate) @JoinTable() estates: Estate[];
  }

  @AsDataTable(Estate, { name: 'estates', actions: [Action.delete().bulk()] })
  class Estates {
    @RelationColumn() claims: Claim[];
  }

  const destroy = Action.custom<Flat>('destroy', async (flat, { manager }) => {
    await manager.remove(flat).catch(() => manager.remove(flat));
  });

  @AsDataTable(Flat, { name: 'flats', actions: [destroy, Action.delete(), Action.purge().bulk()] })
  class Flats {
    @TextColumn() name: string;
    @RelationColumn() leases: Lease[];
  }

  const app = useApp(engine, {
    entities: [Estate, Flat, Lease, Deed, Plan, Claim, Survey, Agent],
    providers: [Estates, Flats],
  });
  const estates = rowsOf(app, 'estates');
  const exists = (entity: any, id: number) => app.db.manager.exists(entity, { where: { id }, withDeleted: true });

  it.each<[string, any, number, object]>([
    ['two steps down a cascade', Lease, 1, { flats: [{ id: 1, leases: [{ id: 1 }] }] }],
    ['in the trash', Lease, 2, { flats: [{ id: 2, leases: [{ id: 2, deleted: new Date() }] }] }],
    ['one-to-one, with NO ACTION', Deed, 3, { flats: [{ id: 3, deed: { id: 3 } }] }],
    ['shown in a column, with no constraint in the database', Claim, 4, { claims: [{ id: 4 }] }],
    ['in an eager list', Plan, 6, { plans: [{ id: 6 }] }],
  ])('is refused for a row that is %s', async (_, entity, id, children) => {
    await app.db.manager.save(Estate, [{ id, ...children }, { id: id + 100 }]);
    await estates.remove(id).expect(409);
    await estates.bulk('delete', { ids: [id + 100, id] }).expect(409);
    expect([await exists(entity, id), await exists(Estate, id), await exists(Estate, id + 100)]).toEqual([
      true,
      true,
      true,
    ]);
  });

  it('lets a row into the trash, and refuses its purge', async () => {
    await app.db.manager.save(Flat, { id: 5, leases: [{ id: 5 }] });
    await rowsOf(app, 'flats').remove(5).expect(204);
    await app.http.delete('/datatables/flats/rows/5/purge').expect(409);
    await rowsOf(app, 'flats')
      .bulk('purge', { ids: [5] })
      .expect(409);
    expect(await exists(Lease, 5)).toBe(true);
  });

  it("refuses a handler's remove, also when it tries again", async () => {
    await app.db.manager.save(Flat, { id: 9, deed: { id: 9 } });
    await rowsOf(app, 'flats').act(9, 'destroy').expect(409);
    expect(await exists(Deed, 9)).toBe(true);
  });

  it('is refused for a row that refers to it with no cascade, constraint or inverse side', async () => {
    await app.db.manager.save(Survey, { id: 7, estate: await app.db.manager.save(Estate, { id: 7 }) });
    await estates.remove(7).expect(409);
    await app.db.manager.delete(Survey, 7);
    await estates.remove(7).expect(204);
  });

  it('lets rows that refer to each other go together, but not alone', async () => {
    await app.db.manager.save(Estate, { id: 11, partOf: await app.db.manager.save(Estate, { id: 10 }) });
    await estates.remove(10).expect(409);
    await estates.bulk('delete', { ids: [11, 10] }).expect(200);
  });

  it('goes ahead without such rows, also past a many-to-many relation whose owner does not name this side', async () => {
    await app.db.manager.save(Agent, {
      id: 8,
      estates: [await app.db.manager.save(Estate, { id: 8, flats: [{ id: 8 }] })],
    });
    await estates.remove(8).expect(204);
    expect([await exists(Flat, 8), await app.db.query('SELECT * FROM agent_estates_estate')]).toEqual([false, []]);
  });
});
