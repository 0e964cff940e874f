import { AsDataTable, DateColumn, TextColumn } from 'nestjs-datatables';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { dayIn, DAYS, events, INSTANTS } from './events.js';

// In Paris it is already Monday, the first of April, and the day before had 23 hours.
const NOW = '2024-03-31T22:30Z';
const timeZone = 'Europe/Paris';

const RANGES = [
  ['today', '2024-04-01', '2024-04-01'],
  ['yesterday', '2024-03-31', '2024-03-31'],
  ['this-week', '2024-04-01', '2024-04-07'],
  ['last-week', '2024-03-25', '2024-03-31'],
  ['this-month', '2024-04-01', '2024-04-30'],
  ['last-month', '2024-03-01', '2024-03-31'],
  ['this-quarter', '2024-04-01', '2024-06-30'],
  ['last-quarter', '2024-01-01', '2024-03-31'],
  ['this-year', '2024-01-01', '2024-12-31'],
  ['last-year', '2023-01-01', '2023-12-31'],
  ['last-1-days', '2024-04-01', '2024-04-01'],
  ['last-30-days', '2024-03-03', '2024-04-01'],
  ['next-7-days', '2024-04-01', '2024-04-07'],
  ['last-99999999999-days', '1000-01-01', '2024-04-01'],
  ['next-99999999999-days', '2024-04-01', '9999-12-31'],
] as const;

// These lie on both sides of every bound, in summer and in winter.
const rows = [...new Set(RANGES.slice(0, -2).flatMap(([, ...days]) => days))]
  .flatMap((day) =>
    [-2, -1, 22, 23].flatMap((hours) => [-1000, 0].map((ms) => Date.parse(day) + hours * 3_600_000 + ms)),
  )
  .map((time, index) => ({ id: index + 1, at: new Date(time), kind: 'a', amount: 1 }));

function idsBetween(first: string, last: string, zone = timeZone) {
  const dayOf = dayIn(zone);
  return rows.filter(({ at }) => dayOf(at) >= first && dayOf(at) <= last).map(({ id }) => id);
}

const realNow = Date.now;
const setClock = (now: string) => (Date.now = () => Date.parse(now));
afterEach(() => void (Date.now = realNow));

describe.each(engines)('relative dates on $name', (engine) => {
  const { setup, store } = events(engine);
  const app = useApp(engine, { ...setup, seed: (db) => store(db, rows) });
  const ids = (query: object) => app.column('events', 'id', { timeZone, per_page: 1000, ...query });
  beforeEach(() => void setClock(NOW));

  test.each(RANGES)('%s is from %s to %s', async (within, first, last) => {
    expect(await ids({ 'filter[at][within]': within })).toEqual(idsBetween(first, last));
    expect(await ids({ 'filter[day][within]': within })).toEqual(idsBetween(first, last, 'UTC'));
  });

  test.each([...INSTANTS, ...DAYS, 'when'])('%s takes one', async (key) => {
    const expected = idsBetween('2024-03-31', '2024-03-31', DAYS.includes(key) ? 'UTC' : timeZone);
    expect(await ids({ [`filter[${key}][within]`]: 'yesterday' })).toEqual(expected);
  });

  test("a view moves on at the caller's midnight, and so does its cached count", async () => {
    const count = async (zone: string) =>
      (await app.http.get('/datatables/events/counts').query({ _view: 'today', timeZone: zone })).body.recordsFiltered;
    const seen = [];
    for (const [now, day] of [
      ['2024-04-01T21:59:59Z', '2024-04-01'],
      ['2024-04-01T22:00Z', '2024-04-02'],
    ] as const) {
      setClock(now);
      expect(await ids({ _view: 'today' })).toEqual(idsBetween(day, day));
      seen.push(await count(timeZone));
      expect(seen.at(-1)).toBe(idsBetween(day, day).length);
      expect(await count('UTC')).toBe(idsBetween('2024-04-01', '2024-04-01', 'UTC').length);
    }
    expect(seen[0]).not.toBe(seen[1]);
  });

  test("a view's count with a search is the number of rows that it lists", async () => {
    const query = { _view: 'today', search: String(idsBetween('2024-04-01', '2024-04-01')[0]), timeZone };
    const { recordsFiltered } = (await app.http.get('/datatables/events/counts').query(query)).body;
    expect(await ids(query)).toHaveLength(recordsFiltered);
    expect(recordsFiltered).toBeGreaterThan(0);
    expect(recordsFiltered).toBeLessThan((await ids({ _view: 'today' })).length);
  });

  test.each([
    ['filter[at][within]=soon', 'takes today, yesterday, this-week'],
    ['filter[at][within]=last-0-days', 'not "last-0-days"'],
    ['filter[kind][within]=today', 'needs a column or a filter of dates'],
  ])('%s is refused', async (query, reason) => {
    expect((await app.http.get(`/datatables/events?${query}`).expect(400)).body.message).toContain(reason);
  });
});

test('a handler gets plain comparisons', async () => {
  let where: unknown;
  @AsDataTable({ name: 'handled' })
  class HandledTable {
    @TextColumn() id: number;
    @DateColumn() at: Date;
    handle(query: { where: unknown }) {
      where = query.where;
      return { recordsTotal: 0, data: [] };
    }
  }
  await withApp(engines[0]!, { providers: [HandledTable] }, (app) => {
    setClock(NOW);
    return app.list('handled', { timeZone, 'filter[at][within]': 'yesterday' });
  });
  expect(where).toEqual({
    kind: 'and',
    conditions: [
      { kind: 'compare', field: 'at', operator: 'gte', value: '2024-03-30T23:00:00.000Z' },
      { kind: 'compare', field: 'at', operator: 'lt', value: '2024-03-31T22:00:00.000Z' },
    ],
  });
});

test('start-up refuses a view with an unknown relative date', async () => {
  const { Event, setup } = events(engines[0]!);
  @AsDataTable(Event, { views: [{ name: 'x', query: { filter: { at: { within: 'soon' } } } }] })
  class WrongTable {
    @DateColumn() at: Date;
  }
  await expect(withApp(engines[0]!, { ...setup, providers: [WrongTable] }, async () => {})).rejects.toThrow(
    'not "soon"',
  );
});
