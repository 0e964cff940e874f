import fc from 'fast-check';
import { places } from '../listing/places.js';
import { adapters, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { runs } from './world.js';

const KEYS = [
  'id',
  'name',
  'size',
  'open',
  'state',
  'seenAt',
  'area',
  'near',
  'area.id',
  'near[].name',
  'parity',
  'seen',
  'phase',
  'measured',
  'password',
  'actions',
  'toString',
];
const ODD = [
  '',
  ' ',
  '0',
  '1',
  '-1',
  '1e999',
  '9'.repeat(36),
  '2147483648',
  '0.1',
  '>',
  '..',
  '1..x',
  '^(a|',
  '^()$',
  '"',
  '!""',
  '\\',
  '😀',
  '\ud800',
  ':dt0',
  '?',
  '$1',
  'true',
  'null',
  'undefined',
  '9999-12-31T23:59-23:59',
  '1000-01-01',
  '0000-00-00',
  '24:00',
  '2024-02-30',
];

const noise = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: 'binary', maxLength: 6 }));
/** Mostly well formed, so that requests get past the first check and reach the database. */
const mostly = (usual: fc.Arbitrary<unknown>) =>
  fc.oneof({ arbitrary: usual, weight: 25 }, { arbitrary: noise, weight: 1 });
const oneOf = (...values: unknown[]) => mostly(fc.constantFrom(...values));
const some = (shape: Record<string, fc.Arbitrary<unknown>>) => mostly(fc.record(shape, { requiredKeys: [] }));
const list = (item: fc.Arbitrary<unknown>) => mostly(fc.array(item, { maxLength: 3 }));

const key = oneOf(...KEYS);
const term = oneOf(...ODD);
const number = oneOf(1, 2, 10, '3', 1e14);
const search = some({
  value: term,
  regex: oneOf(false, false, false, true),
  fixed: list(some({ term })),
  groups: list(some({ term, columns: list(oneOf(0, 1)) })),
});
const rule = some({
  origData: key,
  condition: oneOf('=', '!=', '<', 'between', 'starts', 'null', 'without'),
  value: list(term),
});
const control = some({
  search: some({ value: term, logic: oneOf('equal', 'less', 'ends', 'empty'), mask: oneOf('', 'YYYY', 'YYYY-MM-DD') }),
  list: list(term),
});
const operators = some({ eq: term, gt: term, lte: term, in: list(term), ends: term });

const parts = {
  draw: number,
  start: number,
  length: oneOf(-1, 1, 10),
  page: number,
  cursor: oneOf('', 'e30', 'W10'),
  search: fc.oneof(term, search),
  columns: list(some({ data: key, name: key, search, columnControl: control })),
  order: list(some({ column: oneOf(0, 1, 7), dir: oneOf('asc', 'DESC'), name: key })),
  sort: key,
  filter: fc.dictionary(fc.constantFrom(...KEYS), fc.oneof(term, operators), { maxKeys: 2 }),
  searchBuilder: some({ logic: oneOf('AND', 'OR'), criteria: list(fc.oneof(rule, some({ criteria: list(rule) }))) }),
  locale: oneOf('fr', 'ar-EG', 'ja', 'hi-IN', 'de-CH', 'th', 'fa'),
  timeZone: oneOf('Pacific/Kiritimati', 'America/St_Johns'),
};
const requests = fc
  .subarray(Object.entries(parts), { maxLength: 4 })
  .chain((chosen) => fc.record(Object.fromEntries(chosen)));

function flat(value: unknown, name = ''): [string, string][] {
  if (typeof value !== 'object' || value === null) return [[name, String(value)]];
  return Object.entries(value).flatMap(([step, child]) => flat(child, name ? `${name}[${step}]` : step));
}

const setups = engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter })));

describe.each(setups)('arbitrary input on $engine.name and $adapter', ({ engine, adapter }) => {
  const app = useApp(engine, { ...places, adapter });

  it('gives 200 or 400, never anything else', async () => {
    const seen = new Set<number>();
    const property = fc.asyncProperty(
      requests,
      fc.constantFrom('json', 'form', 'query', 'all'),
      async (request, transport) => {
        const form = new URLSearchParams(flat(request)).toString();
        const { status } = await (transport === 'query' || transport === 'all'
          ? app.http.get(`/datatables/places${transport === 'all' ? '/all' : ''}?${form}`)
          : app.http
              .post('/datatables/places')
              .type(transport)
              .send(transport === 'json' ? JSON.stringify(request) : form));
        seen.add(status);
        expect([200, 400]).toContain(status);
      },
    );
    await fc.assert(property, runs(300));
    expect([...seen].sort()).toEqual([200, 400]);
  });
});
