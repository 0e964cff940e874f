import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { dayIn, DAYS, events, firstDayOf, type Happening, INSTANTS } from './events.js';

const PERIODS = ['day', 'week', 'month', 'quarter', 'year'];

/** The clocks of each zone change at these moments. */
const CHANGES = {
  UTC: ['2024-01-01T00:00Z', '2024-03-01T00:00Z'],
  'Europe/Paris': ['2024-03-31T01:00Z', '2024-10-27T01:00Z'],
  // Midnight is skipped, and the day's last hour comes twice.
  'America/Sao_Paulo': ['2017-10-15T03:00Z', '2018-02-18T02:00Z'],
  // Midnight comes twice.
  'America/Havana': ['2023-11-05T05:00Z'],
  // The month and the quarter start at one o'clock.
  'America/Asuncion': ['2023-10-01T04:00Z'],
  'Australia/Lord_Howe': ['2024-04-06T15:00Z', '2023-09-30T15:30Z'],
  'Asia/Kathmandu': ['1985-12-31T18:30Z'],
  // A whole day is skipped.
  'Pacific/Apia': ['2011-12-30T10:00Z'],
};

let seed = 24;
const below = (limit: number) => (seed = (seed * 48_271) % 2_147_483_647) % limit;

/** Gives the seconds on both sides of each midnight near a change, some moments far from it, and some rows without one. */
function happenings(timeZone: string, changes: string[]): Happening[] {
  const dayOf = dayIn(timeZone);
  const quarters = changes.flatMap((change) =>
    Array.from({ length: 400 }, (_, n) => Date.parse(change) + (n - 200) * 900_000),
  );
  const midnights = quarters.filter((time) => dayOf(new Date(time)) !== dayOf(new Date(time - 1000)));
  const times = [
    ...[...midnights, ...changes.map(Date.parse)].flatMap((time) => [time - 1000, time]),
    ...Array.from({ length: 20 }, () => quarters[below(quarters.length)]!),
    ...Array.from({ length: 15 }, () => Date.UTC(1975 + below(60), below(12), 1 + below(28), 12)),
  ];
  return [...times.map((time) => new Date(time)), null, null].map((at, index) => ({
    id: index + 1,
    at,
    kind: 'ab'[below(2)]!,
    amount: below(100),
  }));
}

function modelOf(rows: Happening[], period: string, timeZone: string, direction = 'asc') {
  const dayOf = dayIn(timeZone);
  const ids = rows.map(({ at }) => at && firstDayOf(period, dayOf(at)));
  const dated = [...new Set(ids)].filter((id) => id !== null).sort();
  return [...(direction === 'asc' ? dated : dated.reverse()), ...(ids.includes(null) ? [null] : [])].map((id) => {
    const own = rows.filter((_, index) => ids[index] === id);
    return {
      id,
      label: id ?? '',
      count: own.length,
      summary: { amount: own.reduce((sum, row) => sum + row.amount, 0) },
    };
  });
}

