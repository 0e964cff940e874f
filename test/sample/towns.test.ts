import { readFileSync } from 'node:fs';
import { AppModule } from '../../sample-app/src/app.module.js';
import { openDatabase, connectionTo } from '../../sample-app/src/database.js';
import { Town as TownEntity } from '../../sample-app/src/towns/entities.js';
import { adapters, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { meanings, type Town } from './captures.js';

const captures = JSON.parse(readFileSync(new URL('../data/datatables-requests.json', import.meta.url), 'utf8'));
const setups = engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

describe.each(setups)('the sample towns on $engine.name and $adapter', ({ engine, adapter }) => {
  const app = useApp(engine, { adapter, root: ({ url }) => [AppModule.on(url)] });
  const sorted = new Map<string, Town[]>();

  /** Names sort as in the alphabet, which MariaDB's collation does by itself. */
  function plainName(): string {
    if (engine.name === 'mariadb') return 'town.name';
    const letters = new Set(sorted.get('id,ASC')!.flatMap(({ name }) => name.match(/[^ -~]/g) ?? []));
    const plain = (letter: string) => (/œ/i.test(letter) ? 'oe' : letter.normalize('NFD')[0]);
    const replaced = [...letters].reduce(
      (text, letter) => `replace(${text}, '${letter}', '${plain(letter)}')`,
      '(town.name)',
    );
    return `lower(${replaced})${engine.name === 'postgres' ? ' COLLATE "C"' : ''}`;
  }

  // Each engine has its own collation, so the engine does the sorting.
  async function townsInOrder(order: [string, 'ASC' | 'DESC'][]): Promise<Town[]> {
    if (sorted.has(String(order))) return sorted.get(String(order))!;
    const query = app.db
      .createQueryBuilder(TownEntity, 'town')
      .innerJoinAndSelect('town.department', 'department')
      .innerJoinAndSelect('department.region', 'region');
    for (const [key, direction] of order)
      query.addOrderBy(key === 'region' ? 'region.name' : key === 'name' ? plainName() : `town.${key}`, direction);
    if (order[0]![0] !== 'id') query.addOrderBy('town.id', order.at(-1)![1]);
    const towns = sorted.get('id,ASC');
    const result = towns
      ? (await query.select('town.id', 'id').getRawMany()).map(({ id }) => towns[id - 1]!)
      : (await query.getMany()).map((town) => ({
          ...town,
          department: town.department.name,
          region: town.department.region.name,
          updatedAt: town.updatedAt.toISOString(),
        }));
    sorted.set(String(order), result);
    return result;
  }
  beforeAll(() => townsInOrder([['id', 'ASC']]));

  it('counts the towns of a department', async () => {
    const page = await app.list('towns', 'filter[department]=Hautes-Alpes');
    expect(page).toMatchObject({ recordsTotal: 34969, recordsFiltered: 162, pager: { page: 1, pageCount: 17 } });
    expect(Object.keys(page.data[0]).join()).toBe(
      'DT_RowId,id,name,postalCode,department,region,population,active,updatedAt,actions',
    );
  });

  it.each<any>(captures)('answers $name', async ({ name, method, contentType, query, body }) => {
    const { where = () => true, order = [['id', 'ASC']], window: [start, length] = [0, 10], arrays } = meanings[name]!;
    const expected = (await townsInOrder(order)).filter(where);

    const headers = contentType ? { 'content-type': contentType } : undefined;
    const response = await fetch(`${app.url}/datatables/towns?${query}`, { method, headers, body: body || undefined });
    const page: any = await response.json();

    expect({ status: response.status, ...page }).toMatchObject({
      status: 200,
      recordsTotal: 34969,
      recordsFiltered: expected.length,
    });
    expect(page.draw).toBeGreaterThan(0);
    expect(page.data.map((row: any) => (arrays ? row[0] : row.id))).toEqual(
      expected.slice(start, start + length).map(({ id }) => id),
    );
  });

  it('edits a town through its form', async () => {
    const { body: form } = await app.http.get('/datatables/towns/rows/1/edit-form').expect(200);
    expect(form.fields.map((field: any) => field.name)).toEqual([
      'id',
      'name',
      'postalCode',
      'department',
      'population',
      'active',
    ]);

    const values = { name: 'Renamed', department: '5', population: '12', _version: form.version };
    const { body } = await app.http.post('/datatables/towns/rows/1/edit-form').type('form').send(values).expect(200);

    const saved = {
      name: 'Renamed',
      department: { id: 5, label: 'Hautes-Alpes' },
      population: 12,
      postalCode: '01400',
    };
    expect(body.data).toMatchObject(saved);
    expect((await app.http.get('/datatables/towns/rows/1')).body.data).toMatchObject(saved);
  });

  it('refuses an invalid edit and changes nothing', async () => {
    const before = await app.db.manager.findOneBy(TownEntity, { id: 2 });
    const { body } = await app.http.patch('/datatables/towns/rows/2').send({ name: '', population: 5 }).expect(422);
    expect(Object.keys(body.errors)).toEqual(['name']);
    expect(await app.db.manager.findOneBy(TownEntity, { id: 2 })).toEqual(before);
  });

  it('deletes a town', async () => {
    await app.http.delete('/datatables/towns/rows/3').expect(204);
    await app.http.get('/datatables/towns/rows/3').expect(404);
    expect((await app.list('towns')).recordsTotal).toBe(34968);
  });

  it('shows each agent the rows and the columns that are theirs to see', async () => {
    const as = async (login: string, table: string) =>
      (await app.http.get(`/datatables/${table}`).set('Cookie', `demo-user=${login}`)).body;
    expect((await as('north-agent', 'tickets')).recordsTotal).toBe(40);
    expect((await as('south-lead', 'tickets')).recordsTotal).toBe(12);
    expect((await as('north-agent', 'agents')).data[0]).toEqual({ DT_RowId: '1', login: 'north-lead', role: 'lead' });
    expect((await as('north-lead', 'customers')).data.map((row: any) => row.credit).slice(2, 4)).toEqual([
      '25.00',
      '3750',
    ]);
    expect((await as('north-agent', 'customers')).data[0]).not.toHaveProperty('credit');
    expect((await as('north-lead', 'products')).recordsTotal).toBe(40);
  });

  if (engine.name !== 'sqlite') {
    it('keeps the data when it starts again', async () => {
      await app.db.manager.update(TownEntity, 4, { name: 'Kept' });
      const count = await app.db.manager.count(TownEntity);
      const again = await openDatabase(connectionTo(app.database.url));
      const found = [await again.manager.count(TownEntity), await again.manager.countBy(TownEntity, { name: 'Kept' })];
      await again.destroy();
      expect(found).toEqual([count, 1]);
    });
  }
});
