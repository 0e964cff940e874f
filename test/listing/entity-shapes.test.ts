import { TypeOrmModule } from '@nestjs/typeorm';
import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  ChildEntity,
  Column,
  DataSource,
  DefaultNamingStrategy,
  Entity,
  EntitySchema,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  TableInheritance,
  ViewColumn,
  ViewEntity,
  VirtualColumn,
} from 'typeorm';
import { useApp, withApp } from '../support/app.js';
import { engines, sqljs } from '../support/engines.js';

const snake = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

class SnakeCase extends DefaultNamingStrategy {
  columnName(property: string, custom: string | undefined, prefixes: string[]) {
    return snake([...prefixes, custom ?? property].join('_'));
  }
  joinColumnName(relation: string, referenced: string) {
    return snake(`${relation}_${referenced}`);
  }
}

@Entity()
class Box {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() displayName: string;
  @VirtualColumn({ query: (alias) => `SELECT COUNT(*) FROM tray WHERE tray.box_id = ${alias}.id` }) trayCount: number;
  @OneToMany(() => Tray, (tray) => tray.box) trays: Relation<Tray[]>;
}

@Entity()
class Tray {
  @PrimaryColumn() rackCode: string;
  @PrimaryColumn() slot: number;
  @Column() name: string;
  @ManyToOne(() => Box, (box) => box.trays) box: Relation<Box>;
}

@Entity()
class Screw {
  @PrimaryColumn('bigint') serial: string;
  @Column() name: string;
  @ManyToOne(() => Tray, { onDelete: 'SET NULL' }) tray: Relation<Tray>;
}

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
class Animal {
  @PrimaryColumn() name: string;
  @ManyToOne(() => Box) box: Relation<Box>;
}

@ChildEntity()
class Cat extends Animal {
  @Column({ nullable: true }) lives: number;
}

@ChildEntity()
class Dog extends Animal {}

@ViewEntity({ expression: 'SELECT rack_code, COUNT(*) AS trays FROM tray GROUP BY rack_code' })
class Rack {
  @ViewColumn({ name: 'rack_code' }) code: string;
  @ViewColumn() trays: number;
}

const Memo = new EntitySchema<any>({
  name: 'Memo',
  columns: { id: { type: Number, primary: true }, text: { type: String } },
});

const actions = [Action.detail(), Action.delete()];

@AsDataTable(Box, { actions })
class BoxesTable {
  @TextColumn({ field: 'displayName' }) name: string;
  @NumberColumn() trayCount: number;
  @RelationColumn() trays: Tray[];
}

@AsDataTable(Tray, { actions })
class TraysTable {
  @TextColumn() name: string;
  @NumberColumn({ field: 'box.trayCount' }) siblings: number;
}

@AsDataTable(Screw, { actions })
class ScrewsTable {
  @TextColumn() name: string;
  @RelationColumn() tray: Tray;
  mapRow(row: any, screw: Screw) {
    row.own = screw.name;
  }
}

@AsDataTable(Animal, { actions })
class AnimalsTable {
  @TextColumn() name: string;
  @TextColumn() kind: string;
}

@AsDataTable(Cat, { actions })
class CatsTable {
  @TextColumn() name: string;
  @NumberColumn() lives: number;
}

@AsDataTable(Cat)
class ScopedCatsTable extends CatsTable {
  scope(query: any) {
    query.where('1 = 0').orWhere('1 = 1');
  }
}

@AsDataTable(Rack, { key: 'code', actions: [Action.detail()] })
class RacksTable {
  @TextColumn() code: string;
  @NumberColumn() trays: number;
  can(_action: string, rack: Rack) {
    return rack instanceof Rack;
  }
}

@AsDataTable(Memo)
class MemosTable {
  @TextColumn() text: string;
}

const entities = [Box, Tray, Screw, Animal, Cat, Dog, Rack, Memo];
const ODD = 'a/b ~é_%?#';

