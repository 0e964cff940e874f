import { Action, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  CreateDateColumn,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('a write on $name', (engine) => {
  const on = (...names: string[]) => (names.includes(engine.name) ? it : it.skip);
  const inTenant = (name: string) => [
    { name: 'tenant', referencedColumnName: 'tenant' },
    { name, referencedColumnName: 'id' },
  ];

  it('creates a row with two relations that share a column', async () => {
    @Entity()
    class Member {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
    }

    @Entity()
    class Task {
      @PrimaryGeneratedColumn() id: number;
      @Column() name: string;
      @ManyToOne(() => Member) @JoinColumn(inTenant('owner_id')) owner: Member;
      @ManyToOne(() => Member) @JoinColumn(inTenant('helper_id')) helper: Member;
    }

    const [owner, helper] = [1, 2].map((id) => ({ tenant: 7, id }));

    @Editable(Task)
    class Tasks {
      @TextColumn() name: string;
      beforeSave(task: Task) {
        Object.assign(task, { owner, helper });
      }
    }

    await withTable(engine, Tasks, [Member, Task], async ({ rows, manager }) => {
      await manager.insert(Member, [owner!, helper!]);
      await rows.create({ name: 'Plan' }).expect(201);
      expect(await manager.query('SELECT * FROM task')).toMatchObject([{ tenant: 7, owner_id: 1, helper_id: 2 }]);
    });
  });

  it("drops a child whose foreign key shares the tenant's column", async () => {
    @Entity()
    class Team {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
      @Column() name: string;
      @OneToMany(() => Player, (player) => player.team) players: Relation<Player>[];
    }

    @Entity()
    class Player {
      @PrimaryColumn() tenant: number;
      @PrimaryColumn() id: number;
      @Column() name: string;
      @Column({ nullable: true }) teamId: number;
      @ManyToOne(() => Team, (team) => team.players) @JoinColumn(inTenant('teamId')) team: Relation<Team>;
    }

    @Editable(Team)
    class Teams {
      @TextColumn() name: string;
      @RelationColumn() players: Player[];
    }

    await withTable(engine, Teams, [Team, Player], async ({ app, rows, manager }) => {
      for (const tenant of [1, 2]) {
        await manager.insert(Team, { tenant, id: 1, name: `Team ${tenant}` });
        await manager.insert(Player, { tenant, id: 1, name: 'Ann', teamId: 1 });
      }
      const { data } = await app.list('rows');
      await rows.patch(data.find(({ name }) => name === 'Team 1').DT_RowId, { players: [] }).expect(200);
      expect(await manager.find(Player, { order: { tenant: 'ASC' } })).toMatchObject([{ teamId: null }, { teamId: 1 }]);
    });
  });

  it('changes a list together with the column that its children refer to', async () => {
    @Entity()
    class Depot {
      @PrimaryGeneratedColumn() id: number;
      @Column({ unique: true }) code: string;
      @OneToMany(() => Van, (van) => van.depot) vans: Relation<Van>[];
    }

    @Entity()
    class Van {
      @PrimaryGeneratedColumn() id: number;
      @ManyToOne(() => Depot, (depot) => depot.vans, { onUpdate: 'CASCADE' })
      @JoinColumn({ name: 'code', referencedColumnName: 'code' })
      depot: Relation<Depot>;
    }

    @Editable(Depot)
    class Depots {
      @TextColumn() code: string;
      @RelationColumn() vans: Van[];
    }

    await withTable(engine, Depots, [Depot, Van], async ({ rows, manager }) => {
      await manager.insert(Depot, { code: 'old' });
      await manager.query("INSERT INTO van (code) VALUES ('old'), ('old'), (NULL)");
      await rows.patch(1, { code: 'new', vans: ['2', '3'] }).expect(200);
      expect((await manager.query('SELECT code FROM van ORDER BY id')).map(({ code }) => code)).toEqual([
        null,
        'new',
        'new',
      ]);
    });
  });

  on('mariadb', 'postgres')('creates a row whose key includes its creation date', async () => {
    @Entity()
    class Reading {
      @PrimaryGeneratedColumn() id: number;
      @CreateDateColumn({ primary: true }) created: Date;
      @Column() name: string;
    }

    @Editable(Reading)
    class Readings {
      @TextColumn() name: string;
    }

    await withTable(engine, Readings, [Reading], async ({ rows, manager }) => {
      await rows.create({ name: 'First' }).expect(201);
      expect(await manager.count(Reading)).toBe(1);
    });
  });

  describe('that passes a trigger', () => {
    @Entity({ synchronize: false })
    class Item {
      @PrimaryColumn() code: string;
      @Column('decimal') price: number;
    }

    @Editable(
      Item,
      Action.custom<Item>('reprice', (item, { manager }) => manager.save(Object.assign(item, { price: 10 }))),
    )
    class Items {
      @TextColumn() code: string;
      @TextColumn() price: number;
    }

    const TABLE = '(code text PRIMARY KEY, price decimal(8, 2))';
    const withSchema = (statements: string[], use: Parameters<typeof withTable>[3]) =>
      withTable(engine, Items, [Item], async (tools) => {
        for (const statement of statements) await tools.manager.query(statement);
        await use(tools);
      });

    on('sqlite')('edits a view, for which no row is counted', () =>
      withSchema(
        [
          `CREATE TABLE base ${TABLE}`,
          "INSERT INTO base VALUES ('a', 1)",
          'CREATE VIEW item AS SELECT * FROM base',
          'CREATE TRIGGER pass INSTEAD OF UPDATE ON item BEGIN UPDATE base SET price = new.price; END',
        ],
        async ({ rows, manager }) => {
          await rows.patch('a', { price: 2 }).expect(200);
          expect(await manager.query('SELECT price FROM base')).toEqual([{ price: 2 }]);
        },
      ),
    );

    on('postgres')('succeeds when an update that changes nothing is suppressed', () =>
      withSchema(
        [
          `CREATE TABLE item ${TABLE}`,
          "INSERT INTO item VALUES ('a', 10)",
          'CREATE TRIGGER skip BEFORE UPDATE ON item FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
        ],
        ({ rows }) => rows.act('a', 'reprice').expect(200),
      ),
    );

    on('postgres')('finds a new row whose key was respelt', () =>
      withSchema(
        [
          `CREATE TABLE item ${TABLE}`,
          'CREATE FUNCTION fold() RETURNS trigger AS $$ BEGIN new.code = lower(new.code); RETURN new; END $$ LANGUAGE plpgsql',
          'CREATE TRIGGER fold BEFORE INSERT ON item FOR EACH ROW EXECUTE FUNCTION fold()',
        ],
        async ({ rows }) => {
          const { body } = await rows.create({ code: 'A', price: 1 }).expect(201);
          expect(body.data.DT_RowId).toBe('a');
        },
      ),
    );
  });
});
