import * as dt from 'nestjs-datatables';
import { Column, Entity, type EntityManager, PrimaryGeneratedColumn } from 'typeorm';
import { type TestApp, useApp } from '../support/app.js';
import { type Engine, engines, servers } from '../support/engines.js';
import { exported } from './office.js';
import { upload } from './shop.js';

const { Action, AsDataTable } = dt;

@Entity()
class Part {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') name: string;
}

let onSave: (() => Promise<unknown>) | undefined;
let onBegin: (() => void) | undefined;
let resume = () => {};
const lent = new Map<unknown, EntityManager>();

class Columns {
  @dt.TextColumn() name: string;

  async afterSave() {
    await onSave?.();
  }
}

const actions = [Action.create(), Action.edit(), Action.import({ matchOn: 'name' })];

@AsDataTable(Part, { actions, prepareTransaction: () => onBegin?.() })
class PartsTable extends Columns {}

@AsDataTable(Part, { actions, lockTimeoutMs: 100, queueTimeoutMs: 900, tenantKey: ({ params }) => params.shop as any })
class HastyTable extends Columns {}

@AsDataTable(Part, { actions, managerFor: ({ params }) => lent.get(params.lent)! })
class LentTable extends Columns {}

@AsDataTable(Part, { actions: [Action.create(), Action.import()] })
class KeylessTable extends Columns {}

const setup = { entities: [Part], providers: [PartsTable, HastyTable, LentTable, KeylessTable] };
const FILE = 'Name\nBolt\nNut';
const REFUSED = { status: 409, message: expect.stringMatching(/^Another import/) };

afterEach(() => resume());

/** Starts an import, and keeps it open after its first row. */
async function begun(app: TestApp, table: string) {
  let answer!: Promise<any>;
  await new Promise<void>((saved) => {
    onSave = () => {
      onSave = undefined;
      saved();
      return new Promise<void>((resolve) => (resume = resolve));
    };
    answer = upload(app, table, FILE);
  });
  return () => (resume(), answer);
}

/** Resolves when an import has been turned away at least once. */
function hasWaited() {
  let tries = 0;
  return new Promise<void>((resolve) => (onBegin = () => void (++tries > 4 && resolve())));
}

describe.each(engines)('a file without keys on $name', (engine) => {
  const app = useApp(engine, setup);
  beforeEach(() => app.db.manager.clear(Part));

  test('is refused while it is being imported, and not afterwards', async () => {
    const finish = await begun(app, 'keyless');
    expect(await upload(app, 'keyless', FILE)).toMatchObject(REFUSED);
    expect(await finish()).toMatchObject({ created: 2 });
    expect(await upload(app, 'keyless', FILE)).toMatchObject({ created: 2 });
  });

  test('says that the rows of its export were left out, and can restore them', async () => {
    await upload(app, 'keyless', FILE);
    const file = await exported(app, 'keyless', 'format=xlsx');
    await app.db.manager.clear(Part);
    expect(await upload(app, 'keyless', file)).toMatchObject({
      created: 0,
      warnings: [expect.stringMatching(/no key/)],
    });
    expect(await upload(app, 'keyless', file, '_baseline=ignore')).toMatchObject({ created: 2 });
  });
});

for (const engine of servers)
  describe(`two imports at once on ${engine.name}`, () => {
    const app = useApp(engine, setup);
    const sameDatabase: Engine = { ...engine, create: async () => ({ ...app.database, drop: async () => {} }) };
    const twin = useApp(sameDatabase, { ...setup, orm: { poolSize: 1, synchronize: false } });
    const stranger = useApp(engine, setup);
    beforeEach(() => app.db.manager.clear(Part));

    test('take turns across instances, and the one that waits leaves its connection free', async () => {
      const finish = await begun(app, 'parts');
      const second = upload(twin, 'parts', `${FILE}\nPin`);
      await hasWaited();
      expect(await twin.column('keyless', 'name')).toEqual([]);
      expect(await finish()).toMatchObject({ created: 2 });
      expect(await second).toMatchObject({ created: 1, unchanged: 2 });
    });

    test('refuse a long wait, but hold up no preview, other tenant or other database', async () => {
      const finish = await begun(app, 'parts');
      expect(await upload(twin, 'hasty', FILE)).toMatchObject(REFUSED);
      expect(await upload(twin, 'hasty', FILE, '_preview=1')).toMatchObject({ created: 2 });
      expect(await upload(twin, 'hasty', 'Name\nPin', 'shop=south')).toMatchObject({ created: 1 });
      expect(await upload(stranger, 'hasty', FILE)).toMatchObject({ created: 2 });
      await finish();
    });

    test('refuse a file without keys on another instance', async () => {
      const finish = await begun(app, 'keyless');
      expect(await upload(twin, 'keyless', FILE)).toMatchObject(REFUSED);
      await finish();
    });

    test('give the turn back after a failure', async () => {
      expect(await upload(app, 'parts', `${FILE}\nNut`)).toMatchObject({ status: 422 });
      expect(await upload(twin, 'parts', FILE)).toMatchObject({ created: 2 });
    });

    test("keep the turn until the app's transaction ends, and see past its snapshot", async () => {
      await app.db.transaction(async (later) => {
        await later.count(Part);
        await app.db.transaction(async (first) => {
          lent.set('first', first).set('later', later);
          expect(await upload(app, 'lent', FILE, 'lent=first')).toMatchObject({ created: 2 });
          expect(await upload(twin, 'hasty', FILE)).toMatchObject(REFUSED);
        });
        expect(await upload(app, 'lent', FILE, 'lent=later')).toMatchObject({ unchanged: 2 });
      });
      expect(await upload(twin, 'parts', FILE)).toMatchObject({ unchanged: 2 });
    });
  });
