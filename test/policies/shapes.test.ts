import { Action, AsDataTable, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@Entity()
class Keeper {
  @PrimaryColumn() name: string;
}

@Entity()
class Depot {
  @PrimaryColumn() country: string;
  @PrimaryColumn() number: number;
  @Column() name: string;
  @ManyToMany(() => Keeper) @JoinTable() keepers: Keeper[];
}

class Label {
  @Column({ default: '' }) text: string;
  @Column('simple-json', { nullable: true }) marks: string[];
}

@Entity()
class Crate {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() name: string;
  @Column({ select: false, default: 'unset' }) code: string;
  @Column(() => Label) label: Label;
  @ManyToOne(() => Depot, { cascade: true }) depot: Depot;
  @ManyToOne(() => Keeper, { lazy: true }) packer: Promise<Keeper>;
  @ManyToMany(() => Keeper) @JoinTable() watchers: Keeper[];
}

const isKeptByAnn = ({ depot }: Crate) => depot.keepers.some(({ name }) => name === 'ann');
const FIRST = {
  depot: { country: 'fr', number: 1, name: 'forged' },
  packer: { name: 'bob' },
  label: { text: 'new', marks: [] },
};

@AsDataTable(Crate, {
  name: 'crates',
  relations: ['depot.keepers', 'packer', 'watchers'],
  initialValues: () => FIRST,
  actions: [Action.create(), Action.edit(), Action.import()],
})
class CratesTable {
  @TextColumn() name: string;
  @TextColumn({ readableIf: isKeptByAnn }) code: string;
  @RelationColumn({ offer: (query) => query.where({ number: 2 }) }) depot: Depot;

  async can(_action: string, { packer, watchers }: Crate) {
    return (await packer).name === 'bob' && watchers.length === 0;
  }

  beforeSave(crate: Crate) {
    crate.label.marks.push(crate.depot.keepers.map(({ name }) => name).join());
  }
}

describe.each(engines)('policies on composite keys, embeddeds and lazy relations, on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Keeper, Depot, Crate],
    providers: [CratesTable],
    async seed({ manager }) {
      const [ann, bob] = await manager.save(Keeper, [{ name: 'ann' }, { name: 'bob' }]);
      await manager.save(Depot, [
        { country: 'fr', number: 1, name: 'Lyon', keepers: [ann!] },
        { country: 'fr', number: 2, name: 'Nice', keepers: [bob!] },
      ]);
    },
  });
  const stored = (name: string) =>
    app.db.getRepository(Crate).createQueryBuilder('crate').addSelect('crate.code').where({ name }).getOneOrFail();

  it('a new row starts with a related row that is not on offer, and does not overwrite it', async () => {
    const { fields } = (await app.http.get('/datatables/crates/create-form').expect(200)).body;
    expect(fields.at(-1)).toMatchObject({ value: 'fr~1', choices: [{ label: 'Lyon' }] });
    const { body } = await app.http
      .post('/datatables/crates/create-form')
      .send({ name: 'a', code: 'secret', depot: 'fr~1' })
      .expect(201);
    expect(body.data).toMatchObject({ code: 'secret', depot: { label: 'Lyon' } });

    const moved = await app.http
      .patch(`/datatables/crates/rows/${body.data.DT_RowId}`)
      .send({ depot: 'fr~2' })
      .expect(200);
    expect(moved.body.data.code).toBeNull();
    expect(await stored('a')).toMatchObject({ code: 'secret', label: { text: 'new', marks: ['ann', 'bob'] } });
  });

  it("an import's rows do not share their first values", async () => {
    await app.http.post('/datatables/crates/import').type('text/csv').send('name,depot\nb,\nc,Nice').expect(200);
    expect([(await stored('b')).label.marks, (await stored('c')).label.marks]).toEqual([['ann'], ['bob']]);
    expect(await app.db.manager.findOneBy(Depot, { number: 1 })).toMatchObject({ name: 'Lyon' });
  });
});
