import assert from 'node:assert/strict';
import { Order } from '../entities.js';
import { answerOf, askLibrary, request } from '../library.js';
import { type Bench, figure, printTable, race } from '../measure.js';
import { askPeer } from '../peer.js';
import { PAGE_SIZE, type Scenario, scenariosFor } from '../scenarios.js';

/** What is left once the exact count is given up. */
export async function cheaperCounts(bench: Bench): Promise<void> {
  const { app, dataSource, orders, withPeer } = bench;
  const row = printTable(
    'Other count modes, in ms (speed-up)',
    'Scenario',
    'cap: 10,000',
    'cacheMs',
    'none',
    'Peer, fastest',
    'Peer, default count',
  );
  const next: Scenario = { name: 'next page', page: 2 };
  const [first, , , status, search] = scenariosFor(orders);
  for (const scenario of [first!, next, status!, search!]) {
    const ours = ['capped', 'cached', 'uncounted'].map((table) => () => askLibrary(app, scenario, table));
    const peers = withPeer ? [true, false].map((optimized) => () => askPeer(dataSource, scenario, optimized)) : [];
    const timings = await race(bench, [...ours, ...peers], ([one, ...others]) => {
      for (const other of others) assert.deepEqual(other.rows, one!.rows);
    });
    const peer = Math.min(...timings.slice(ours.length).map(({ ms }) => ms));
    const cells = timings
      .slice(0, ours.length)
      .map(({ ms }) => figure(ms) + (withPeer ? ` (${figure(peer / ms)}×)` : ''));
    row(scenario.name, ...cells, ...(withPeer ? [peer, timings.at(-1)!.ms] : []));
  }
}

export async function cursorDepths(bench: Bench): Promise<void> {
  const { app, dataSource, orders } = bench;
  const row = printTable('One page without a count, in ms', 'Depth', 'By cursor', 'By page number');
  const pages = Math.ceil((await dataSource.manager.count(Order)) / PAGE_SIZE);
  for (const page of [2, pages >> 1, pages]) {
    const cursor = (await request(app, 'uncounted', { page: page - 1, cursor: '' })).cursors!.next!;
    const queries: Record<string, string | number>[] = [{ cursor }, { page }];
    const contenders = queries.map((query) => async () => answerOf(await request(app, 'uncounted', query)).rows);
    const timings = await race(bench, contenders, ([byCursor, byNumber]) => assert.deepEqual(byCursor, byNumber));
    row(`row ${figure(Math.min(orders, (page - 1) * PAGE_SIZE))}`, ...timings.map(({ ms }) => ms));
  }
}

export async function pageSizes(bench: Bench): Promise<void> {
  const row = printTable('Page size, with items', 'Rows', 'ms', 'Statements', 'Heap after the request, MB');
  for (const size of [10, 100, 1000]) {
    const work = () => request(bench.app, 'with-items', { per_page: size });
    const [timing] = await race(bench, [work], ([answer]) => assert.equal(answer!.data.length, size));
    globalThis.gc?.();
    row(size, timing!.ms, timing!.statements, process.memoryUsage().heapUsed / 1e6);
  }
}
