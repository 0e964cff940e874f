import assert from 'node:assert/strict';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { withServer } from '../child.js';
import { databaseOn } from '../engines.js';
import { type Bench, jsonAt, median, printTable, times } from '../measure.js';

const CONNECTIONS = 8;
const REQUESTS_PER_ROUND = 200;
// Node goes on compiling both sides for their first few thousand requests.
const WARM_UP_ROUNDS = 15;

const LISTS = [
  ['first page', '', ''],
  ['third page, sorted', 'sort=total.desc&page=3', 'sort=total.desc&page=3'],
  ['one customer', 'filter[customer.id]=1&_counts=filtered', 'customer=1'],
] as const;

interface Round {
  readonly perSecond: number;
  /** The app's own time for each request, without the database's. */
  readonly cpuMs: number;
}

async function cpuMsOf(server: ChildProcess): Promise<number> {
  server.send('cpu');
  const [{ user, system }] = (await once(server, 'message')) as [NodeJS.CpuUsage];
  return (user + system) / 1000;
}

/** `fetch` would take more of the machine than the server does. */
function statusAt(url: string, agent: Agent): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    get(url, { agent }, (answer) => answer.resume().on('end', () => resolve(answer.statusCode))).on('error', reject);
  });
}

async function round(url: string, agent: Agent, server: ChildProcess): Promise<Round> {
  const [cpuMs, start] = [await cpuMsOf(server), performance.now()];
  let left = REQUESTS_PER_ROUND;
  const ask = async (): Promise<void> => {
    while (left-- > 0) assert.equal(await statusAt(url, agent), 200);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, ask));
  return {
    perSecond: (1000 * REQUESTS_PER_ROUND) / (performance.now() - start),
    cpuMs: ((await cpuMsOf(server)) - cpuMs) / REQUESTS_PER_ROUND,
  };
}

async function answerAt(url: string): Promise<unknown> {
  type Sale = { reference: string; total: string; placedAt: string; customer: { label?: string; name?: string } };
  const { data, recordsFiltered } = await jsonAt<{ data: Sale[]; recordsFiltered: number }>(url);
  const rows = data.map(({ reference, total, placedAt, customer }) => [
    reference,
    total,
    placedAt,
    customer.label ?? customer.name,
  ]);
  return { recordsFiltered, rows };
}

export async function ordinaryTable({ engine, runs }: Bench): Promise<void> {
  const database = await databaseOn(engine, 'ordinary');
  await withServer(new URL('../ordinary/server.js', import.meta.url), database, async (base, server) => {
    const agent = new Agent({ keepAlive: true });
    const row = printTable(
      `An ordinary table, with ${CONNECTIONS} connections`,
      'List',
      'Requests a second',
      'findAndCount',
      'Speed-up',
      "The app's CPU, ms a request",
      'findAndCount',
    );
    for (const [name, ourQuery, theirQuery] of LISTS) {
      const urls = [`${base}/datatables/sales?${ourQuery}`, `${base}/by-hand?${theirQuery}`];
      assert.deepEqual(await answerAt(urls[0]!), await answerAt(urls[1]!), `The contenders disagree on ${name}`);
      const rounds: [Round[], Round[]] = [[], []];
      for (let turn = -WARM_UP_ROUNDS; turn < 2 * runs; turn++) {
        for (const index of turn % 2 ? [0, 1] : [1, 0]) {
          const measured = await round(urls[index]!, agent, server);
          if (turn >= 0) rounds[index]!.push(measured);
        }
      }
      const medians = (of: keyof Round): number[] => rounds.map((all) => median(all.map((one) => one[of])));
      const [ours, theirs] = medians('perSecond') as [number, number];
      row(name, ours, theirs, times(ours / theirs), ...medians('cpuMs').map((ms) => ms.toFixed(2)));
    }
    agent.destroy();
  });
}
