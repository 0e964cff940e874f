import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule } from 'nestjs-datatables';
import { TestApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';
import { OwnReplicaSet } from '../support/servers.js';
import { ledger, setEntries } from './ledger.js';

(process.env.TEST_POSTGRES_BIN ? describe : describe.skip)('with a PostgreSQL replica that lags', () => {
  let servers: OwnReplicaSet;
  const app = new TestApp();

  async function onReplica(sql: string) {
    const runner = app.db.createQueryRunner('slave');
    return runner.query(sql).finally(() => runner.release());
  }

  beforeAll(async () => {
    await (servers = new OwnReplicaSet()).start();
    const replication = { master: { url: servers.primary }, slaves: [{ url: servers.replica }] };
    const root = () => [
      TypeOrmModule.forRoot({ type: 'postgres', replication, entities: ledger.entities, synchronize: true }),
      DataTablesModule,
    ];
    await app.start(sqljs, { ...ledger, root, seed: (db) => setEntries(db, [{ name: 'before' }, { name: 'other' }]) });
    await eventually(async () => expect((await app.list('entries')).recordsTotal).toBe(2));
    await onReplica('SELECT pg_wal_replay_pause()');
    await eventually(async () =>
      expect(await onReplica('SELECT pg_get_wal_replay_pause_state() AS state')).toEqual([{ state: 'paused' }]),
    );
  });
  afterAll(() => app.stop().finally(() => servers.stop()));

  it('lists and exports from the replica, and reads forms from the primary that it writes to', async () => {
    const { body } = await app.http.patch('/datatables/entries/rows/1').send({ name: 'after' }).expect(200);
    const form = (await app.http.get('/datatables/entries/rows/1/edit-form')).body;
    expect([body.data.name, form.fields.find(({ name }: any) => name === 'name').value]).toEqual(['after', 'after']);

    expect(await app.column('entries', 'name')).toEqual(['before', 'other']);
    expect((await app.http.get('/datatables/entries/export?fields=name')).text).toContain('before');

    await app.http
      .post('/datatables/entries/bulk/delete')
      .send({ query: { search: 'after' } })
      .expect(200, { count: 1 });
    await onReplica('SELECT pg_wal_replay_resume()');
    await eventually(async () => expect(await app.column('entries', 'name')).toEqual(['other']));
  });
});
