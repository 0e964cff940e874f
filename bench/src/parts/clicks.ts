import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { withServer } from '../child.js';
import {
  type Click,
  clicksFor,
  customerWord,
  indexedTexts,
  listPath,
  referenceOf,
  type Run,
} from '../clicks/clicks.js';
import { customersFor } from '../clicks/seed.js';
import { withClicksApp } from '../clicks/with-app.js';
import { type Bench, figure, jsonAt, printTable, race } from '../measure.js';

const CONNECTIONS = 32;
const LOAD_MS = 15_000;

async function idsAt(url: string): Promise<number[] | undefined> {
  const body = await jsonAt<{ data?: { DT_RowId?: string; id?: number }[] }>(url);
  return body.data?.map((row) => Number(row.DT_RowId ?? row.id));
}

/** The page's cells, which hand-written SQL has to read too. */
async function withCells(run: Run, { byHand, path }: Click): Promise<number[]> {
  const ids = (await byHand(run)).map(({ id }) => id);
  const joins = 'JOIN customer c ON c.id = o."customerId" JOIN country k ON k.id = c."countryId"';
  if (ids.length > 0 && !path.includes('/'))
    await run(`SELECT o.*, c.name, k.name AS land FROM orders o ${joins} WHERE o.id IN (${ids.join()})`);
  return ids;
}

export function everyClick(bench: Bench): Promise<void> {
  const { engine, clickOrders } = bench;
  return withClicksApp(bench, async (base, run) => {
    const row = printTable(
      `Rows over HTTP on ${figure(clickOrders)} orders, in ms`,
      'Click',
      'This library',
      'Tuned SQL',
      'Within 100 ms',
    );
    for (const click of clicksFor(engine, clickOrders, await indexedTexts(engine, run))) {
      const [ours, tuned] = await race(
        bench,
        [() => idsAt(base + click.path), () => withCells(run, click)],
        ([found, expected]) =>
          assert.deepEqual(found ?? expected, expected, `The contenders disagree on ${click.name}`),
      );
      row(click.name, ours!.ms, tuned!.ms, ours!.ms <= 100 ? 'yes' : 'NO');
    }

    // Two letters are too few for a trigram index.
    const scan = `SELECT id FROM orders WHERE reference ${engine.like} '%zq%'`;
    const unindexed = `${base}contains?_counts=later&search=zq`;
    const [ours, once] = await race(
      bench,
      [() => idsAt(unindexed), async () => (await run(scan)).map(({ id }) => id)],
      ([found, expected]) => assert.deepEqual(found, expected),
    );
    row('a search without an index, beside one scan', ours!.ms, once!.ms, `${figure(ours!.ms / once!.ms)}× the scan`);
  });
}

function percentile(times: readonly number[], share: number): number {
  return times.toSorted((a, b) => a - b)[Math.floor((times.length - 1) * share)]!;
}

/** No two requests in a row are the same, so nothing can be shared. */
export function underLoad(bench: Bench): Promise<void> {
  const { clickOrders } = bench;
  const sorts = ['reference', 'status', 'total', 'placedAt', 'customer'];
  const kinds: ((n: number) => string)[] = [
    (n) => listPath({ page: 1 + (n % 40) }),
    (n) => listPath({ sort: `${sorts[n % sorts.length]}.${n % 2 ? 'asc' : 'desc'}`, page: 1 + (n % 3) }),
    (n) => listPath({ search: referenceOf(1 + (n % clickOrders)) }),
    (n) => listPath({ search: customerWord(1 + (n % customersFor(clickOrders))) }),
    (n) => listPath({ 'filter[customer.id]': 1 + (n % customersFor(clickOrders)) }),
    (n) => listPath({ tenant: 1 + (n % 500) }),
    (n) => `orders/rows/${1 + (n % clickOrders)}/edit-form`,
  ];
  return withClicksApp(bench, (_base, _run, database) =>
    withServer(new URL('../clicks/server.js', import.meta.url), database, async (base) => {
      let sent = 0;
      const next = (): string =>
        `${base}/datatables/${kinds[sent % kinds.length]!(Math.floor(sent++ / kinds.length) * 7919)}`;
      for (let turn = 0; turn < 50; turn++) await idsAt(next());
      const end = performance.now() + LOAD_MS;
      const repeat = async (url: () => string, times: number[], rest: number): Promise<void> => {
        while (performance.now() < end) {
          const start = performance.now();
          await idsAt(url());
          times.push(performance.now() - start);
          if (rest > 0) await pause(rest);
        }
      };
      const [table, own]: [number[], number[]] = [[], []];
      await Promise.all([
        repeat(() => `${base}/own`, own, 20),
        ...Array.from({ length: CONNECTIONS }, () => repeat(next, table, 0)),
      ]);
      const row = printTable(
        `${CONNECTIONS} connections, different requests`,
        'Requests a second',
        'p99, ms',
        "The app's own route, median ms",
        'p99, ms',
      );
      row(table.length / (LOAD_MS / 1000), percentile(table, 0.99), percentile(own, 0.5), percentile(own, 0.99));
    }),
  );
}