describe.each(engines)('periods on $name', (engine) => {
  const { Event, setup, store } = events(engine);
  const logger = new StatementLog();
  const app = useApp(engine, { ...setup, orm: { logger } });
  const get = (path: string, query: object = {}) => app.http.get(`/datatables/events${path}`).query(query);
  const groups = async (key: string, query: object) =>
    (await get(`/groups/${key}`, { per_page: 1000, ...query }).expect(200)).body;
  const at = (...texts: string[]) =>
    texts.map((text, index) => ({ id: index + 1, at: new Date(text), kind: 'a', amount: 1 }));
  const usual = { ...THRESHOLDS };
  afterEach(() => void Object.assign(THRESHOLDS, usual));

  test.each(Object.entries(CHANGES))(
    'groups and their rows are those of a naive model in %s',
    async (timeZone, changes) => {
      const rows = happenings(timeZone, changes);
      await store(app.db, rows);
      const asked = [
        ...PERIODS.map((period) => ['at', period]),
        ...[...INSTANTS, ...DAYS]
          .filter((_, index) => (index + Object.keys(CHANGES).indexOf(timeZone)) % 3 === 0)
          .map((key) => [key, PERIODS[below(2) * below(5)]]),
      ];
      for (const [key, _period] of asked as [string, string][]) {
        THRESHOLDS.periodsAtOnce = THRESHOLDS.computedPeriodsAtOnce = [7, 25, 100][below(3)]!;
        const [direction, kind] = [['asc', 'desc'][below(2)]!, ['', '', 'a'][below(3)]!];
        const query = { _period, timeZone, sort: `${key}.${direction}`, 'filter[kind]': kind };
        const matching = rows.filter((row) => !kind || row.kind === kind);
        const expected = modelOf(matching, _period, DAYS.includes(key) ? 'UTC' : timeZone, direction);
        expect([key, query, await groups(key, query)]).toEqual([key, query, { data: expected, hasMore: false }]);

        const size = 1 + below(6);
        const page = below(Math.ceil(expected.length / size));
        const data = expected.slice(page * size, (page + 1) * size);
        const hasMore = expected.length > (page + 1) * size;
        expect([key, query, await groups(key, { ...query, per_page: size, page: page + 1 })]).toEqual([
          key,
          query,
          { data, hasMore },
        ]);

        const { id, count, summary } = data.at(-1)!;
        const list = await app.list('events', { ...query, per_page: 200, _group: key, _groupId: id ?? '' });
        expect([key, query, id, list.data.length, list.summary]).toEqual([key, query, id, count, summary]);
      }
    },
  );

  test('an instant is grouped by day unless asked otherwise, and a bare day is the start of that day', async () => {
    await store(app.db, at('2025-03-01T00:00Z', '2025-03-01T23:30Z'));
    for (const key of ['at', 'bareDay']) {
      expect((await groups(key, {})).data).toMatchObject([{ id: '2025-03-01', count: 2 }]);
      expect(await app.column('events', 'id', { _group: key, _groupId: '2025-03-01' })).toEqual([1, 2]);
    }
    const { columns } = (await get('/config')).body;
    expect(columns.filter(({ groupable }: any) => !groupable).map(({ key }: any) => key)).toEqual(['session']);
  });

  test('an export, a bulk query and other groups can be narrowed to a period', async () => {
    await store(app.db, at('2025-02-28T22:59Z', '2025-02-28T23:00Z', '2025-03-31T21:59Z', '2025-03-31T22:00Z'));
    const march = { _group: 'at', _groupId: '2025-03-01', _period: 'month' };
    const timeZone = 'Europe/Paris';
    expect((await get('/export', { ...march, timeZone, fields: 'id' })).text).toMatch(/ID\s+2\s+3\s+$/);
    expect((await groups('kind', { ...march, timeZone })).data).toMatchObject([{ id: 'a', count: 2 }]);
    await app.http.post('/datatables/events/bulk/delete').query({ timeZone }).send({ query: march }).expect(200);
    expect((await groups('at', { _period: 'month', timeZone })).data.map(({ id }: any) => id)).toEqual([
      '2025-02-01',
      '2025-04-01',
    ]);
  });

  test('the last day has its period, and placeholders count as no date', async () => {
    await store(app.db, at('2025-03-01', '2025-03-01', '2025-03-01', '2025-03-01'));
    const odd = { sqlite: 'never', mariadb: '0000-00-00', postgres: 'infinity' }[engine.name];
    for (const [index, day] of ['9999-12-31', '0001-01-01', odd].entries())
      await app.db.query(`UPDATE event SET day = '${day}' WHERE id = ${index + 1}`);
    for (const _period of PERIODS) {
      const { data } = await groups('day', { _period });
      const ids = [firstDayOf(_period, '2025-03-01'), firstDayOf(_period, '9999-12-31'), null];
      expect(data.map(({ id }: any) => id)).toEqual(ids);
      const rowsOf = (id: string | null) => app.column('events', 'id', { _period, _group: 'day', _groupId: id ?? '' });
      expect(await Promise.all(ids.map(rowsOf))).toEqual([[4], [1], [2, 3]]);
    }
  });

  if (engine.name !== 'postgres') {
    test('a value that is no real day is counted where the database sorts it', async () => {
      await store(app.db, at('2025-03-01', '2025-03-01'));
      await app.db.query("UPDATE event SET day = '2020-05-00' WHERE id = 1");
      expect((await groups('day', { _period: 'day' })).data).toMatchObject([
        { id: '2020-04-30' },
        { id: '2025-03-01' },
      ]);
      expect(await app.column('events', 'id', '_group=day&_period=day&_groupId=2020-04-30')).toEqual([1]);
    });
  }

  test.each([
    ['/groups/at?_period=hour', 'takes day, week, month, quarter, year, not "hour"'],
    ['?_group=at&_period=hour', 'not "hour"'],
    ['/groups/kind?_period=month', 'needs a column of dates'],
    ['?_group=at&_period=month&_groupId=2025-03-02', 'the first day of a period'],
    ['?_group=at&_groupId=2025-02-30', 'the first day of a period'],
    ['?_group=at&_groupId=2025-13-01', 'the first day of a period'],
    ['?_group=day&_period=year&_groupId=0001-01-01', 'the first day of a period'],
  ])('%s is refused', async (path, reason) => {
    expect((await get(path).expect(400)).body.message).toContain(reason);
  });

  test("periods and relative dates use the column's index", async () => {
    await store(app.db, at('2025-03-01'));
    const rows = Array.from({ length: 6000 }, (_, n) => {
      const moment = new Date(Date.now() - n * 6 * 3_600_000);
      return { id: n + 2, kind: 'a', amount: 1, at: moment, day: moment.toISOString().slice(0, 10) };
    });
    for (let start = 0; start < rows.length; start += 1000)
      await app.db
        .createQueryBuilder()
        .insert()
        .into(Event, Object.keys(rows[0]!))
        .values(rows.slice(start, start + 1000))
        .updateEntity(false)
        .execute();
    await app.db.query(engine.name === 'mariadb' ? 'ANALYZE TABLE event' : 'ANALYZE event');

    for (const key of ['at', 'day']) {
      await logger.during(async () => {
        const { data } = await groups(key, {
          _period: 'week',
          per_page: 3,
          sort: `${key}.desc`,
          timeZone: 'Asia/Kolkata',
        });
        await get('/counts', { _counts: 'filtered', _period: 'week', _group: key, _groupId: data[1].id }).expect(200);
        await get('/counts', { _counts: 'filtered', [`filter[${key}][within]`]: 'last-7-days' }).expect(200);
      });
      const reads = logger.statements.filter(({ sql }) => /FROM .event. .root/.test(sql));
      expect(reads.length).toBeGreaterThanOrEqual(4);
      for (const { sql, values } of reads) {
        const select = sql.slice(sql.indexOf('SELECT'));
        const plan = await app.db.query(`EXPLAIN ${engine.name === 'sqlite' ? 'QUERY PLAN ' : ''}${select}`, values);
        const byRange = {
          sqlite: `SEARCH root USING (COVERING )?INDEX event_${key}`,
          mariadb: `"type":"range".*"key":"event_${key}"`,
          postgres: `Index .*Scan .*event_${key}.*Index Cond`,
        };
        expect(JSON.stringify(plan)).toMatch(new RegExp(byRange[engine.name]));
      }
    }
  });
});
