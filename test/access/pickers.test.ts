import { SetMetadata, UseGuards } from '@nestjs/common';
import { Action, type Actions, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp, withApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';

@Entity()
class Driver {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
class Van {
  @PrimaryColumn() id: number;
  @Column() driverId: number;
  @ManyToOne(() => Driver, { nullable: false }) @JoinColumn({ name: 'driverId' }) driver: Driver;
}

const entities = [Van, Driver];
const only = (id: number) => (query: any) => query.where({ id });

class Handover {
  @RelationColumn() driver: Driver;
  @RelationColumn({ field: 'driver' }) relief: Driver;
  @RelationColumn() witness: Driver;
  @RelationColumn({ field: 'driver', offer: only(2), permission: () => true }) trainee: Driver;
}
const handOver = Action.custom('hand-over', () => undefined)
  .withInput(Handover)
  .bulk();

@AsDataTable(Van, { actions: [handOver] })
class VansTable {
  @RelationColumn({ offer: only(1), permission: ({ params }) => !params.guest }) driver: Driver;
}

describe.each(engines)("an action's picker on $name", (engine) => {
  const app = useApp(engine, {
    entities,
    providers: [VansTable],
    async seed({ manager }) {
      await manager.save(Driver, [
        { id: 1, name: 'Ada' },
        { id: 2, name: 'Bo' },
      ]);
      await manager.save(Van, { id: 1, driverId: 1 });
    },
  });
  const statusesOf = async (input: object, query = '') => [
    (await app.http.post(`/datatables/vans/rows/1/actions/hand-over?${query}`).send({ input })).status,
    (await app.http.post(`/datatables/vans/bulk/hand-over?${query}`).send({ ids: [1], input })).status,
  ];

  it.each([
    ['driver', 1],
    ['relief', 1],
    ['witness', 1],
    ['trainee', 2],
  ])('%s offers and accepts only driver %i', async (key, id) => {
    expect(await app.column(`vans/options/${key}`, 'id', '_action=hand-over')).toEqual([id]);
    expect(await statusesOf({ [key]: id })).toEqual([200, 200]);
    expect(await statusesOf({ [key]: 3 - id })).toEqual([422, 422]);
  });

  it.each([
    ['driver', 1],
    ['relief', 1],
    ['witness', 1],
    ['trainee', 2],
  ])("%s does not exist for a caller who may not see the table's column", async (key, id) => {
    await app.http.get(`/datatables/vans/options/${key}?_action=hand-over&guest=1`).expect(404);
    expect(await statusesOf({ [key]: id }, 'guest=1')).toEqual([422, 422]);
    const { fields } = await app.list('vans/bulk/hand-over/form', 'guest=1');
    expect(fields).toHaveLength(0);
  });
});

describe('warnings about the relations of a table with a scope', () => {
  class Scoped {
    @NumberColumn() id: number;
    scope() {}
  }
  const options = { actions: [Action.create()] };
  @AsDataTable(Van, options)
  class BareTable extends Scoped {
    @RelationColumn() driver: Driver;
  }
  @AsDataTable(Van, options)
  class OpenTable extends Scoped {
    @RelationColumn({ offer: 'all' }) driver: Driver;
    @NumberColumn() driverId: number;
  }
  @AsDataTable(Van, options)
  class NarrowTable extends Scoped {
    @RelationColumn({ offer: only(9) }) driver: Driver;
  }
  @AsDataTable(Van, options)
  class KeyedTable extends Scoped {
    @NumberColumn() driverId: number;
  }

  const warnings: string[] = [];
  const app = useApp(sqljs, {
    entities,
    providers: [BareTable, OpenTable, NarrowTable, KeyedTable],
    configure: (nest) =>
      nest.useLogger({
        log() {},
        error() {},
        warn: (text: string) => /picker|foreign/.test(text) && warnings.push(text),
      }),
  });

  it('come at start-up where that can tell, and otherwise once, when a required picker is found empty', async () => {
    expect(warnings.splice(0)).toEqual([
      expect.stringMatching(/^BareTable: the required picker "driver".*"offer"/),
      expect.stringMatching(/^KeyedTable: the foreign key "driverId" accepts any row/),
    ]);
    for (const table of ['open', 'narrow', 'narrow']) await app.list(`${table}/options/driver`);
    expect(warnings).toEqual([expect.stringMatching(/"narrow": the required picker "driver" had nothing to offer/)]);
  });
});

describe('a restriction that could not be obeyed stops the app', () => {
  @AsDataTable(Van, { actions: [handOver] })
  class TwoOffersTable {
    @RelationColumn({ offer: only(1) }) driver: Driver;
    @RelationColumn({ field: 'driver', offer: only(2) }) again: Driver;
  }

  @AsDataTable(Van)
  class LateHandlerTable {
    @NumberColumn() id: number;
    configureActions(actions: Actions) {
      actions.add(Action.custom('scrap', 'scrap'));
    }
    @SetMetadata('role', 'admin') scrap() {}
  }

  @AsDataTable(Driver)
  class GuardedColumnTable {
    @TextColumn() @(UseGuards({ canActivate: () => false }) as PropertyDecorator) name: string;
  }

  it.each<[any, RegExp]>([
    [TwoOffersTable, /column "driver": the table narrows these rows in "driver", "again"/],
    [LateHandlerTable, /action "scrap": the decorator on its handler would have no effect/],
    [GuardedColumnTable, /a guard or interceptor on a column would have no effect/],
  ])('%p', (table, message) =>
    expect(withApp(sqljs, { entities, providers: [table] }, async () => {})).rejects.toThrow(message),
  );
});
