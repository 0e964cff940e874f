import { TypeOrmModule } from '@nestjs/typeorm';
import { AsDataTable, DataTablesModule, RedisBroadcaster } from 'nestjs-datatables';
import { TestApp } from '../support/app.js';
import { servers, sqljs } from '../support/engines.js';
import { OwnRedis } from '../support/servers.js';
import { EntriesTable, Entry, ledger, setEntries } from './ledger.js';

@AsDataTable(Entry, { count: { cacheMs: 600_000 }, pageSize: 1 })
class CachedTable extends EntriesTable {}

const [server] = servers;

/** `describe`, where there is a Redis to start and a database server for two apps to share. */
export const withInstances = server && process.env.TEST_REDIS_SERVER ? describe : describe.skip;

/** Two apps on one database, joined by a Redis of their own. */
export function useInstances() {
  const [redis, one, two] = [new OwnRedis(), new TestApp(), new TestApp()];
  const providers = [EntriesTable, CachedTable];
  beforeAll(async () => {
    await redis.start();
    const entries = Array.from({ length: 6 }, (_, index) => ({ name: `entry ${index + 1}` }));
    await one.start(server!, {
      ...ledger,
      providers,
      options: { broadcaster: new RedisBroadcaster(redis.url) },
      seed: (db) => setEntries(db, entries),
    });
    const database = TypeOrmModule.forRoot({ ...one.database.options, entities: ledger.entities });
    await two.start(sqljs, {
      providers,
      root: () => [
        database,
        DataTablesModule.forRoot({
          broadcaster: new RedisBroadcaster({
            host: '127.0.0.1',
            port: Number(new URL(redis.url).port),
            lazyConnect: true,
          }),
        }),
      ],
    });
  });
  afterAll(async () => {
    await two.stop();
    await one.stop();
    await redis.stop();
  });
  return { redis, one, two };
}
