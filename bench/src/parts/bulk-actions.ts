import assert from 'node:assert/strict';
import { DataSource, type DataSourceOptions } from 'typeorm';
import { memoryGrowth, withServer } from '../child.js';
import { databaseOn, type Engine } from '../engines.js';
import { type Bench, printTable, times } from '../measure.js';
import { Bin, Part } from './bulk-actions-entities.js';

const SERVER = new URL('bulk-actions-server.js', import.meta.url);
const WARM_UP_ROWS = 500;

interface Way {
  readonly send: (base: string, rows: number) => Promise<Response>;
  /** This is true of no row before, and of each of the rows afterwards. Without it, the rows must be gone. */
  readonly leaves?: string;
}

const RAISED = 'stock = id + 1';

const byHand = (path: string): Way => ({
  send: (base, rows) => fetch(`${base}/by-hand/${path}/${rows}`, { method: 'POST' }),
  leaves: RAISED,
});

const byAction = (name: string, leaves?: string, values?: object): Way => ({
  send: (base, rows) =>
    fetch(`${base}/datatables/parts/bulk/${name}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: { filter: { id: { lte: rows } } }, values }),
    }),
  leaves,
});

/** Each row has a stock of its own, so that no two updates are alike. */
async function fill(engine: Engine, dataSource: DataSource, rows: number): Promise<void> {
  await dataSource.query('TRUNCATE TABLE parts');
  const select = `SELECT n, CONCAT('Part ', n), 'active', n, 1 + n % 200 FROM ${engine.series(1, rows)}`;
  await dataSource.query(engine.sql(`INSERT INTO parts (id, name, status, stock, "binId") ${select}`));
  await dataSource.query(engine.name === 'mariadb' ? 'ANALYZE TABLE parts' : 'ANALYZE parts');
}

/** Gives seconds and extra megabytes. Each figure comes from a fresh server, which a few rows have warmed. */
async function measure(engine: Engine, way: Way, rows: number): Promise<{ seconds: number; megabytes: number }> {
  const database: DataSourceOptions = await databaseOn(engine, 'bulk');
  const own = await new DataSource({ ...database, entities: [Bin, Part] }).initialize();
  const figures = { seconds: 0, megabytes: 0 };
  try {
    await own.synchronize(true);
    await own.query(`INSERT INTO bins (id, name) SELECT n, CONCAT('Bin ', n) FROM ${engine.series(1, 200)}`);
    await withServer(SERVER, database, async (base, server) => {
      for (const size of [WARM_UP_ROWS, rows]) {
        await fill(engine, own, size);
        await memoryGrowth(server);
        const start = performance.now();
        const response = await way.send(base, size);
        assert.ok(response.ok, await response.text());
        figures.seconds = (performance.now() - start) / 1000;
        figures.megabytes = (await memoryGrowth(server)) / 1e6;
        const found = await own
          .createQueryBuilder(Part, 'part')
          .where(way.leaves ?? '1 = 1')
          .getCount();
        assert.equal(found, way.leaves ? size : 0);
      }
    });
  } finally {
    await own.destroy();
  }
  return figures;
}

export async function bulkActions({ engine }: Bench): Promise<void> {
  const rows = 20_000;
  const row = printTable('Raising a number in 20,000 rows', 'Way', 'Seconds', 'Baseline', 'Seconds', 'Time taken');
  const races: [baseline: string, path: string, actions: Record<string, string>][] = [
    ['`save` in chunks of 1,000', 'chunks', { '`Action.batch`': 'batch' }],
    ['`save` row by row', 'rows', { '`Action.custom`': 'each', 'The same with `displayIf`': 'guarded' }],
  ];
  for (const [baseline, path, actions] of races) {
    const theirs = await measure(engine, byHand(path), rows);
    for (const [title, name] of Object.entries(actions)) {
      const { seconds } = await measure(engine, byAction(name, RAISED), rows);
      row(title, seconds, baseline, theirs.seconds, times(seconds / theirs.seconds));
    }
  }
}

export async function bulkGrowth({ engine }: Bench): Promise<void> {
  const row = printTable('Bulk actions as they grow', 'Way', 'Rows', 'Seconds', 'Extra memory at the peak, MB');
  const ways = {
    '`Action.batch`': byAction('batch', RAISED),
    '`Action.custom`': byAction('each', RAISED),
    Edit: byAction('edit', "status = 'retired'", { status: 'retired' }),
    Delete: byAction('delete'),
  };
  for (const [title, way] of Object.entries(ways)) {
    for (const rows of [20_000, 100_000]) {
      const { seconds, megabytes } = await measure(engine, way, rows);
      row(title, rows, seconds, megabytes);
    }
  }
}
