import { Action, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  BeforeUpdate,
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  TableInheritance,
  VersionColumn,
} from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

const rename = Action.custom<any>('rename', async (entity, { manager }) => {
  await manager.getRepository(entity.constructor).save(Object.assign(entity, { name: 'by action' }));
});

describe.each(engines)('what a save leaves alone on $name', (engine) => {
  describe('a foreign key of two columns, one of them the tenant', () => {
    @Entity()
    class Folder {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
      @Column() name: string;
    }

    @Entity()
    class Sheet {
      @PrimaryColumn() id: number;
      @Column() name: string;
      @Column({ nullable: true }) tenant: number;
      @Column({ nullable: true }) folderId: number;
      @ManyToOne(() => Folder)
      @JoinColumn([
        { name: 'tenant', referencedColumnName: 'tenant' },
        { name: 'folderId', referencedColumnName: 'id' },
      ])
      folder: Folder;
    }

    @Editable(Sheet, rename)
    class Sheets {
      @TextColumn() name: string;
      @RelationColumn() folder: Folder;
    }

    it('keeps the tenant through an edit, an action, and choosing and clearing the relation', () =>
      withTable(engine, Sheets, [Folder, Sheet], async ({ rows, manager }) => {
        await manager.insert(Folder, { tenant: 7, id: 2, name: 'Plans' });
        await manager.insert(Sheet, { id: 1, name: 'a', tenant: 7 });
        const stored = () => manager.findOneBy(Sheet, { id: 1 });
        await rows.patch(1, { name: 'b' }).expect(200);
        await rows.act(1, 'rename').expect(200);
        expect(await stored()).toMatchObject({ name: 'by action', tenant: 7, folderId: null });
        await rows.patch(1, { folder: '7~2' }).expect(200);
        expect(await stored()).toMatchObject({ tenant: 7, folderId: 2 });
        await rows.patch(1, { folder: null }).expect(200);
        expect(await stored()).toMatchObject({ tenant: 7, folderId: null });
      }));
  });

  describe('an invoice with deleted lines and tags, and a key that dangles', () => {
    @Entity()
    class Label {
      @PrimaryColumn() id: number;
      @Column({ unique: true }) name: string;
      @DeleteDateColumn() deletedAt: Date;
    }

    @Entity()
    class Invoice {
      @PrimaryColumn() id: number;
      @Column() name: string;
      @Column({ default: 0 }) total: number;
      @Column({ default: 0 }) heard: number;
      @Column({ nullable: true }) authorId: number;
      @ManyToOne(() => Label, { createForeignKeyConstraints: false }) author: Label;
      @OneToMany(() => Line, (line) => line.invoice, { eager: true, cascade: true }) lines: any[];
      @ManyToMany(() => Label, { eager: true }) @JoinTable() tags: Label[];
      @ManyToMany(() => Label)
      @JoinTable({ name: 'by_name', inverseJoinColumn: { name: 'label', referencedColumnName: 'name' } })
      named: Label[];

      @BeforeUpdate() hear() {
        this.heard = this.lines.length;
      }
    }

    @Entity()
    class Line {
      @PrimaryColumn() id: number;
      @Column() amount: number;
      @VersionColumn() version: number;
      @ManyToOne(() => Invoice, (invoice) => invoice.lines, { orphanedRowAction: 'delete' }) invoice: Invoice;
      @ManyToOne(() => Label, { eager: true }) label: Label;
      @DeleteDateColumn() deletedAt: Date;
    }

    @Editable(Invoice, rename)
    class Invoices {
      @TextColumn() name: string;
      @NumberColumn({ readOnly: true }) total: number;
      @TextColumn({ field: 'author.name' }) author: string;
      @RelationColumn() named: Label[];

      beforeSave(invoice: Invoice) {
        invoice.lines[0].amount += 1;
        invoice.total = invoice.lines.reduce((sum, line) => sum + line.amount, 0);
      }
    }

    it('shows hooks only the live rows, and keeps the others linked', () =>
      withTable(engine, Invoices, [Label, Invoice, Line], async ({ rows, manager }) => {
        const labels = await manager.save(Label, [
          { id: 1, name: 'live' },
          { id: 2, name: 'gone' },
        ]);
        await manager.save(Invoice, { id: 1, name: 'a', authorId: 77, tags: labels, named: [labels[0]!] });
        await manager.insert(Line, [
          { id: 1, amount: 10, invoice: { id: 1 }, label: { id: 2 } },
          { id: 2, amount: 500, invoice: { id: 1 }, deletedAt: new Date() },
        ]);
        await manager.softDelete(Label, 2);

        expect((await rows.patch(1, { name: 'b' }).expect(200)).body.data.total).toBe(11);
        await rows.act(1, 'rename').expect(200);
        await rows.patch(1, { named: [] }).expect(422);

        await manager.restore(Label, 2);
        const invoice = await manager.findOne(Invoice, { where: { id: 1 }, relations: { named: true } });
        expect(invoice).toMatchObject({ name: 'by action', heard: 1, authorId: 77, named: [{ id: 1 }] });
        expect(invoice!.tags).toHaveLength(2);
        expect(
          await manager.find(Line, { withDeleted: true, loadRelationIds: true, order: { id: 'ASC' } }),
        ).toMatchObject([
          { amount: 11, invoice: 1, label: 2 },
          { amount: 500, invoice: 1, version: 1 },
        ]);
      }));
  });

  describe('a table of several classes', () => {
    @Entity()
    @TableInheritance({ column: { type: 'varchar', name: 'kind' } })
    class Pet {
      @PrimaryColumn() id: number;
    }

    @ChildEntity()
    class Cat extends Pet {
      @Column({ nullable: true }) lives: number;
    }

    @ChildEntity()
    class Dog extends Pet {}

    @Editable(Pet)
    class Pets {
      @NumberColumn() lives: number;
    }

    it("refuses a value for another class's column", () =>
      withTable(engine, Pets, [Pet, Cat, Dog], async ({ rows, manager }) => {
        await manager.save([manager.create(Cat, { id: 1 }), manager.create(Dog, { id: 2 })]);
        expect((await rows.patch(1, { lives: 8 }).expect(200)).body.data.lives).toBe(8);
        expect((await rows.patch(2, { lives: 8 }).expect(422)).body.errors).toEqual({
          lives: ['Lives does not apply to this kind of row.'],
        });
      }));
  });
});