describe.each(engines)('entity shapes on $name', (engine) => {
  const app = useApp(engine, {
    entities,
    orm: { namingStrategy: new SnakeCase() },
    providers: [BoxesTable, TraysTable, ScrewsTable, AnimalsTable, CatsTable, ScopedCatsTable, RacksTable, MemosTable],
    async seed({ manager }) {
      const [full, single] = await manager.save(Box, [
        { displayName: 'full' },
        { displayName: 'single' },
        { displayName: 'empty' },
      ]);
      await manager.insert(Tray, [
        { rackCode: '1', slot: 2, name: 'left', box: full },
        { rackCode: '1', slot: 3, name: 'right', box: full },
        { rackCode: ODD, slot: 1, name: 'odd', box: single },
      ]);
      await manager.insert(Screw, [
        { serial: '9007199254740992', name: 'even', tray: { rackCode: '1', slot: 3 } },
        { serial: '9007199254740993', name: 'uneven', tray: { rackCode: ODD, slot: 1 } },
      ]);
      await manager.save([manager.create(Cat, { name: ODD, lives: 9 }), manager.create(Dog, { name: 'terrier' })]);
      await manager.insert(Memo, { id: 1, text: 'no class' });
    },
  });
  const names = (table: string, query = '') => app.column(table, 'name', query);

  it('sorts and filters by a virtual column, also behind a relation', async () => {
    expect(await names('boxes', 'sort=trayCount.desc')).toEqual(['full', 'single', 'empty']);
    expect(await app.column('boxes', 'trayCount', 'filter[trayCount][gte]=1&sort=name')).toEqual([2, 1]);
    expect(await names('trays', 'sort=siblings.asc')).toEqual(['odd', 'left', 'right']);
    expect(await names('trays', 'filter[siblings]=1')).toEqual(['odd']);
  });

  it.each(['boxes', 'trays', 'screws', 'animals', 'cats', 'racks'])(
    'addresses each row of %s by its id',
    async (table) => {
      const { data } = await app.list(table);
      expect(data.length).toBeGreaterThan(0);
      for (const row of data) expect((await app.http.get(row.actions[0].url).expect(200)).body.data).toEqual(row);
      for (const id of ['nonsense', '1abc', '1~2~3', '1~x', '%00', '9'.repeat(40)]) {
        await app.http.get(`/datatables/${table}/rows/${id}`).expect(404);
      }
    },
  );

  it('goes through a composite foreign key', async () => {
    expect(await names('screws', 'search=odd')).toEqual(['uneven']);
    expect(await names('screws', 'sort=tray.asc')).toEqual(['uneven', 'even']);
    expect(await app.column('screws', 'tray', 'filter[name][eq]=even')).toEqual([{ id: '1~3', label: 'right' }]);
    expect(await names('screws', 'filter[tray.id]=1~3')).toEqual(['even']);
    expect(await names('boxes', 'filter[trays][in]=1~2,nonsense')).toEqual(['full']);
  });

  it('tells apart keys above 2^53', async () => {
    expect((await app.list('screws')).data).toMatchObject([
      { DT_RowId: '9007199254740992', own: 'even' },
      { DT_RowId: '9007199254740993', own: 'uneven' },
    ]);
    await app.http.delete('/datatables/screws/rows/9007199254740993').expect(204);
    expect(await names('screws')).toEqual(['even']);
  });

  it("keeps a subclass to its own rows, whatever the scope's orWhere", async () => {
    expect(await app.column('animals', 'kind', 'sort=kind')).toEqual(['Cat', 'Dog']);
    expect(await app.list('cats')).toMatchObject({ recordsTotal: 1, data: [{ DT_RowId: ODD, lives: 9 }] });
    expect((await app.list('scoped-cats')).recordsTotal).toBe(1);
    await app.http.delete('/datatables/cats/rows/terrier').expect(404);
  });

  it('pages a view by its declared key', async () => {
    expect(await app.list('racks', 'sort=trays.desc&per_page=1&page=2')).toMatchObject({
      recordsTotal: 2,
      data: [{ code: ODD, trays: 1 }],
    });
    expect(await app.column('racks', 'code', 'filter[trays][gt]=1')).toEqual(['1']);
    expect((await app.list('racks', 'filter[trays][lt]=10')).recordsFiltered).toBe(2);
  });

  it('lists an entity that has no class', async () => {
    expect(await app.column('memos', 'text', 'search=CLASS')).toEqual(['no class']);
  });

  it('deletes one row of a composite key', async () => {
    expect(await app.column('trays', 'DT_RowId')).toEqual(['1~2', '1~3', expect.stringMatching(/^[\w~-]+$/)]);
    await app.http.delete('/datatables/trays/rows/1~2').expect(204);
    expect(await names('trays')).toEqual(['right', 'odd']);
  });

  it('reads from a named data source, in a schema of its own', async () => {
    const other = await engine.create();
    const schema = engine.name === 'postgres' ? 'Back Office' : undefined;
    const admin = await new DataSource(other.options).initialize();
    if (schema) await admin.query(`CREATE SCHEMA "${schema}"`);
    await admin.destroy();

    @AsDataTable(Memo, { dataSource: 'archive' })
    class ArchiveTable extends MemosTable {
      scope(query: any) {
        query.where({ id: 7 });
      }
    }
    const imports = [
      TypeOrmModule.forRoot({ ...other.options, name: 'archive', schema, entities: [Memo], synchronize: true } as any),
    ];
    await withApp(sqljs, { entities: [Memo], imports, providers: [MemosTable, ArchiveTable] }, async (both) => {
      await both.nest.get('archiveDataSource').manager.insert(Memo, { id: 7, text: 'archived' });
      expect([await both.column('archive', 'text'), await both.column('memos', 'text')]).toEqual([['archived'], []]);
    }).finally(other.drop);
  });
});

it.each<[object, RegExp]>([
  [{}, /Rack has no primary key. Name its unique columns in the "key" option/],
  [{ key: 'code', actions: [Action.edit()] }, /a view is read-only/],
])('refuses a view declared with %j', async (options, message) => {
  @AsDataTable(Rack, options)
  class WrongTable extends RacksTable {}
  const setup = { entities, orm: { namingStrategy: new SnakeCase() }, providers: [WrongTable] };
  await expect(withApp(sqljs, setup, async () => {})).rejects.toThrow(message);
});
