import { AsDataTable, TextColumn } from 'nestjs-datatables';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { asking, Place, places, PlacesTable } from './places.js';

@AsDataTable(Place, { ignoreAccents: false })
class StrictTable extends PlacesTable {}

@AsDataTable(Place)
class CombinedTable extends PlacesTable {
  @TextColumn({ searchFields: ['name', 'area.name'], orderFields: ['open', 'size'] }) declare name: string;
}

describe.each(engines)('search on $name', (engine) => {
  const app = useApp(engine, { ...places, providers: [PlacesTable, StrictTable, CombinedTable] });
  const ids = async (body: object, table = 'places') =>
    (
      await app.http
        .post(`/datatables/${table}`)
        .send({ per_page: 20, ...body })
        .expect(200)
    ).body.data.map((row: any) => row.id);

  it.each<[string, number[]]>([
    ['evry', [1]],
    ['ÉVRY', [1]],
    ['E\u0301vry', [1]],
    ['mâns', [3, 9]],
    ['simoes', [8]],
    ['alesund дом', [11]],
    ['l’isle', [2]],
    ["l'ile", [12]],
    ['😀', [12]],
    ['😁', []],
    ['A_1', [4]],
    ['%', [6]],
    ['\\', [7]],
    ['a.c', [10]],
    ['[x]*', [10]],
    ['(y)!', [10]],
    ['?', []],
    ["' OR 1=1 --", []],
    ['le mans', [3, 9]],
    ['"le mans"', [3]],
    ['“le mans”', [3]],
    ['"le mans', [3, 9]],
    ['mans !vieux', [3]],
    ['mans !"le mans"', [9]],
    ['mans ! !v', [3, 9]],
    ['mans !"x"', [3]],
    ['!x mans', [3]],
    ['mans !X', [3]],
    ['alesund !д', []],
    ['mans !9', [3]],
    ['mans north', [3]],
    ['simoes 8', [8]],
    ['evry true', [1]],
    ['hunter2', []],
  ])('finds %s', async (search, expected) => {
    expect(await ids({ search })).toEqual(expected);
  });

  it.each<[string, string, number[]]>([
    ['size', '>10000', [11]],
    ['size', '<= 2,000', [1, 2]],
    ['size', '2000..4000', [2, 3, 4]],
    ['size', '..1 000', [1]],
    ['size', '1,5x', []],
    ['size', '>abc', []],
    ['seenAt', '2024-12-30..2024-12-31', [11, 12]],
    ['seenAt', '> Dec 30, 2024', [12]],
    ['seenAt', '2024-1', []],
    ['state', 'active', [1, 2]],
    ['open', 'yes', [1, 2, 3, 4]],
    ['name', '>', [6]],
    ['name', 'mans le', [3, 9]],
    ['near', 'south north', [1]],
  ])('reads the %s box with %s', async (data, value, expected) => {
    expect(await ids(asking(['id', { data, search: { value } }]))).toEqual(expected);
  });

  it('takes a half-typed comparison for no filter', async () => {
    expect(await ids(asking(['id', { data: 'size', search: { value: '>' } }]))).toHaveLength(12);
  });

  it('serves anchored alternatives, and refuses other patterns', async () => {
    const regex = (value: string) => asking(['id', { data: 'name', search: { value, regex: true } }]);
    expect(await ids(regex('^(Le Mans|a\\.c \\[x\\]\\* \\(y\\)!|back\\\\slash)$'))).toEqual([3, 7, 10]);
    expect(await ids(regex('^AB1$|^A_1$'))).toEqual([4, 5]);
    for (const pattern of ['^Le', '^(a+)+$', '^a|b$', '^\\d$']) {
      const { body } = await app.http.post('/datatables/places').send(regex(pattern)).expect(400);
      expect(body.message).toMatch(/only in the form \^\(a\|b\)\$/);
    }
  });

  it('can tell accents apart, still ignoring case', async () => {
    expect([await ids({ search: 'evry' }, 'strict'), await ids({ search: 'éVRY' }, 'strict')]).toEqual([[], [1]]);
  });

  it('uses searchFields and orderFields', async () => {
    expect(await ids({ filter: { name: 'south' } }, 'combined')).toEqual([4, 5]);
    expect(await ids({ sort: 'name.desc', per_page: 2 }, 'combined')).toEqual([4, 3]);
  });

  it('finds every accented Latin letter by its base letter', async () => {
    const codes = [...Array(0x190).keys()]
      .map((code) => 0xc0 + code)
      .concat([...Array(0xfa).keys()].map((code) => 0x1e00 + code));
    const letters = codes
      .map((code) => String.fromCodePoint(code))
      .filter((letter) => /^[a-z]\p{M}+$/iu.test(letter.normalize('NFD')));
    const name = (index: number) => letters.slice(index * 100, (index + 1) * 100).join('');
    for (let index = 0; name(index); index++) {
      await app.db.manager.update(Place, 5, { name: name(index) });
      expect(await ids({ search: name(index).normalize('NFD').replace(/\p{M}/gu, '') })).toEqual([5]);
    }
  });
});
