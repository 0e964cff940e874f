import { setTimeout as pause } from 'node:timers/promises';
import { IsDefined } from 'class-validator';
import { Action, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  AfterLoad,
  BeforeRemove,
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
} from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('hooks that work on related rows on $name', (engine) => {
  let work: (order: any, context: any) => unknown;

  @Entity()
  class Tax {
    @PrimaryColumn() id: number;
    @DeleteDateColumn() deletedAt: Date;
  }

  @Entity()
  class Client {
    @PrimaryColumn() id: number;
    @Column({ default: 0 }) visits: number;
    @ManyToOne(() => Tax, { eager: true }) tax: Tax;
  }

  @Entity()
  class Purchase {
    @PrimaryColumn() id: number;
    @Column({ default: '' }) name: string;
    @Column({ nullable: true }) clientId: number;
    @ManyToOne(() => Client, { cascade: true }) @IsDefined() client: Client;
    @OneToMany(() => Part, (part) => part.purchase, { cascade: true, eager: true }) parts: any[];
    @ManyToMany(() => Tax) @JoinTable() taxes: Tax[];
    @ManyToMany(() => Tax, { lazy: true }) @JoinTable({ name: 'waivers' }) waived: Promise<Tax[]>;
  }

  @Entity()
  class Part {
    @PrimaryColumn() id: number;
    @Column({ default: 0 }) quantity: number;
    @ManyToOne(() => Purchase, (purchase) => purchase.parts, { orphanedRowAction: 'delete' }) purchase: Purchase;
  }

  const act = Action.custom('act', (order, context) => work(order, context));

  @Editable(Purchase, act)
  class Purchases {
    @TextColumn() name: string;
    @NumberColumn() clientId: number;
    @RelationColumn() client: Client;
    @RelationColumn() taxes: Tax[];

    beforeSave(order: Purchase, context: any) {
      return work(order, context);
    }
  }

  const withPurchase = (use: Parameters<typeof withTable>[3]) =>
    withTable(engine, Purchases, [Tax, Client, Purchase, Part], async (tools) => {
      const { manager } = tools;
      await manager.insert(Tax, [{ id: 1 }, { id: 2 }, { id: 3 }]);
      await manager.insert(Client, [{ id: 1 }, { id: 2, tax: { id: 3 } }]);
      await manager.save(Purchase, { id: 1, clientId: 1, parts: [{ id: 1 }] });
      await use(tools);
    });

  it('keeps what was written to them after they were loaded', () =>
    withPurchase(async ({ rows, manager }) => {
      work = async (_, { manager: inside }) => {
        await inside.increment(Client, { id: 1 }, 'visits', 1);
        await inside.increment(Part, { id: 1 }, 'quantity', 1);
        await inside.insert(Part, { id: 2, purchase: { id: 1 } });
        await inside.createQueryBuilder().relation(Purchase, 'taxes').of(1).add(2);
      };
      const { data } = (await rows.patch(1, { taxes: [1] }).expect(200)).body;
      expect(data.taxes).toMatchObject([{ id: 1 }, { id: 2 }]);
      expect((await manager.findOneBy(Client, { id: 1 }))!.visits).toBe(1);
      expect(await manager.find(Part, { order: { id: 'ASC' } })).toMatchObject([{ quantity: 1 }, { id: 2 }]);
    }));

  it('saves what a handler changes, however often it saves', () =>
    withPurchase(async ({ rows, manager }) => {
      work = async (order, { manager: inside }) => {
        for (const quantity of [5, 0]) {
          order.parts[0].quantity = quantity;
          await inside.save(order);
        }
        order.parts.push({ id: 7, quantity: 7 });
        await inside.save(Object.assign(order, { clientId: 2 }));
      };
      expect((await rows.act(1, 'act').expect(200)).body.data.client.id).toBe(2);
      expect((await manager.find(Part, { order: { id: 'ASC' } })).map(({ quantity }) => quantity)).toEqual([0, 7]);
    }));

  it.each(['client', 'clientId'])('gives a row chosen by %s with its eager relations', (key) =>
    withPurchase(async ({ rows }) => {
      work = (order) => (order.name = `tax ${order.client.tax.id}`);
      expect((await rows.patch(1, { [key]: 2 }).expect(200)).body.data).toMatchObject({ name: 'tax 3', clientId: 2 });
    }),
  );

  it('does not take reading a lazy list for changing it', () =>
    withPurchase(async ({ rows, manager }) => {
      const waived = () => manager.createQueryBuilder().relation(Purchase, 'waived').of(1);
      await waived().add([1, 2]);
      await manager.softDelete(Tax, 2);
      work = async (order) => (order.name = `${(await order.waived).length} waived`);
      expect((await rows.patch(1, { name: 'x' }).expect(200)).body.data.name).toBe('1 waived');
      await manager.restore(Tax, 2);
      expect(await waived().loadMany()).toHaveLength(2);
    }));

  it('leaves eager lists for listeners to read', async () => {
    @Entity()
    class Album {
      @PrimaryColumn() id: number;
      @OneToMany(() => Photo, (photo) => photo.album, { cascade: true, eager: true }) photos: any[];
      @ManyToMany(() => Tax) @JoinTable() taxes: Tax[];
      size: number;

      @BeforeRemove() tidy() {
        this.size = this.photos.length;
      }
    }

    @Entity()
    class Photo {
      @PrimaryColumn() id: number;
      @ManyToOne(() => Album, (album) => album.photos) album: Album;
    }

    @Editable(Album)
    class Albums {
      @RelationColumn() taxes: Tax[];
    }

    const seed = ({ manager }: any) => manager.insert(Album, { id: 1 });
    await withTable(engine, Albums, [Tax, Album, Photo], async (tools) => {
      await seed(tools);
      await tools.rows.remove(1).expect(204);
    });
    AfterLoad()(Album.prototype, 'tidy');
    await withTable(engine, Albums, [Tax, Album, Photo], async (tools) => {
      await seed(tools);
      expect((await tools.rows.form(1)).fields).toMatchObject([{ name: 'taxes', value: [] }]);
    });
  });

  it('moves a row by a foreign key that shares a column with its primary key', async () => {
    @Entity()
    class Drawer {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
    }

    @Entity()
    class Paper {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
      @Column({ nullable: true }) drawerId: number;
      @ManyToOne(() => Drawer)
      @JoinColumn([
        { name: 'tenant', referencedColumnName: 'tenant' },
        { name: 'drawerId', referencedColumnName: 'id' },
      ])
      drawer: Drawer;
    }

    @Editable(Paper)
    class Papers {
      @NumberColumn() drawerId: number;
      @RelationColumn() drawer: Drawer;
    }

    await withTable(engine, Papers, [Drawer, Paper], async ({ rows, manager }) => {
      await manager.insert(Drawer, { tenant: 1, id: 5 });
      await manager.insert(Paper, { tenant: 1, id: 2 });
      expect((await rows.patch('1~2', { drawerId: 5 }).expect(200)).body.data.drawer.id).toBe('1~5');
    });
  });

  it('checks each row of a bulk action as it is once its lock is won', async () => {
    @Entity()
    class Payout {
      @PrimaryColumn() id: number;
      @Column({ default: false }) paid: boolean;
    }

    let started: () => void;
    const paying = new Promise<void>((resolve) => (started = resolve));
    const pay = Action.custom<Payout>('pay', async (payout, { manager }) => {
      await manager.save(Object.assign(payout, { paid: true }));
      started();
      // Long enough for the bulk action to read its first row and wait for this one.
      await pause(500);
    });

    @Editable(Payout, pay.displayIf('paid', false).bulk())
    class Payouts {
      @NumberColumn() id: number;
    }

    await withTable(engine, Payouts, [Payout], async ({ app, rows, manager }) => {
      await manager.insert(Payout, [{ id: 1 }, { id: 2 }]);
      const single = rows.act(2, 'pay').then(({ status }) => status);
      await paying;
      await app.http
        .post('/datatables/rows/bulk/pay')
        .send({ ids: [1, 2] })
        .expect(403);
      expect(await single).toBe(200);
    });
  });
});
