import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type CallHandler, ConflictException, type ExecutionContext } from '@nestjs/common';
import { AsDataTable, Action, DataTablesService, type DataTableWriteContext, TextColumn } from 'nestjs-datatables';
import { from, lastValueFrom } from 'rxjs';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { type TestApp, useApp, withApp } from '../support/app.js';
import { sqliteFile, sqljs } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { rowsOf } from './browser.js';
import { signal } from './signal.js';

@Entity()
class Draft {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
}

@Entity()
class Sale {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) item: string;
}

type Hook = ((context: DataTableWriteContext) => unknown) | undefined;
let [before, after]: Hook[] = [];
let onQueued: (() => void) | undefined;
afterEach(() => (before = after = onQueued = undefined));

class Drafts {
  @TextColumn() text: string;
  // It runs just before the request asks for the connection.
  scope() {
    onQueued?.();
  }
  beforeSave(_: Draft, context: DataTableWriteContext) {
    return before?.(context);
  }
  afterSave(_: Draft, context: DataTableWriteContext) {
    return after?.(context);
  }
}

@AsDataTable(Draft, { name: 'drafts', actions: [Action.create(), Action.edit()] })
class PatientDrafts extends Drafts {}

@AsDataTable(Draft, { name: 'hasty', actions: [Action.create()], queueTimeoutMs: 100, lockTimeoutMs: 100 })
class HastyDrafts extends Drafts {}

const setup = { entities: [Draft, Sale], providers: [PatientDrafts, HastyDrafts] };
const refuse = () => Promise.reject(new ConflictException());

async function stored(db: DataSource) {
  const [drafts, sales] = [await db.manager.find(Draft), await db.manager.find(Sale)];
  return [...drafts.map(({ text }) => text), ...sales.map(({ item }) => item)].sort();
}

/** Resolves while a write of "ours" is open. The function that it gives lets the hook end, and gives the status. */
async function openWrite(app: TestApp) {
  const [inside, ending] = [signal(), signal<() => unknown>()];
  after = () => (inside.give(), ending.given.then((last) => last()));
  const status = rowsOf(app, 'drafts')
    .create({ text: 'ours' })
    .then(({ status }) => status);
  await inside.given;
  return async (last: () => unknown = () => {}) => {
    // Whatever the app has begun gets as far as it can.
    await pause(20);
    ending.give(last);
    return status;
  };
}

