import assert from 'node:assert/strict';
import type { ChildProcess } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { memoryGrowth, withServer } from '../child.js';
import { databaseOn } from '../engines.js';
import { type Bench, printTable } from '../measure.js';

const SERVER = new URL('import-server.js', import.meta.url);
const [LIBRARY, BY_HAND] = ['/datatables/articles/import', '/by-hand'];

/** Each edition gives every row a stock of its own, so that no two updates are alike. */
function csvOf(rows: number, edition: number): string {
  const line = (n: number): string =>
    `SKU-${n},Article number ${n},${n % 900}.50,${n + edition},2024-0${1 + (n % 9)}-15,Supplier ${n % 200}`;
  return ['sku,name,price,stock,since,supplier', ...Array.from({ length: rows }, (_, n) => line(n))].join('\n');
}

/** Seconds, extra megabytes, and the longest that a list request took meanwhile. */
async function send(
  base: string,
  server: ChildProcess,
  path: string,
  body: string | Blob,
  status?: number,
): Promise<[number, number, number]> {
  const list = async (): Promise<unknown> => (await fetch(`${base}/datatables/suppliers`)).json();
  await list();
  await memoryGrowth(server);
  let [slowest, seconds] = [0, 0];
  const start = performance.now();
  const importing = fetch(base + path, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/octet-stream' },
  })
    .then(async (response) => assert.ok(status ? response.status === status : response.ok, await response.text()))
    .finally(() => (seconds = (performance.now() - start) / 1000));
  const listing = async (): Promise<void> => {
    for (; seconds === 0; await pause(100)) {
      const asked = performance.now();
      await list();
      slowest = Math.max(slowest, performance.now() - asked);
    }
  };
  await Promise.all([importing, listing()]);
  return [seconds, (await memoryGrowth(server)) / 1e6, slowest];
}

/** Each figure comes from a fresh server, so that its growth in resident memory is its own. */
export async function importSpeed({ engine }: Bench): Promise<void> {
  const database = await databaseOn(engine, 'import');
  const row = printTable(
    'Import',
    'File',
    'Rows',
    'Seconds',
    'By hand, seconds',
    'Extra memory, MB',
    'Slowest list meanwhile, ms',
  );
  const measure = async (
    path: string,
    dropSchema: boolean,
    file: (base: string) => Promise<string | Blob> | string,
    status?: number,
  ) => {
    let figures: [number, number, number] | undefined;
    await withServer(SERVER, { ...database, dropSchema }, async (base, server) => {
      figures = await send(base, server, path, await file(base), status);
    });
    return figures!;
  };
  for (const rows of [10_000, 100_000]) {
    // TypeORM updates row by row, which for the larger file would take most of the benchmark's time.
    for (const edition of rows === 10_000 ? [0, 1] : [0]) {
      const [byHand] = await measure(BY_HAND, edition === 0, () => csvOf(rows, edition * 2));
      const [seconds, ...rest] = await measure(LIBRARY, edition === 0, () => csvOf(rows, edition));
      row(edition === 0 ? 'CSV, new rows' : 'CSV, every row changed', rows, seconds, byHand, ...rest);
    }
  }
  const exported = async (base: string): Promise<Blob> =>
    (await fetch(`${base}/datatables/articles/export?format=xlsx`)).blob();
  const [seconds, ...rest] = await measure(LIBRARY, false, exported);
  row('XLSX, as exported', 100_000, seconds, '', ...rest);
  const [refusedIn, ...refusal] = await measure(LIBRARY, false, () => csvOf(600_000, 0), 413);
  row('CSV past the limit, refused', 600_000, refusedIn, '', ...refusal);
}
