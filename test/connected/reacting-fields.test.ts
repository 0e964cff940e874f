import { IsNotEmpty } from 'class-validator';
import { Action, AsDataTable, ChoiceColumn, MoneyColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf, submit } from '../writes/browser.js';

@Entity()
class Country {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() place: number;
  @Column() feeCents: number;
  @OneToMany(() => Region, (region) => region.country) regions: Relation<Region>[];
}

@Entity()
class Region {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Country, (country) => country.regions) country: Country;
}

@Entity()
class Town {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Region) region: Region;
}

@Entity()
class Parcel {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: 'new' }) status: string;
  @Column() tracking: string;
  @Column({ type: 'int', nullable: true }) fee: number | null;
  @ManyToOne(() => Country) country: Country;
  @ManyToOne(() => Region) region: Region;
  @ManyToOne(() => Town) town: Town;
}

class Redirect {
  @RelationColumn() country: Country;
  @RelationColumn({ dependsOn: 'country' }) region: Region;
  @TextColumn({ fillFrom: 'region.name' }) @IsNotEmpty() label: string;
  @TextColumn({ showIf: { country: 2 } }) @IsNotEmpty() customs: string;
}

const redirect = Action.custom<Parcel, Redirect>('redirect', (_, { input }) => input.label).withInput(Redirect);

@AsDataTable(Parcel, {
  name: 'parcels',
  actions: [Action.detail(), Action.create(), Action.edit().bulk(), Action.import(), redirect],
})
class ParcelsTable {
  @TextColumn() id: number;
  @ChoiceColumn({ choices: { new: 'New', shipped: 'Shipped' } }) status: string;
  @TextColumn({ showIf: { status: ['shipped'] } }) @IsNotEmpty() tracking: string;
  @MoneyColumn({ currency: 'EUR', minorUnits: true, fillFrom: 'country.feeCents' }) fee: number;
  @RelationColumn({ offer: (query) => query.orderBy(`${query.alias}.place`, 'DESC') }) country: Country;
  @RelationColumn({
    dependsOn: 'country',
    fillFrom: 'town.region',
    permission: ({ params }) => !params.guest,
    offer: (query) =>
      query
        .leftJoin(`${query.alias}.country`, 'c')
        .where(`${query.alias}.id < :n`, { n: 4 })
        .orderBy('c.place', 'DESC'),
  })
  region: Region;
  @RelationColumn({ dependsOn: { country: 'region.country' } }) town: Town;
}

@AsDataTable(Country, { name: 'countries', actions: [Action.edit()] })
class CountriesTable {
  @RelationColumn({ offer: 'all' }) regions: Region[];

  scope(query: any) {
    query.where(`${query.alias}.id < 3`);
  }
}

const refusal = ({ status, body }: any) => [status, ...Object.keys(body.errors ?? {})];

