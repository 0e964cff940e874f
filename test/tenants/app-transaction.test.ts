import { ForbiddenException } from '@nestjs/common';
import { Action, AsDataTable, DataTablesService, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, type EntityManager, ManyToOne, PrimaryColumn, type QueryRunner } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines, servers } from '../support/engines.js';
import { signal } from '../writes/signal.js';
import { ofRequest, transactionPerRequest } from './arrangements.js';

@Entity()
class Team {
  @PrimaryColumn() id: number;
  @Column({ default: true }) open: boolean;
}

@Entity()
class Task {
  @PrimaryColumn() id: number;
  @Column({ unique: true }) title: string;
  @Column({ default: 0 }) points: number;
  @ManyToOne(() => Team) team: Team;
}

let inHook: (context: any) => unknown;

const score = Action.custom('score', (task: Task, { manager }) => manager.update(Task, 1, { points: task.points + 1 }));

@AsDataTable(Task, { live: true, statementTimeoutMs: 50_000, lockTimeoutMs: 300, actions: [Action.edit(), score] })
class TasksTable {
  @TextColumn() title: string;
  @NumberColumn() points: number;

  scope(query: any, { params }: any) {
    query.innerJoin('root.team', 'team').where(params.broken ? 'team.missing = 1' : 'team.open = TRUE');
  }

  afterSave(_: Task, context: any) {
    return inHook(context);
  }
}

type Around = (manager: EntityManager, handle: () => Promise<unknown>) => Promise<unknown>;

