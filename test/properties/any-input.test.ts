import fc from 'fast-check';
import { UNDERSCORED } from '../access/parameters.js';
import { fullOfFields, reseedKits } from '../access/kits.js';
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

/** They stand for JSON that is too deep or too large to generate, and are replaced in the finished text. */
const HUGE: Record<string, string> = {
  '<deep list>': '['.repeat(9000) + ']'.repeat(9000),
  '<deep object>': '{"a":'.repeat(6000) + 1 + '}'.repeat(6000),
  '<deep text>': `"${'['.repeat(9000) + ']'.repeat(9000)}"`,
  '<long list>': JSON.stringify(Array.from({ length: 5000 }, (_, index) => index)),
  '<long text>': `"${'x'.repeat(40_000)}"`,
  '<long number>': `"${'7'.repeat(40_000)}"`,
  '<many keys>': JSON.stringify(Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`k${index}`, 1]))),
};
const huge = fc.constantFrom(...Object.keys(HUGE));
const FIELDS = ['name', 'weight', 'dueOn', 'spec', 'notes', 'pin', 'maker', 'parts', 'toString', '<long text>'];
const value = fc.oneof(term, oneOf(1, [1], null), noise, huge);
const values = fc.dictionary(fc.constantFrom(...FIELDS), value, { maxKeys: 2 });
const rowId = fc.oneof(
  { arbitrary: fc.constant('1'), weight: 5 },
  { arbitrary: fc.constantFrom('2', ...ODD), weight: 1 },
);
const notation = fc.record({ _form: oneOf(true), _numbers: oneOf('plain'), _version: value }, { requiredKeys: [] });
const selection = fc.oneof(
  { arbitrary: fc.record({ ids: fc.array(rowId, { minLength: 1, maxLength: 2 }) }), weight: 4 },
  fc.record({ ids: fc.oneof(value, fc.tuple(huge)) }),
  fc.record({ query: fc.oneof(requests, fc.record({ _ids: value })), except: list(rowId), count: number }),
);
const underscored = fc.array(
  fc.oneof(
    fc.constantFrom(...Object.values(UNDERSCORED)),
    fc
      .tuple(
        fc.constantFrom(...Object.keys(UNDERSCORED)),
        fc.constantFrom('', '[]', '[a]'),
        fc.constantFrom(...ODD, 'y'.repeat(5000)),
      )
      .map(([name, brackets, text]) => new URLSearchParams([[name + brackets, text]]).toString()),
  ),
  { maxLength: 2 },
);

function bodiesOf(path: string, action: string): fc.Arbitrary<object> {
  const posted = fc.oneof({ arbitrary: values, weight: 9 }, huge);
  const carried = action === 'edit' ? 'values' : 'input';
  const nested = fc.record({ [carried]: posted, _form: oneOf(true, false) });
  const merged = (...shapes: fc.Arbitrary<object>[]) => fc.tuple(...shapes).map((all) => Object.assign({}, ...all));
  if (path.includes('bulk')) return ['edit', 'mark'].includes(action) ? merged(selection, nested) : selection;
  if (path.includes('actions')) return nested;
  return /rows|form/.test(path) ? merged(values, notation) : requests;
}

function asJson(given: unknown): string {
  return JSON.stringify(given).replace(/"(<[a-z ]+>)"/g, (whole, name) => HUGE[name] ?? whole);
}

function asCsv(row: object): string {
  const cell = (given: unknown) => `"${asJson(given).replace(/^"|"$/g, '').replaceAll('"', '""')}"`;
  return [Object.keys(row), Object.values(row)].map((line) => line.map(cell).join()).join('\n');
}

describe.each(engines)('arbitrary input to every route on $name', (engine) => {
  const app = useApp(engine, fullOfFields);

  it('is never a server error, and no refusal is large', async () => {
    const routes: [method: string, path: string][] = app.nest
      .getHttpAdapter()
      .getInstance()
      .router.stack.flatMap(({ route }: any) =>
        Object.keys(route?.methods ?? {}).map((method) => [method.toUpperCase(), route.path]),
      );
    const seen = new Set<number>();
    for (const [method, pattern] of routes) {
      await reseedKits(app.db);
      const actions = pattern.includes('bulk') ? ['edit', 'edit', 'mark', 'delete', 'restore'] : ['mark'];
      const inputs = fc.constantFrom(...actions).chain((action) =>
        fc.record({
          action: fc.constant(action),
          id: rowId,
          column: fc.constantFrom(...FIELDS),
          more: underscored,
          body: pattern.endsWith('import') ? values : bodiesOf(pattern, action),
        }),
      );
      const property = fc.asyncProperty(inputs, async ({ more, body, ...steps }) => {
        const inUrl = (name: string) =>
          new URLSearchParams({ '': (steps as any)[name] ?? 'icon.svg' }).toString().slice(1);
        const path = pattern.replace(/:(\w+)/g, (_, name) => inUrl(name));
        const query = [pattern.includes('ajax') ? `entity=kits&id=${inUrl('id')}` : '', ...more];
        // The stream would never end.
        if (pattern.endsWith('events')) query.push('_once=1');
        const isFile = pattern.endsWith('import');
        const response = await fetch(`${app.url}${path}?${query.join('&')}`, {
          method,
          headers: { 'content-type': isFile ? 'text/csv' : 'application/json' },
          body: method === 'GET' ? undefined : isFile ? asCsv({ id: 1, ...body }) : asJson(body),
        });
        const text = await response.text();
        seen.add(response.status);
        // Express repeats the address that it has no route for.
        const isLarge = !response.ok && text.length > 5000 && !text.includes(`Cannot ${method}`);
        if (response.status >= 500 || isLarge)
          throw new Error(`${method} ${path}: ${response.status} ${text.slice(0, 300)}`);
      });
      const takesValues = method !== 'GET' && /bulk|actions|form|import|:id$/.test(pattern);
      await fc.assert(property, runs(takesValues ? 50 : 12));
    }
    expect([...seen]).toEqual(expect.arrayContaining([200, 204, 400, 404, 422]));
  });
});