describe.each(engines)('fields that react on $name', (engine) => {
  const app = useApp(engine, {
    entities: [Country, Region, Town, Parcel],
    providers: [ParcelsTable, CountriesTable],
    async seed({ manager }) {
      await manager.save(
        Country,
        ['France', 'Spain', 'Italy'].map((name, at) => ({ id: at + 1, name, place: at, feeCents: 250 })),
      );
      const regions = [
        ['Savoy', 1],
        ['Alsace', 1],
        ['Galicia', 2],
        ['Umbria', 3],
      ] as const;
      await manager.save(
        Region,
        regions.map(([name, id], at) => ({ id: at + 1, name, country: { id } })),
      );
      await manager.save(Town, [
        { id: 1, name: 'Vigo', region: { id: 3 } },
        { id: 2, name: 'Todi', region: { id: 4 } },
      ]);
    },
  });
  const parcels = rowsOf(app, 'parcels');
  const create = async (values: object) => (await parcels.create(values).expect(201)).body.data;
  const options = async (path: string) => (await app.http.get(`/datatables/${path}`).expect(200)).body.data;
  const labels = async (query: string) => (await options(`parcels/options/${query}`)).map(({ label }: any) => label);

  test('a picker follows the order of its offer, and then the labels', async () => {
    expect(await labels('country')).toEqual(['Italy', 'Spain', 'France']);
    expect(await labels('region')).toEqual(['Galicia', 'Alsace', 'Savoy']);
  });

  test('a picker offers what goes with the value that it depends on', async () => {
    expect(await labels('region?_values[country]=1')).toEqual(['Alsace', 'Savoy']);
    expect(await labels('region?_values[country]=1&_chosen[]=1&_chosen[]=3')).toEqual(['Savoy']);
    expect(await labels('region?_action=redirect&_values[country]=2')).toEqual(['Galicia']);
    expect(await labels('town?_values[country]=2')).toEqual(['Vigo']);
    for (const value of ['', 'x', '3']) expect(await labels(`region?_values[country]=${value}`)).toEqual([]);
  });

  test('no entrance leaves the two in disagreement', async () => {
    expect(refusal(await parcels.create({ country: 1, region: 3 }))).toEqual([422, 'region']);
    const { DT_RowId: id } = await create({ country: 1, region: 1 });
    for (const values of [{ country: 2 }, { country: null }, { region: 3 }]) {
      expect(refusal(await parcels.patch(id, values))).toEqual([422, 'region']);
      expect(refusal(await parcels.bulk('edit', { ids: [id], values }))).toEqual([422, 'region']);
    }
    expect(
      (await app.http.post('/datatables/parcels/import').type('text/csv').send(`id,country\n${id},Spain`).expect(422))
        .text,
    ).toContain('Region does not go with');
    const guest = await app.http.patch(`/datatables/parcels/rows/${id}?guest=1`).send({ country: 2 });
    expect([refusal(guest), /region/i.test(guest.text)]).toEqual([[422, 'country'], false]);
    await parcels.patch(id, { country: 2, region: 3 }).expect(200);
    await app.db.manager.update(Parcel, id, { region: { id: 1 } });
    await parcels.patch(id, { fee: '1' }).expect(200);
  });

  test('a field exists only while its condition holds', async () => {
    expect(refusal(await parcels.create({ tracking: 'T' }))).toEqual([422, 'tracking']);
    expect(refusal(await parcels.create({ status: 'shipped' }))).toEqual([422, 'tracking']);
    const form = (await app.http.get('/datatables/parcels/create-form')).body;
    expect(form.fields[1]).toMatchObject({ name: 'tracking', showIf: { status: ['shipped'] } });
    const { DT_RowId: id } = (await submit(app, form.html).expect(201)).body.data;
    for (const values of [{ tracking: 'T' }, { status: 'shipped' }]) {
      expect(refusal(await parcels.patch(id, values))).toEqual([422, 'tracking']);
      expect(refusal(await parcels.bulk('edit', { ids: [id], values }))).toEqual([422, 'tracking']);
    }
    await app.http.post('/datatables/parcels/import').type('text/csv').send(`id,tracking\n${id},T`).expect(422);
    await parcels.patch(id, { status: 'shipped', tracking: 'T' }).expect(200);
    expect(refusal(await parcels.patch(id, { status: 'new', tracking: '' }))).toEqual([422, 'tracking']);
    expect((await parcels.patch(id, { status: 'new', tracking: 'T' })).body.data.tracking).toBe('T');
  });

  test('a new row is filled from the row that it has chosen, unless it has the key', async () => {
    expect(await create({ country: 2, town: 1 })).toMatchObject({ fee: '2.50', region: { id: 3 } });
    expect(await create({ country: 2, fee: null })).toMatchObject({ fee: null });
    await app.http.post('/datatables/parcels/import').type('text/csv').send('country,town\nSpain,Vigo').expect(200);
    expect((await app.list('parcels', { sort: 'id.desc' })).data[0]).toMatchObject({ fee: '2.50', region: { id: 3 } });
  });

  test('options carry what they fill, but no row that is not on offer', async () => {
    expect((await options('parcels/options/country'))[0].fills).toEqual({ fee: '2.50' });
    const fills = async (query = '') =>
      (await options(`parcels/options/town${query}`)).map((option: any) => option.fills);
    expect(await fills()).toEqual([{ region: null }, { region: { id: 3, label: 'Galicia' } }]);
    expect(await fills('?guest=1')).toEqual([undefined, undefined]);
  });

  test("an action's input reacts too", async () => {
    const { DT_RowId: id } = await create({});
    const act = (input: object) => parcels.act(id, 'redirect').send({ input });
    expect((await act({ country: 1, region: 1 })).body.message).toBe('Savoy');
    expect(refusal(await act({ country: 1, region: 3 }))).toEqual([422, 'region']);
    expect(refusal(await act({ country: 2, region: 3 }))).toEqual([422, 'customs']);
    expect(refusal(await act({ country: 1, region: 1, customs: 'C' }))).toEqual([422, 'customs']);
  });

  test('a one-to-many picker says which entries other rows have, and names only those in scope', async () => {
    const [{ optionsUrl }] = (await rowsOf(app, 'countries').form(1)).fields;
    expect((await app.http.get(optionsUrl)).body.data).toEqual([
      { id: 2, label: 'Alsace' },
      { id: 3, label: 'Galicia', taken: true, takenBy: '2' },
      { id: 1, label: 'Savoy' },
      { id: 4, label: 'Umbria', taken: true },
    ]);
  });

  test('a table without Action.duplicate() copies nothing', async () => {
    await app.http.get(`/datatables/parcels/create-form?_from=${(await create({})).DT_RowId}`).expect(404);
  });
});