describe.each([...new Set([...engines, ...servers])])("inside the app's transaction, on $name", (engine) => {
  const published: string[] = [];
  const commits: number[] = [];
  let around: Around;
  let begin: (work: (manager: EntityManager) => Promise<unknown>) => Promise<unknown>;
  const app = useApp(engine, {
    entities: [Task, Team],
    providers: [TasksTable],
    options: { ...ofRequest, broadcaster: { publish: (text) => void published.push(text), subscribe() {} } },
    configure: (nest) =>
      nest.useGlobalInterceptors(
        transactionPerRequest((_, work) => begin((manager) => around(manager, () => work(manager)))),
      ),
    seed: async (db) => db.subscribers.push({ afterTransactionCommit: () => void commits.push(1) }),
  });
  const onServers = engine.name === 'sqlite' ? it.skip : it;
  const onPostgres = engine.name === 'postgres' ? it : it.skip;
  const edit = (title = 'edited') => app.http.patch('/datatables/tasks/rows/1').send({ title });
  const titles = async () => (await app.db.manager.find(Task, { order: { id: 'ASC' } })).map(({ title }) => title);
  const teams = () => app.db.manager.count(Team);
  const refuse = () => Promise.reject(new ForbiddenException());
  /** The app writes before and after the table, and commits whatever the table says. */
  const carryingOn: Around = async (manager, handle) => {
    await manager.insert(Team, { id: 2 });
    const answer = await handle().catch((error) => ({ caught: error.status ?? 500 }));
    await manager.insert(Team, { id: 3 });
    return answer;
  };

  beforeEach(async () => {
    for (const entity of [Task, Team]) await app.db.createQueryBuilder().delete().from(entity).execute();
    await app.db.manager.insert(Team, { id: 1 });
    await app.db.manager.insert(
      Task,
      [1, 2].map((id) => ({ id, title: `task ${id}`, team: { id: 1 } })),
    );
    begin = (work) => app.db.transaction(work);
    around = (_, handle) => handle();
    inHook = () => {};
    published.length = commits.length = 0;
  });

  it("sees the app's uncommitted rows", async () => {
    around = (manager, handle) => manager.update(Task, 2, { title: 'pending' }).then(handle);
    expect(await app.column('tasks', 'title')).toEqual(['task 1', 'pending']);
  });

  it.each([
    ['a hook', 'edited', 403],
    ['the database', 'task 2', 409],
  ])('undoes only its own work when %s refuses', async (_, title, caught) => {
    [around, inHook] = [carryingOn, ({ manager }) => manager.insert(Team, { id: 9 }).then(refuse)];
    expect((await edit(title)).body).toEqual({ caught });
    expect([await titles(), await teams(), published]).toEqual([['task 1', 'task 2'], 3, []]);
  });

  it('leaves the transaction usable after a failed read', async () => {
    around = carryingOn;
    expect((await app.http.get('/datatables/tasks?broken=1')).body).toEqual({ caught: 500 });
    expect(await teams()).toBe(3);
  });

  it("undoes what a hook wrote through the app's manager", async () => {
    around = carryingOn;
    inHook = ({ request }) => request.manager.transaction((inner: any) => inner.save(Team, { id: 9 })).then(refuse);
    expect((await edit()).body).toEqual({ caught: 403 });
    expect(await teams()).toBe(3);
  });

  onServers('lets nothing through that a failed hook left running', async () => {
    const refused = signal();
    let late: Promise<PromiseSettledResult<unknown>[]>;
    inHook = ({ manager, request }) => {
      late = Promise.allSettled(
        [manager, request.manager].map((one, at) => refused.given.then(() => one.insert(Team, { id: 8 + at }))),
      );
      return refuse();
    };
    around = (_, handle) => handle().catch(() => (refused.give(), late));
    expect((await edit()).body.map(({ status }: any) => status)).toEqual(['rejected', 'rejected']);
    expect(await teams()).toBe(1);
  });

  it('keeps what the app writes while a refused write is under way', async () => {
    const [entered, sent] = [signal(), signal()];
    inHook = () => (entered.give(), sent.given.then(refuse));
    around = async (manager, handle) => {
      const handling = handle().catch(() => ({}));
      await entered.given;
      const writing = manager.insert(Team, { id: 2 });
      setImmediate(sent.give);
      return (await Promise.all([handling, writing]))[0];
    };
    await edit().expect(200);
    expect([await titles(), await teams()]).toEqual([['task 1', 'task 2'], 2]);
  });

  it('is rolled back whole by an app that gives up during the write', async () => {
    const [entered, gaveUp] = [signal(), signal()];
    let handling: Promise<unknown>;
    inHook = () => (entered.give(), gaveUp.given);
    around = async (manager, handle) => {
      await manager.insert(Team, { id: 2 });
      handling = handle().catch(() => {});
      await entered.given;
      setImmediate(gaveUp.give);
      return refuse();
    };
    await edit().expect(403);
    await handling!;
    expect([await titles(), await teams(), published]).toEqual([['task 1', 'task 2'], 1, []]);
  });

  it('lets a hook list a table', async () => {
    let seen: any;
    inHook = async ({ request }) => {
      const asked = { headers: {}, method: 'GET', url: '/?search=edited', manager: request.manager };
      seen = await app.nest.get(DataTablesService).handle(asked, 'tasks');
    };
    await edit().expect(200);
    expect(seen.data.map(({ title }: any) => title)).toEqual(['edited']);
  });

  it('announces after the commit, and tells subscribers of no other', async () => {
    around = async (_, handle) => (await handle(), { before: published.length + commits.length });
    expect((await edit()).body).toEqual({ before: 0 });
    expect([published.length, commits.length, await titles()]).toEqual([1, 1, ['edited', 'task 2']]);
  });

  it("announces nothing after the app's rollback", async () => {
    around = (_, handle) => handle().then(refuse);
    await edit().expect(403);
    expect([await titles(), published]).toEqual([['task 1', 'task 2'], []]);
  });

  it.each([true, false])("follows a savepoint of the app's, which is kept: %s", async (isKept) => {
    around = (manager, handle) =>
      manager
        .transaction(() => handle().then(() => isKept || refuse()))
        .catch(() => {})
        .then(() => ({ before: published.length }));
    expect((await edit()).body).toEqual({ before: 0 });
    expect([published.length, (await titles())[0]]).toEqual(isKept ? [1, 'edited'] : [0, 'task 1']);
  });

  onPostgres('announces nothing when the commit turns into a rollback', async () => {
    around = (manager, handle) => handle().finally(() => manager.query('SELECT 1 / 0').catch(() => {}));
    await edit();
    expect([await titles(), published]).toEqual([['task 1', 'task 2'], []]);
  });

  onPostgres('puts its settings back', async () => {
    const names = ['lock_timeout', 'statement_timeout', 'cursor_tuple_fraction'];
    const seen: string[] = [];
    around = async (manager, handle) => {
      await manager.query(`SET LOCAL lock_timeout = '7s'; SET LOCAL statement_timeout = '9s'`);
      const answer = await handle();
      const [row] = await manager.query(`SELECT ${names.map((name) => `current_setting('${name}') AS ${name}`)}`);
      seen.push(Object.values(row).join());
      return answer;
    };
    await edit().expect(200);
    await app.http.get('/datatables/tasks/export').expect(200);
    expect(seen).toEqual(['7s,9s,0.1', '7s,9s,0.1']);
  });

  const afterSnapshot =
    (change: () => Promise<unknown>): Around =>
    async (manager, handle) => {
      await manager.find(Task);
      await change();
      return handle();
    };

  onServers('works on the row as it is now', async () => {
    around = afterSnapshot(() => app.db.manager.update(Task, 1, { points: 10 }));
    await app.http.post('/datatables/tasks/rows/1/actions/score').expect(200);
    expect((await app.db.manager.findOneByOrFail(Task, { id: 1 })).points).toBe(11);
  });

  onServers('checks the scope on the related rows as they are now', async () => {
    around = afterSnapshot(() => app.db.manager.update(Team, 1, { open: false }));
    await edit().expect(404);
  });

  onServers('gives up on a busy row, and the app goes on', async () => {
    around = carryingOn;
    await app.db.transaction(async (other) => {
      await other.update(Task, 1, { points: 1 });
      expect((await edit()).body).toEqual({ caught: 409 });
    });
    expect(await teams()).toBe(3);
  });

  onServers('keeps the app from committing the rest of a transaction that is gone', async () => {
    around = carryingOn;
    inHook = ({ manager }) => manager.query('ROLLBACK').then(refuse);
    await edit().expect(500);
    expect(await teams()).toBe(1);
  });

  onServers('uses a connection of the app that has no transaction', async () => {
    let runner: QueryRunner;
    begin = async (work) => {
      runner = app.db.createQueryRunner();
      await runner.query('CREATE TEMPORARY TABLE visit (id int)');
      return work(runner.manager).finally(() => runner.query('DROP TABLE visit').finally(() => runner.release()));
    };
    inHook = ({ manager }) => manager.query('INSERT INTO visit VALUES (1)');
    await edit().expect(200);
    expect([await titles(), published.length]).toEqual([['edited', 'task 2'], 1]);
  });

  onServers('refuses a manager whose transaction is over', async () => {
    begin = async (work) => work(await app.db.transaction(async (manager) => manager));
    await app.http.get('/datatables/tasks').expect(500);
  });
});
