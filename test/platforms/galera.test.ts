import { Action, AsDataTable, type DataTableWriteContext, TextColumn } from 'nestjs-datatables';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { upload } from '../import/shop.js';
import { TestApp } from '../support/app.js';
import type { Engine } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { signal } from '../writes/signal.js';
import { GaleraCluster } from './galera-cluster.js';

const { TEST_GALERA } = process.env;

@Entity()
class Crate {
  @PrimaryGeneratedColumn() id: number;
  @Column() label: string;
}

let afterSave: ((crate: Crate, context: DataTableWriteContext) => unknown) | undefined;

@AsDataTable(Crate, { actions: [Action.detail(), Action.create(), Action.edit(), Action.import()] })
class CratesTable {
  @TextColumn() label: string;
  afterSave(crate: Crate, context: DataTableWriteContext) {
    return afterSave?.(crate, context);
  }
}

(TEST_GALERA && TEST_GALERA !== 'off' ? describe : describe.skip)('two Galera nodes', () => {
  const [first, second] = [new TestApp(), new TestApp()];
  const [here, there] = [rowsOf(first, 'crates'), rowsOf(second, 'crates')];
  const warnings: string[] = [];
  let cluster: GaleraCluster;

  beforeAll(async () => {
    cluster = new GaleraCluster();
    await cluster.start(TEST_GALERA!, '10.4.34-MariaDB');
    const admin = await new DataSource({ type: 'mariadb', url: `${cluster.urls[0]}/mysql` }).initialize();
    await admin.query('CREATE DATABASE depot');
    await admin.query('CREATE USER clerk@localhost');
    await admin.query('GRANT ALL ON depot.* TO clerk@localhost').finally(() => admin.destroy());
    for (const [index, app] of [first, second].entries()) {
      const options = {
        type: index === 0 ? 'mariadb' : 'mysql',
        url: `${cluster.urls[index]!.replace('root', 'clerk')}/depot`,
      } as const;
      const node: Engine = { name: 'mariadb', create: async () => ({ options, drop: async () => {} }) };
      await app.start(node, {
        entities: [Crate],
        providers: [CratesTable],
        options: { lockTimeoutMs: 200 },
        orm: { synchronize: index === 0 },
        configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (text) => warnings.push(text) }),
      });
    }
  });
  afterAll(() => Promise.all([first.stop(), second.stop()]).finally(() => cluster.stop()));
  afterEach(() => (afterSave = undefined));

  const create = async (rows: typeof here, label: string) =>
    (await rows.create({ label }).expect(201)).body.data.DT_RowId;

  it('reads on one node what was written on the other', async () => {
    const id = await create(here, 'packed');
    expect((await there.read(id)).label).toBe('packed');
    await there.patch(id, { label: 'shipped' }).expect(200);
    expect(await first.column('crates', 'label')).toContain('shipped');
  });

  it('gives new rows their own ids, though each node counts in steps of two', async () => {
    const seen: Crate[] = [];
    afterSave = ({ id, label }) => void seen.push({ id, label });
    await Promise.all([create(here, 'a'), create(there, 'b')]);
    await upload(first, 'crates', 'label\nc\nd\ne');
    await upload(second, 'crates', 'label\nf\ng\nh');
    expect(seen).toHaveLength(8);
    expect(await first.db.manager.find(Crate)).toEqual(expect.arrayContaining(seen));
  });

  it.each<[string, (context: DataTableWriteContext) => unknown]>([
    ['at its commit', () => {}],
    ['in a hook that swallows the error', ({ manager }) => manager.count(Crate).catch(() => {})],
  ])("answers 409 to a write that meets the other node's %s", async (_, next) => {
    const id = await create(here, 'old');
    const [written, overtaken] = [signal(), signal()];
    afterSave = ({ label }, context) =>
      label === 'loser' && (written.give(), overtaken.given.then(() => next(context)));
    const loser = here.patch(id, { label: 'loser' }).then(({ status }) => status);
    await written.given;
    await there.patch(id, { label: 'winner' }).expect(200);
    expect((await here.read(id)).label).toBe('winner');
    overtaken.give();
    expect(await loser).toBe(409);
    expect((await there.read(id)).label).toBe('winner');
    await here.patch(id, { label: 'again' }).expect(200);
  });

  it('rolls back a hook that waits for itself, though this user may not see the locks', async () => {
    const id = await create(here, 'old');
    afterSave = () => first.db.manager.update(Crate, id, { label: 'injected' });
    expect((await here.patch(id, { label: 'new' }).expect(500)).body.message).toMatch(/its own transaction/);
    expect((await there.read(id)).label).toBe('old');
    expect(warnings).toContainEqual(expect.stringMatching(/"crates".*context\.manager/));
  });

  it('names a MariaDB that is too old, even behind the mysql driver', () => {
    expect(warnings.filter((text) => text.includes('database server'))).toEqual([
      expect.stringMatching(/MariaDB 10\.4\.34, which is too old.*MariaDB 10\.5 or later/),
    ]);
  });
});
