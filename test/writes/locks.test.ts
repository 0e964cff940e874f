import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { Action, type DataTableWriteContext, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  Entity,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  Tree,
  TreeParent,
} from 'typeorm';
import { upload } from '../import/shop.js';
import { servers } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { Editable, withTable } from './one-table.js';

const PATIENT = 60_000;

@Entity()
class Job {
  @PrimaryGeneratedColumn() id: number;
  @Column() state: string;
}

@Editable(Job)
class Jobs {
  @TextColumn() state: string;
}

if (servers.length === 0) it.todo('locks need a database server');
for (const engine of servers)
  describe(`locks on ${engine.name}`, () => {
    const log = new StatementLog();

    /** Resolves once that many locking reads have been sent. */
    async function lockAttempts(count: number) {
      while (log.statements.filter(({ sql }) => /FOR (NO KEY )?UPDATE/.test(sql)).length < count) await pause(5);
    }

    function withJobs(
      lockTimeoutMs: number,
      use: Parameters<typeof withTable>[3],
      { table = Jobs as any, entities = [] as any[], orm = {} } = {},
    ) {
      return withTable(
        engine,
        table,
        [Job, ...entities],
        async (tools) => {
          await tools.manager.insert(Job, [{ state: 'idle' }, { state: 'idle' }]);
          log.statements = [];
          await use(tools);
        },
        { options: { lockTimeoutMs }, orm: { logger: log, ...orm } },
      );
    }

    it('a row that stays busy for lockTimeoutMs is a 409', () =>
      withJobs(100, async ({ app, rows, manager }) => {
        await manager.transaction(async (holder) => {
          await holder.update(Job, 1, { state: 'held' });
          await rows.patch(1, { state: 'done' }).expect(409);
          await rows.remove(1).expect(409);
          await rows.bulk('delete', { ids: ['1', '2'] }).expect(409);
        });
        expect(await app.column('rows', 'state', 'sort=state.asc')).toEqual(['held', 'idle']);
        await rows.patch(1, { state: 'done' }).expect(200);
      }));

    it('so is one on a connection with a lock time-out of its own, which it keeps', () => {
      const [set, show] =
        engine.name === 'postgres'
          ? ["SET lock_timeout = '1s'", "SELECT current_setting('lock_timeout') = '1s' AS kept"]
          : ['SET innodb_lock_wait_timeout = 1', 'SELECT @@innodb_lock_wait_timeout = 1 AS kept'];
      return withJobs(
        300,
        ({ rows, manager }) =>
          manager.transaction(async (holder) => {
            // The pool's only other connection.
            await manager.query(set);
            await holder.update(Job, 1, { state: 'held' });
            await rows.patch(1, { state: 'done' }).expect(409);
            expect(Number((await manager.query(show))[0].kept)).toBe(1);
          }),
        { orm: { poolSize: 2 } },
      );
    });

    it('writes that wait for one row do not hold up a write to another', () =>
      withJobs(PATIENT, async ({ rows, manager }) => {
        const waiting = await manager.transaction(async (holder) => {
          await holder.update(Job, 1, { state: 'held' });
          const edits = Array.from({ length: 12 }, async (_, n) => (await rows.patch(1, { state: `s${n}` })).status);
          await lockAttempts(24);
          await rows.patch(2, { state: 'done' }).expect(200);
          return edits;
        });
        expect(await Promise.all(waiting)).toEqual(Array(12).fill(200));
      }));

    it.each([
      ['is left out', {}, { status: 200, body: { count: 1 } }, ['running']],
      ['is a 409 with a count', { count: 2 }, { status: 409 }, ['idle', 'running']],
    ])('a row that stops matching a bulk query while it waits %s', (_, confirmed, answer, left) =>
      withJobs(PATIENT, async ({ app, rows, manager }) => {
        const [deleting] = await manager.transaction(async (holder) => {
          await holder.update(Job, 2, { state: 'running' });
          const sent = rows.bulk('delete', { query: { filter: { state: 'idle' } }, ...confirmed }).then((got) => got);
          await lockAttempts(1);
          return [sent];
        });
        expect(await deleting).toMatchObject(answer);
        expect(await app.column('rows', 'state', 'sort=state.asc')).toEqual(left);
      }),
    );

    it('an import leaves a row that was given another key while it waited', () => {
      @Editable(Job, Action.import({ matchOn: 'state' }))
      class Imported extends Jobs {}

      return withJobs(
        PATIENT,
        async ({ app, manager }) => {
          await manager.update(Job, 2, { state: 'wanted' });
          const [importing] = await manager.transaction(async (holder) => {
            await holder.update(Job, 2, { state: 'renamed' });
            const sent = upload(app, 'rows', 'state\nwanted');
            await lockAttempts(1);
            return [sent];
          });
          expect(await importing).toMatchObject({ created: 1, updated: 0, unchanged: 0 });
        },
        { table: Imported },
      );
    });

    it('two moves in a tree cannot close a loop together', () => {
      @Entity()
      @Tree('materialized-path')
      class Folder {
        @PrimaryGeneratedColumn() id: number;
        @TreeParent() parent: Relation<Folder>;
      }
      let arrived = 0;
      @Editable(Folder)
      class Folders {
        @RelationColumn({ label: 'id' }) parent: Folder;
        async beforeSave({ id }: Folder) {
          if (id) arrived++;
          while (id && arrived < 2) await pause(5);
        }
      }

      return withJobs(
        PATIENT,
        async ({ rows }) => {
          await rows.create({}).expect(201);
          await rows.create({}).expect(201);
          const moves = await Promise.all([rows.patch(1, { parent: 2 }), rows.patch(2, { parent: 1 })]);
          expect(moves.map(({ status }) => status).sort()).toEqual([200, 409]);
        },
        { table: Folders, entities: [Folder] },
      );
    });

    it('a hook that waited for a parent sees what was committed meanwhile, though its row has an assigned key', () => {
      @Entity()
      class Step {
        @PrimaryColumn() id: string = randomUUID();
        @Column() place: number;
        @ManyToOne(() => Job) job: Job;
      }

      @Editable(Step)
      class Steps {
        @RelationColumn() job: Job;
        async beforeSave(step: Step, { manager }: DataTableWriteContext) {
          const job = { id: step.job.id };
          await manager.findOne(Job, { where: job, lock: { mode: 'pessimistic_write' } });
          step.place = await manager.countBy(Step, { job });
        }
      }

      return withJobs(
        PATIENT,
        async ({ rows, manager }) => {
          const creates = await manager.transaction(async (holder) => {
            await holder.update(Job, 1, { state: 'held' });
            const sent = [1, 2, 3].map(async () => (await rows.create({ job: 1 })).status);
            await lockAttempts(3);
            return sent;
          });
          expect(await Promise.all(creates)).toEqual([201, 201, 201]);
          expect((await manager.find(Step)).map(({ place }) => place).sort()).toEqual([0, 1, 2]);
        },
        { table: Steps, entities: [Step] },
      );
    });

    // On MariaDB an ordinary update blocks this too.
    if (engine.name !== 'postgres') return;
    it('a subscriber can refer to the edited row from another connection', () => {
      @Entity()
      class Entry {
        @PrimaryGeneratedColumn() id: number;
        @ManyToOne(() => Job) job: Job;
      }

      return withJobs(
        1000,
        async ({ app, rows, manager }) => {
          app.db.subscribers.push({ afterUpdate: ({ entity }) => manager.insert(Entry, { job: { id: entity!.id } }) });
          await rows.patch(1, { state: 'done' }).expect(200);
          expect(await manager.countBy(Entry, { job: { id: 1 } })).toBe(1);
        },
        { entities: [Entry], orm: { extra: { lock_timeout: 5000 } } },
      );
    });
  });
