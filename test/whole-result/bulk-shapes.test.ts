import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, DeleteDateColumn, Entity, ManyToOne, PrimaryColumn, UpdateDateColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { ofRequest, transactionPerRequest } from '../tenants/arrangements.js';
import { rowsOf } from '../writes/browser.js';

const ROWS = 45;

class Size {
  @Column() width: number;
}

@Entity()
class Depot {
  @PrimaryColumn() id: number;
  @Column() region: string;
}

@Entity()
class Crate {
  @PrimaryColumn() region: string;
  @PrimaryColumn() serial: number;
  @Column({ default: 'new' }) state: string;
  @Column(() => Size) size: Size;
  @ManyToOne(() => Depot, { eager: true }) depot: Depot;
  @UpdateDateColumn() changedAt: Date;
  @DeleteDateColumn() deletedAt: Date;
}

function widened(crate: Crate) {
  crate.size.width += crate.serial;
  return crate;
}

const actions = [
  Action.batch<Crate>('batch', (crates, { manager }) => manager.getRepository(Crate).save(crates.map(widened))),
  Action.custom<Crate>('each', (crate, { manager }) => manager.save(widened(crate))).bulk(),
  Action.edit()
    .displayIf((crate: Crate) => crate.state === 'new')
    .bulk(),
];

@AsDataTable(Crate, { name: 'crates', actions })
class CratesTable {
  @TextColumn() state: string;
  @NumberColumn({ field: 'size.width' }) width: number;
  @RelationColumn() depot: Depot;

  scope(query: any) {
    // The depot has a column of this name too.
    query.where("region = 'north~east'");
  }

  afterSave(_: Crate, { manager }: any) {
    return manager.increment(Crate, { region: 'south' }, 'serial', 0);
  }
}

describe.each(engines)("bulk actions on a composite key, in the app's transaction on $name", (engine) => {
  const app = useApp(engine, {
    entities: [Depot, Crate],
    providers: [CratesTable],
    options: ofRequest,
    configure: (nest) => nest.useGlobalInterceptors(transactionPerRequest((_, work) => app.db.transaction(work))),
    async seed({ manager }) {
      const depot = await manager.save(Depot, { id: 1, region: 'west' });
      const crate = (region: string, serial: number) => ({ region, serial, depot, size: { width: 0 } });
      const ours = Array.from({ length: ROWS }, (_, index) => crate('north~east', index + 1));
      await manager.insert(Crate, [...ours, crate('south', 1)]);
    },
  });
  const crates = rowsOf(app, 'crates');

  it('change each row in scope once', async () => {
    for (const action of ['batch', 'each'])
      await crates.bulk(action, { query: { search: '' } }).expect(200, { count: ROWS });
    const others = (await app.db.manager.find(Crate)).filter(({ size, serial }) => size.width !== 2 * serial);
    expect(others).toMatchObject([{ region: 'south', size: { width: 0 } }]);
  });

  it('authorize a row that is read again as it is stored, not as it is edited', async () => {
    const ids = await app.column('crates', 'DT_RowId', 'per_page=2');
    await crates.bulk('edit', { ids, values: { state: 'packed' } }).expect(200, { count: 2, changed: 2 });
    expect(await app.db.manager.countBy(Crate, { state: 'packed' })).toBe(2);
  });
});
