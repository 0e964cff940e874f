import { AsDataTable } from 'nestjs-datatables';
import { Place, places, PlacesTable } from '../listing/places.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

@AsDataTable(Place, { slowRequestMs: 0 })
class AlwaysSlowTable extends PlacesTable {}

describe.each(engines)('slow requests on $name', (engine) => {
  const sleep = { sqlite: '0', mariadb: 'SLEEP(5)', postgres: 'SELECT 0 FROM pg_sleep(5)' }[engine.name];

  @AsDataTable(Place, { statementTimeoutMs: 300 })
  class LimitedTable extends PlacesTable {
    scope(query: any, { params }: any) {
      if (params.stall) query.where(`(${sleep}) = 0`);
    }
  }

  // On a busy machine, even a quick statement can take longer than the limit above.
  @AsDataTable(Place, { statementTimeoutMs: 60_000 })
  class RoomyTable extends PlacesTable {}

  const warnings: string[] = [];
  const app = useApp(engine, {
    ...places,
    options: { slowRequestMs: Infinity },
    providers: [PlacesTable, AlwaysSlowTable, LimitedTable, RoomyTable],
    configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (message) => warnings.push(message) }),
  });

  it('logs a slow request once, with its timings and without its values', async () => {
    await app.list('places', 'search=private');
    await app.list('always-slow', 'search=private');
    expect(warnings).toEqual([
      expect.stringMatching(/^Slow request: always-slow list took \d+ ms \(.*count \d+ ms.*\)/),
    ]);
    expect(warnings[0]).toMatch(/plain plan \d+ ms/);
    expect(warnings[0]).not.toContain('private');
  });

  if (engine.name !== 'sqlite') {
    it('stops a runaway statement in the database, and goes on serving', async () => {
      const { body } = await app.http.get('/datatables/limited?stall=1').expect(503);
      expect(body).toEqual({
        statusCode: 503,
        error: 'Service Unavailable',
        message: expect.stringContaining('300 ms'),
      });
      expect((await app.list('roomy')).recordsTotal).toBe(12);
      const setting = engine.name === 'postgres' ? "current_setting('statement_timeout')" : '@@max_statement_time';
      const sessions = await Promise.all([1, 2, 3, 4].map(() => app.db.query(`SELECT ${setting} AS value`)));
      expect(sessions.map(([{ value }]) => Number(value))).toEqual([0, 0, 0, 0]);
    });
  }
});