describe.each([{ driver: 'sql.js', engine: sqljs }, ...(sqliteFile ? [{ driver: 'a file', engine: sqliteFile }] : [])])(
  "SQLite's one connection, with $driver",
  ({ engine }) => {
    /** Begins in a helper, after an `await`, as request-wide transactions often do. */
    async function begin() {
      await pause(1);
      const runner = app.db.createQueryRunner();
      await runner.startTransaction();
      return runner;
    }
    const inRequestTransaction = async (next: CallHandler) => {
      const runner = await begin();
      await runner.manager.insert(Sale, { item: 'request' });
      const answer = await lastValueFrom(next.handle());
      await runner.commitTransaction();
      return answer;
    };
    const intercept = (context: ExecutionContext, next: CallHandler) =>
      context.switchToHttp().getRequest().headers['x-transaction'] ? from(inRequestTransaction(next)) : next.handle();

    const app: TestApp = useApp(engine, { ...setup, configure: (nest) => nest.useGlobalInterceptors({ intercept }) });
    const [drafts, hasty] = [rowsOf(app, 'drafts'), rowsOf(app, 'hasty')];
    // Waiting for the disk at each commit would take most of the time.
    beforeAll(() => app.db.query('PRAGMA synchronous = OFF'));
    beforeEach(async () => {
      await app.db.manager.clear(Draft);
      await app.db.manager.clear(Sale);
    });

    it("keeps the app's writes, each whole or not at all, when ours is rolled back", async () => {
      const { manager } = app.db;
      const early = app.db.createQueryRunner();
      const end = await openWrite(app);
      const writes = Promise.allSettled([
        manager.save(Sale, { item: 'a' }),
        manager.save(Sale, [{ item: 'half' }, { item: 'a' }]),
        manager.transaction((inner) => inner.insert(Sale, { item: 'undone' }).then(() => pause(5).then(refuse))),
        manager.transaction((inner) => inner.insert(Sale, { item: 'b' })),
        manager.insert(Sale, { item: 'c' }),
        early.query("INSERT INTO sale (item) VALUES ('d')"),
      ]);
      expect(await end(refuse)).toBe(409);
      expect((await writes).map(({ status }) => status === 'fulfilled')).toEqual([
        true,
        false,
        false,
        true,
        true,
        true,
      ]);
      expect(await stored(app.db)).toEqual(['a', 'b', 'c', 'd']);
    });

    it('does not show the app our uncommitted rows', async () => {
      const end = await openWrite(app);
      const count = app.db.manager.count(Draft);
      await end(refuse);
      expect(await count).toBe(0);
    });

    it.each<[string, (during: () => Promise<unknown>) => Promise<unknown>]>([
      ['a callback', (during) => app.db.transaction(() => during().then(refuse)).catch(() => {})],
      ['a runner', (during) => begin().then((runner) => during().then(() => runner.rollbackTransaction()))],
      ['text', (during) => app.db.query('BEGIN').then(() => during().then(() => app.db.query('ROLLBACK')))],
    ])("stays out of the app's transaction, begun by %s", async (_, rolledBack) => {
      let answers!: Promise<[string[], unknown]>;
      await rolledBack(async () => {
        await app.db.manager.insert(Draft, { text: 'uncommitted' });
        let queued = 0;
        onQueued = () => void queued++;
        answers = Promise.all([app.column('drafts', 'text'), drafts.create({ text: 'ours' }).expect(201)]);
        while (queued < 2) await pause(5);
        await pause(20);
      });
      expect((await answers)[0]).not.toContain('uncommitted');
      expect(await stored(app.db)).toEqual(['ours']);
    });

    it("gives up on a transaction of the app's that does not end", async () => {
      const [begun, answered] = [signal(), signal()];
      const transaction = app.db.transaction(() => (begun.give(), answered.given));
      await begun.given;
      await hasty.create({ text: 'ours' }).expect(503);
      answered.give();
      await transaction;
    });

    it.each<[string, (test: () => Promise<void>) => Promise<unknown>]>([
      ['a runner', (test) => begin().then((runner) => test().finally(() => runner.rollbackTransaction()))],
      ['a callback', (test) => expect(app.db.transaction(() => test().then(refuse))).rejects.toThrow('Conflict')],
    ])('serves a test that is wrapped in a transaction by %s', async (_, rolledBack) => {
      await rolledBack(async () => {
        await app.db.manager.save(Draft, { text: 'seed' });
        expect(await app.column('hasty', 'text')).toEqual(['seed']);
        await drafts.create({ text: 'ours' }).expect(201);
        after = refuse;
        await drafts.create({ text: 'refused' }).expect(409);
        expect(await stored(app.db)).toEqual(['ours', 'seed']);
      });
      expect(await stored(app.db)).toEqual([]);
    });

    it("keeps a request from another process out of a background job's transaction", async () => {
      const { url } = hasty.create({});
      const job = await begin();
      const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"text":"user"}' };
      const script = `fetch('${url}', ${JSON.stringify(request)}).then(({ status }) => console.log(String(status)))`;
      const { stdout } = await promisify(execFile)(process.execPath, ['-e', script]);
      await job.rollbackTransaction();
      expect(stdout.trim()).toBe('503');
    });

    it('gets a turn between transactions that follow each other', async () => {
      let isOver = false;
      const created = drafts.create({ text: 'ours' }).then(({ status }) => ((isOver = true), status));
      while (!isOver) await app.db.transaction(() => pause(5));
      expect(await created).toBe(201);
    });

    it('answers a call from inside a transaction, ahead of the requests that wait for that one', async () => {
      let outside!: Promise<string[]>;
      const inside = await app.db.transaction(async (manager) => {
        await manager.insert(Draft, { text: 'own' });
        const queued = signal();
        onQueued = queued.give;
        outside = app.column('drafts', 'text');
        await queued.given;
        return app.nest.get(DataTablesService).handle({ method: 'GET', url: '/', headers: {} } as any, 'drafts');
      });
      expect(inside).toMatchObject({ data: [{ text: 'own' }] });
      expect(await outside).toEqual(['own']);
    });

    it('writes inside a transaction that the same request has begun', async () => {
      await drafts.create({ text: 'ours' }).set('x-transaction', '1').expect(201);
      expect(await stored(app.db)).toEqual(['ours', 'request']);
      expect(app.db.createQueryRunner().isTransactionActive).toBe(false);
    });

    it("makes a hook's injected repository a part of the write", async () => {
      const sales = app.db.getRepository(Sale);
      const sell = async (item: string) => {
        await Promise.all([sales.save({ item }), sales.save({ item: `${item} too` })]);
        await app.db.transaction((inner) => inner.insert(Sale, { item: 'undone' }).then(refuse)).catch(() => {});
      };
      after = () => sell('refused').then(refuse);
      await drafts.create({ text: 'no' }).expect(409);
      after = () => sell('sold');
      await drafts.create({ text: 'ours' }).expect(201);
      expect(await stored(app.db)).toEqual(['ours', 'sold', 'sold too']);
    });

    it('fails a write that a transaction of its hook has rolled back', async () => {
      const [begun, written] = [signal(), signal()];
      before = () => {
        void app.db.transaction(() => (begun.give(), written.given.then(refuse))).catch(() => {});
        return begun.given;
      };
      after = () => written.give();
      await drafts.create({ text: 'ours' }).expect(500);
      expect(await stored(app.db)).toEqual([]);
    });

    it.each([
      ['commit', 201, () => {}],
      ['rollback', 409, refuse],
    ])('keeps a transaction that a hook does not await, however near to our %s it begins', async (_, status, end) => {
      // Only the order of promises counts here, so every run meets the same moments.
      const steps = Array.from({ length: 60 }, (_, index) => index * 2);
      for (const step of steps) {
        const sell = async () => {
          for (let done = 0; done < step; done++) await Promise.resolve();
          await app.db.transaction((inner) => inner.insert(Sale, { item: `${step}` }));
        };
        let sold!: Promise<void>;
        after = () => ((sold = sell()), end());
        await drafts.create({ text: 'ours' }).expect(status);
        await sold;
      }
      expect(await app.db.manager.count(Sale)).toBe(steps.length);
      expect(await app.db.manager.count(Draft)).toBe(status === 201 ? steps.length : 0);
    });

    it('keeps what a queue that a hook has started writes for others', async () => {
      const [job, written] = [signal<string>(), signal()];
      const drain = async () => {
        const item = await job.given;
        await app.db.manager.save(Sale, { item });
        await app.db.transaction((inner) => inner.insert(Sale, { item: 'undone' }).then(refuse)).catch(() => {});
        written.give();
      };
      before = () => void drain();
      after = async ({ manager }) => {
        await app.db.getRepository(Sale).insert({ item: 'own' });
        await app.db.query("INSERT INTO sale (item) VALUES ('own text')");
        await app.db.transaction((inner) => inner.save(Sale, { item: 'own transaction' }));
        await manager.transaction(() => (job.give('other'), written.given.then(refuse)));
      };
      await drafts.create({ text: 'ours' }).expect(409);
      expect(await stored(app.db)).toEqual(['other']);
    });

    it('refuses the rest of a transaction that a hook has kept open for too long', async () => {
      const [begun, answered] = [signal(), signal()];
      let sold!: Promise<unknown>;
      after = () => {
        sold = app.db.transaction(async (inner) => {
          await inner.insert(Sale, { item: 'first half' });
          begun.give();
          await answered.given;
          await inner.insert(Sale, { item: 'second half' });
        });
        return begun.given;
      };
      await hasty.create({ text: 'ours' }).expect(500);
      answered.give();
      await expect(sold).rejects.toThrow(/stayed open too long/);
      expect(await stored(app.db)).toEqual([]);
    });

    it('lets a subscriber use an injected repository while the write commits', async () => {
      let isFirst = true;
      const beforeTransactionCommit = async () => {
        if (!isFirst) return;
        isFirst = false;
        await app.db.transaction((inner) => inner.insert(Sale, { item: 'subscriber' }));
      };
      app.db.subscribers.push({ beforeTransactionCommit });
      const { status } = await hasty.create({ text: 'ours' });
      app.db.subscribers.pop();
      expect([status, await stored(app.db)]).toEqual([201, ['ours', 'subscriber']]);
    });

    it('answers a read from outside the write that a hook waits for', async () => {
      const asked = signal();
      const loader = asked.given.then(() => app.db.manager.count(Sale));
      after = () => (asked.give(), loader);
      await hasty.create({ text: 'ours' }).expect(201);
      expect(await loader).toBe(0);
    });

    it('ends the wait of a hook for a change from outside the write', async () => {
      const asked = signal();
      const worker = asked.given
        .then(() => app.db.manager.insert(Sale, { item: 'late' }))
        .catch((error: Error) => error.message);
      after = () => (asked.give(), worker);
      await hasty.create({ text: 'ours' }).expect(201);
      expect(await worker).toMatch(/one connection is busy.*context\.manager/);
    });
  },
);

