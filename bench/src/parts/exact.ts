import assert from 'node:assert/strict';
import { askLibrary } from '../library.js';
import { type Bench, figure, geometricMean, printTable, race } from '../measure.js';
import { askPeer } from '../peer.js';
import { scenariosFor } from '../scenarios.js';
import { askTuned } from '../tuned.js';

/** The seven scenarios, with default settings and exact counts. */
export async function exactCounts(bench: Bench): Promise<void> {
  const { app, engine, dataSource, orders, withPeer } = bench;
  const peerHeadings = withPeer ? ['Peer, fastest', 'Speed-up', 'Peer, default count', 'Speed-up'] : [];
  const row = printTable(
    'Exact counts, in ms (statements)',
    'Scenario',
    'This library',
    'Tuned SQL',
    'Within 1.25× + 3 ms',
    ...peerHeadings,
  );
  const ratios: number[][] = [];
  for (const scenario of scenariosFor(orders)) {
    const peers = withPeer ? [true, false].map((optimized) => () => askPeer(dataSource, scenario, optimized)) : [];
    const contenders = [
      () => askLibrary(app, scenario),
      () => askTuned(engine, dataSource, scenario, orders),
      ...peers,
    ];
    const timings = await race(bench, contenders, ([ours, ...others]) => {
      assert.ok(ours!.rows.length > 0, `${scenario.name} has no rows`);
      for (const other of others) assert.deepEqual(other, ours, `The contenders disagree on ${scenario.name}`);
    });

    const [ours, tuned, optimized, usual] = timings;
    const against = optimized && usual ? [optimized.ms < usual.ms ? optimized : usual, usual] : [];
    const cell = ({ ms, statements }: (typeof timings)[number]): string => `${figure(ms)} (${statements})`;
    ratios.push(against.map(({ ms }) => ms / ours!.ms));
    const verdict = ours!.ms <= 1.25 * tuned!.ms + 3 ? 'yes' : 'NO';
    row(
      scenario.name,
      cell(ours!),
      cell(tuned!),
      verdict,
      ...against.flatMap((peer) => [cell(peer), `${figure(peer.ms / ours!.ms)}×`]),
    );
  }
  const means = [0, 1].flatMap((index) => ['', `${figure(geometricMean(ratios.map((ratio) => ratio[index]!)))}×`]);
  if (withPeer) row('geometric mean', '', '', '', ...means);
}
