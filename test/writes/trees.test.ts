import { RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  Tree,
  TreeChildren,
  TreeParent,
} from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('rows that hold rows on $name', (engine) => {
  it.each(['closure-table', 'materialized-path', 'nested-set'] as const)('a %s tree stays whole', async (kind) => {
    @Entity()
    @Tree(kind)
    class Branch {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
      @TreeParent() parent: Branch;
      @TreeChildren() children: Branch[];
    }

    @Editable(Branch)
    class Branches {
      @TextColumn() name: string;
      @RelationColumn() parent: Branch;
      @RelationColumn() children: Branch[];
    }

    await withTable(engine, Branches, [Branch], async ({ rows, manager }) => {
      const below = async (id: number) => {
        const found = await manager.getTreeRepository(Branch).findDescendants({ id } as Branch);
        return found.map((branch) => branch.id).sort();
      };
      for (const parent of [null, 1, 1, 2]) await rows.create({ name: 'x', parent }).expect(201);
      await rows.patch(1, { name: 'root' }).expect(200);
      for (const parent of [2, 4]) {
        expect((await rows.patch(2, { parent }).expect(422)).body.errors).toEqual({
          parent: ['Parent cannot be this row or one below it.'],
        });
      }
      await rows.patch(3, { children: [4] }).expect(422);
      await rows.patch(2, { parent: 3 }).expect(200);
      expect([await below(1), await below(3)]).toEqual([
        [1, 2, 3, 4],
        [2, 3, 4],
      ]);
      await rows.create({ name: 'second root' }).expect(kind === 'nested-set' ? 409 : 201);
    });
  });

  it('a list cannot change rows that the caller may not edit', async () => {
    @Entity()
    class Worker {
      @PrimaryColumn() id: number;
      @Column({ default: 'open' }) state: string;
      @ManyToOne(() => Worker, (worker) => worker.staff) boss: Worker;
      @OneToMany(() => Worker, (worker) => worker.boss) staff: Worker[];
    }

    @Editable(Worker)
    class Workers {
      @RelationColumn({ offer: 'all' }) staff: Worker[];

      scope(query: any) {
        query.where("root.state <> 'hidden'");
      }

      can(_: string, worker: Worker) {
        return worker.state !== 'locked';
      }
    }

    await withTable(engine, Workers, [Worker], async ({ rows, manager }) => {
      await manager.insert(Worker, [{ id: 1 }, { id: 2, state: 'locked' }, { id: 3 }]);
      await manager.insert(Worker, [
        { id: 4, state: 'hidden', boss: { id: 1 } },
        { id: 5, boss: { id: 2 } },
        { id: 6, boss: { id: 3 } },
      ]);
      // Dropping a row out of scope, taking a locked row, and taking a row away from a locked one.
      for (const staff of [[], [4, 2], [4, 5]]) {
        expect((await rows.patch(1, { staff }).expect(422)).body.errors).toEqual({
          staff: ['Staff would change a row that you may not edit.'],
        });
      }
      await rows.patch(1, { staff: [4, 6] }).expect(200);
      const all = await manager.find(Worker, { loadRelationIds: true, order: { id: 'ASC' } });
      expect(all.map(({ boss }) => boss)).toEqual([null, null, null, 1, 2, 1]);
    });
  });
});