it("serves a test that is wrapped in a transaction, and sends its requests by Fastify's inject", () =>
  withApp(sqljs, { ...setup, adapter: 'fastify' }, async ({ nest, db }) => {
    after = () => {};
    const runner = db.createQueryRunner();
    // A `beforeEach` does not hand its asynchronous context on to the test, and neither does a timer.
    await new Promise((resolve) => setTimeout(() => resolve(runner.startTransaction())));
    const request = { method: 'POST', url: '/datatables/drafts/create-form', payload: { text: 'ours' } };
    expect((await (nest as any).inject(request)).statusCode).toBe(201);
    expect(await stored(db)).toEqual(['ours']);
    await runner.rollbackTransaction();
    expect(await stored(db)).toEqual([]);
  }));

it('sql.js saves itself after a write, and never in the middle of one', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'datatables-autosave-'));
  const location = join(folder, 'app.db');
  const onDisk = async () => {
    const copy = new DataSource({ type: 'sqljs', database: readFileSync(location), entities: setup.entities });
    return stored(await copy.initialize()).finally(() => copy.destroy());
  };
  await withApp(sqljs, { ...setup, orm: { autoSave: true, location } as any }, async (app) => {
    const runner = app.db.createQueryRunner();
    await runner.query("INSERT INTO sale (item) VALUES ('app')");
    const end = await openWrite(app);
    const saves = Promise.all([runner.release(), app.db.sqljsManager.saveDatabase()]);
    expect(await end(() => app.db.manager.insert(Sale, { item: 'hook' }))).toBe(201);
    await saves;
    expect(await onDisk()).toEqual(['app', 'hook', 'ours']);
    after = undefined;
    await rowsOf(app, 'drafts').patch(1, { text: 'edited' }).expect(200);
    expect(await onDisk()).toEqual(['app', 'edited', 'hook']);
  }).finally(() => rmSync(folder, { recursive: true }));
});

(sqliteFile ? it : it.skip)("a write waits for another connection's, up to lockTimeoutMs, while reads go on", () => {
  const log = new StatementLog();
  return withApp(sqliteFile!, { ...setup, orm: { logger: log } }, async (app) => {
    const other = await new DataSource(app.database.options).initialize();
    await other.query('BEGIN IMMEDIATE');
    await rowsOf(app, 'hasty').create({ text: 'hasty' }).expect(409);
    log.statements = [];
    const created = rowsOf(app, 'drafts')
      .create({ text: 'ours' })
      .then(({ status }) => status);
    while (log.statements.filter(({ sql }) => sql === 'BEGIN IMMEDIATE').length < 2) await pause(5);
    expect(await app.column('drafts', 'text')).toEqual([]);
    await other.destroy();
    expect([await created, await stored(app.db)]).toEqual([201, ['ours']]);
    expect(await app.db.query('PRAGMA busy_timeout')).toEqual([{ timeout: 5000 }]);
  });
});
