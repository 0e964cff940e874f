// No route shows this by itself: work that must follow the real end of a write's transaction.
import { DataSource, type EntityManager } from 'typeorm';
import { Connections } from '../../src/source/typeorm/connections.js';
import { Database } from '../../src/source/typeorm/database.js';
import { inTransaction } from '../../src/source/typeorm/writing/transaction.js';
import { engines } from '../support/engines.js';
import { Site } from './arrangements.js';

describe.each(engines)('the end of a write, on $name', (engine) => {
  const site = new Site(engine);
  const table = { name: 'notes', lockTimeoutMs: 5000, queueTimeoutMs: 5000 };
  const fail = () => Promise.reject(new Error('refused'));
  let source: DataSource;
  let connections: Connections;
  let heard: boolean[];

  beforeAll(async () => {
    source = await site.connect((await site.database()).options);
    connections = new Connections(source);
    site.endings.unshift(() => connections.close());
  });
  afterAll(() => site.stop());
  beforeEach(() => void (heard = []));

  function write(work: () => unknown, lent?: EntityManager) {
    const database = new Database(connections, lent && { ...table, loan: connections.borrow(lent.queryRunner!) });
    return inTransaction({ database, table } as any, async ({ afterEnd }) => {
      afterEnd((isCommitted) => heard.push(isCommitted));
      await work();
    }).catch(() => {});
  }

  it('is told at once of a transaction of its own', async () => {
    await write(() => {});
    await write(fail);
    expect(heard).toEqual([true, false]);
  });

  it('is a commit, though a subscriber throws afterwards', async () => {
    source.subscribers.push({ afterTransactionCommit: fail });
    await write(() => {}).finally(() => source.subscribers.pop());
    expect(heard).toEqual([true]);
  });

  it.each([true, false])("waits for the app's transaction, which commits: %s", async (commits) => {
    let meanwhile: boolean[] = [];
    const work = async (manager: EntityManager) => {
      await write(() => {}, manager);
      await write(fail, manager);
      meanwhile = heard.splice(0);
      if (!commits) await fail();
    };
    await source.transaction(work).catch(() => {});
    expect([meanwhile, heard]).toEqual([[false], [commits]]);
  });
});
