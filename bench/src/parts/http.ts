import assert from 'node:assert/strict';
import autocannon from 'autocannon';
import { withServer } from '../child.js';
import { databaseOn } from '../engines.js';
import { type Bench, figure, printTable } from '../measure.js';

const QUERIES = ['page=1', 'filter[department]=Hautes-Alpes'];

async function summaryOf(url: string): Promise<unknown[]> {
  const page = (await (await fetch(url)).json()) as {
    recordsTotal: number;
    recordsFiltered: number;
    data: { id: number }[];
  };
  return [page.recordsTotal, page.recordsFiltered, page.data.map(({ id }) => id)];
}

async function load(url: string): Promise<{ rate: number; p99: number }> {
  await autocannon({ url, connections: 32, duration: 2 });
  const { requests, duration, latency, errors, non2xx } = await autocannon({ url, connections: 32, duration: 5 });
  assert.equal(errors + non2xx, 0);
  // Lets the server finish what the load left behind.
  await summaryOf(url);
  return { rate: requests.total / duration, p99: latency.p99 };
}

export async function townsOverHttp({ engine }: Bench): Promise<void> {
  const database = await databaseOn(engine, 'datatables_bench_towns');
  await withServer(new URL('towns-server.js', import.meta.url), database, async (base) => {
    const row = printTable(
      'Towns over HTTP, 32 connections',
      'Request',
      'This library, req/s',
      'p99, ms',
      'Hand-written, req/s',
      'p99, ms',
      'Speed-up',
    );
    for (const query of QUERIES) {
      const [ours, theirs] = [`${base}/datatables/towns?${query}`, `${base}/hand-written?${query}`];
      assert.deepEqual(await summaryOf(ours), await summaryOf(theirs));
      const [library, hand] = [await load(ours), await load(theirs)];
      row(`\`${query}\``, library.rate, library.p99, hand.rate, hand.p99, `${figure(library.rate / hand.rate)}×`);
    }
  });
}
