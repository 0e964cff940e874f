import { NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  ChildEntity,
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  Tree,
  TreeChildren,
  TreeParent,
} from 'typeorm';
import { engines } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('writes to odd entities on $name', (engine) => {
  it('gives a new row the discriminator that a hook chose', () => {
    class Home {
      @Column({ nullable: true }) city: string;
    }
    @Entity()
    @TableInheritance({ column: { type: 'varchar', name: 'kind' } })
    class Pet {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
      @Column() kind: string;
      @Column(() => Home) home: Home;
    }
    @ChildEntity('dog')
    class Dog extends Pet {}
    @Editable(Pet)
    class Pets {
      @TextColumn() name: string;
      @TextColumn({ field: 'home.city' }) city: string;
      beforeSave = (pet: Pet) => void (pet.kind = 'dog');
    }
    return withTable(engine, Pets, [Pet, Dog], async ({ rows, manager }) => {
      await rows.create({ name: 'Rex', city: 'Gap' }).expect(201);
      expect(await manager.find(Dog)).toMatchObject([{ name: 'Rex', home: { city: 'Gap' } }]);
    });
  });

  it.each(['materialized-path', 'closure-table', 'nested-set'] as const)(
    'keeps a foreign key from moving a row of a %s below itself',
    (kind) => {
      @Entity()
      @Tree(kind)
      class Folder {
        @PrimaryGeneratedColumn() id: number;
        @Column({ nullable: true }) parentId: number;
        @TreeParent() parent: Relation<Folder>;
        @TreeChildren() children: Relation<Folder>[];
      }
      @Editable(Folder)
      class Folders {
        @NumberColumn() parentId: number;
      }
      return withTable(engine, Folders, [Folder], async ({ rows }) => {
        for (const parentId of [null, 1, 2, 3]) await rows.create({ parentId }).expect(201);
        for (const parentId of [2, 4]) {
          const { body } = await rows.patch(2, { parentId }).expect(422);
          expect(body.message).toBe('Parent cannot be this row or one below it.');
        }
        await rows.patch(4, { parentId: 1 }).expect(200);
      });
    },
  );

  it('changes either of two relations on one column', () => {
    @Entity()
    class Photo {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
    }
    @Entity()
    class Video {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
    }
    @Entity()
    class Remark {
      @PrimaryGeneratedColumn() id: number;
      @Column({ name: 'target', nullable: true }) targetId: number;
      @ManyToOne(() => Photo, { createForeignKeyConstraints: false }) @JoinColumn({ name: 'target' }) photo: Photo;
      @ManyToOne(() => Video, { createForeignKeyConstraints: false }) @JoinColumn({ name: 'target' }) video: Video;
    }
    @Editable(Remark)
    class Remarks {
      @RelationColumn() photo: Photo;
      @RelationColumn() video: Video;
    }
    return withTable(engine, Remarks, [Photo, Video, Remark], async ({ rows, manager }) => {
      for (const kind of [Photo, Video])
        await manager.save(
          kind,
          ['a', 'b', 'c'].map((name) => ({ name })),
        );
      await manager.query('INSERT INTO remark (target) VALUES (1)');
      for (const [key, target] of [
        ['photo', 2],
        ['video', 3],
      ] as const) {
        await rows.patch(1, { [key]: target }).expect(200);
        expect(await manager.query('SELECT target FROM remark')).toEqual([{ target }]);
      }
    });
  });

  it("keeps a new row's initial values under entitySkipConstructor", () => {
    @Entity()
    class Note {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
      @Column({ default: 'public' }) visibility: string = 'draft';
    }
    @Editable(Note)
    class Notes {
      @TextColumn() name: string;
    }
    return withTable(
      engine,
      Notes,
      [Note],
      async ({ rows, manager }) => {
        await rows.create({ name: 'A' }).expect(201);
        expect(await manager.find(Note)).toMatchObject([{ visibility: 'draft' }]);
      },
      { orm: { entitySkipConstructor: true } },
    );
  });

  it('does without a constructor that needs arguments, under entitySkipConstructor', () => {
    @Entity()
    class Client {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
      constructor({ name }: { name: string }) {
        this.name = name.trim();
      }
    }
    @Editable(Client)
    class Clients {
      @TextColumn() name: string;
    }
    return withTable(
      engine,
      Clients,
      [Client],
      async ({ app, rows }) => {
        app.db.subscribers.push({ afterUpdate() {} });
        await rows.create({ name: 'A' }).expect(201);
        expect((await rows.patch(1, { name: 'B' }).expect(200)).body.data.name).toBe('B');
        await rows.remove(1).expect(204);
      },
      { orm: { entitySkipConstructor: true } },
    );
  });

  @Entity()
  class Pack {
    @PrimaryGeneratedColumn() id: number;
    @Column() pieces: number;
  }

  it('says in the log that a hook keeps its transaction waiting', () => {
    const warnings: string[] = [];
    @Editable(Pack)
    class Packs {
      @NumberColumn() pieces: number;
      afterSave = () => eventually(() => expect(warnings.join()).toContain('use context.manager'));
    }
    return withTable(engine, Packs, [Pack], ({ rows }) => rows.create({ pieces: 1 }).expect(201), {
      options: { lockTimeoutMs: 100 },
      configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (message) => warnings.push(message) }),
    });
  });

  if (engine.name === 'sqlite') {
    it('refuses a new row that a trigger drops', () => {
      @Editable(Pack)
      class Packs {
        @NumberColumn() pieces: number;
      }
      return withTable(engine, Packs, [Pack], async ({ rows, manager }) => {
        await manager.query(
          'CREATE TRIGGER quiet BEFORE INSERT ON pack WHEN NEW.pieces = 0 BEGIN SELECT RAISE(IGNORE); END',
        );
        await rows.create({ pieces: 2 }).expect(201);
        await rows.create({ pieces: 0 }).expect(409);
      });
    });
  } else {
    it('refuses a value that a generated column cannot divide by', () => {
      @Editable(Pack)
      class Packs {
        @NumberColumn() pieces: number;
      }
      return withTable(engine, Packs, [Pack], async ({ rows, manager }) => {
        await manager.query('ALTER TABLE pack ADD unit integer GENERATED ALWAYS AS (12 / pieces) STORED');
        await rows.create({ pieces: 2 }).expect(201);
        await rows.patch(1, { pieces: 0 }).expect(422);
      });
    });
  }
});
