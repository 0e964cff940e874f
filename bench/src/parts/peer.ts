import assert from 'node:assert/strict';
import { DataSource } from 'typeorm';
import { databaseOn } from '../engines.js';
import { askLibrary, startLibrary } from '../library.js';
import { type Bench, figure, geometricMean, printTable, race, times } from '../measure.js';
import { askPeer } from '../peer.js';
import { type Scenario, scenariosFor } from '../scenarios.js';
import { seed } from '../seed.js';
import { askTuned } from '../tuned.js';

/** Like for like: each makes the filtered count, and no other. */
async function compare(bench: Bench, title: string, scenarios: readonly Scenario[]): Promise<void> {
  const { app, engine, dataSource, orders } = bench;
  const row = printTable(
    `${title} on ${figure(orders)} orders, in ms`,
    'Scenario',
    'This library',
    'Tuned SQL',
    'Peer, faster mode',
    'Speed-up',
  );
  const ratios: number[] = [];
  for (const scenario of scenarios) {
    const peers = [true, false].map((optimized) => () => askPeer(dataSource, scenario, optimized));
    const contenders = [
      () => askLibrary(app, scenario),
      () => askTuned(engine, dataSource, scenario, orders),
      ...peers,
    ];
    const [ours, tuned, ...theirs] = await race(bench, contenders, ([found, ...others]) => {
      assert.ok(found!.rows.length > 0, `${scenario.name} has no rows`);
      for (const other of others) assert.deepEqual(other, found, `The contenders disagree on ${scenario.name}`);
    });
    const peer = Math.min(...theirs.map(({ ms }) => ms));
    ratios.push(peer / ours!.ms);
    row(scenario.name, ours!.ms, tuned!.ms, peer, times(peer / ours!.ms));
  }
  if (ratios.length > 1) row('geometric mean', '', '', '', times(geometricMean(ratios)));
}

export function againstPeer(bench: Bench): Promise<void> {
  return compare(bench, 'With the filtered count', scenariosFor(bench.orders));
}

/** The orders have the indexes that `@Index()` on two columns would give them, instead of the advised ones. */
export async function withPlainIndexes(bench: Bench): Promise<void> {
  const { engine, orders, statements } = bench;
  const app = await startLibrary({ ...(await databaseOn(engine, `plain_${orders}`)), logger: statements });
  try {
    const dataSource = app.get(DataSource);
    await seed(engine, dataSource, orders, ['status', 'placedAt']);
    const scenarios = scenariosFor(orders).filter(({ status }) => status);
    // A run takes so little time that a few more of them settle a close race.
    await compare({ ...bench, app, dataSource, runs: 5 * bench.runs }, 'With plain indexes', scenarios);
  } finally {
    await app.close();
  }
}
