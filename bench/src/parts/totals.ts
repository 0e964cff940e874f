// Counts, totals and groups, each beside one statement by someone who knows the data and the engine.
import assert from 'node:assert/strict';
import type { DataTableCounts, DataTableGroups } from 'nestjs-datatables';
import { monthIn } from '../clicks/clicks.js';
import { withClicksApp } from '../clicks/with-app.js';
import { type Bench, figure, jsonAt, printTable, race, times } from '../measure.js';

const GROUPS = 50;
const TOTALS = 'COUNT(*) AS n, SUM(total) AS total';

/** Holds a group's label, its count and its total. */
type Line = [string | undefined, number, string | undefined];

function questionsFor({ engine, clickOrders }: Bench): [name: string, path: string, byHand: string][] {
  const month = monthIn(clickOrders);
  // MariaDB would follow the index of the grouped column, and fetch each row by itself for its total.
  const scanned = engine.name === 'mariadb' ? 'orders USE INDEX ()' : 'orders';
  const firstCustomers = `(SELECT id, name FROM customer ORDER BY name, id LIMIT ${GROUPS}) c`;
  return [
    ['count', 'orders/counts?', 'SELECT COUNT(*) AS n FROM orders'],
    ['count and total', 'summed/counts?', `SELECT ${TOTALS} FROM orders`],
    [
      'count and total of a month',
      `summed/counts?_counts=filtered&filter[placedAt]=${month.typed}`,
      `SELECT ${TOTALS} FROM orders WHERE ${month.where}`,
    ],
    [
      'counts by status',
      'orders/groups/status?',
      'SELECT status AS label, COUNT(*) AS n FROM orders GROUP BY status ORDER BY status',
    ],
    [
      'totals by status',
      'summed/groups/status?',
      `SELECT status AS label, ${TOTALS} FROM ${scanned} GROUP BY status ORDER BY status`,
    ],
    [
      `totals of the first ${GROUPS} customers`,
      'summed/groups/customer?',
      `SELECT c.name AS label, ${TOTALS} FROM ${firstCustomers} JOIN orders ON "customerId" = c.id GROUP BY c.name, c.id ORDER BY c.name, c.id`,
    ],
  ];
}

async function linesAt(url: string): Promise<Line[]> {
  const body = await jsonAt<DataTableCounts | DataTableGroups>(url);
  if (!('data' in body)) return [[undefined, body.recordsFiltered, body.summary?.total as string]];
  return body.data.map(({ label, count, summary }) => [label, count, summary.total as string]);
}

export function countsAndGroups(bench: Bench): Promise<void> {
  return withClicksApp(bench, async (base, run) => {
    const row = printTable(
      `Counts, totals and groups of ${figure(bench.clickOrders)} orders, in ms`,
      'Question',
      'This library',
      'Tuned SQL',
      'Ratio',
      'Within 1.25× plus 30 ms',
    );
    for (const [name, path, statement] of questionsFor(bench)) {
      const byHand = async (): Promise<Line[]> =>
        (await run<{ label?: string; n: string; total?: string }>(statement)).map(({ label, n, total }) => [
          label,
          Number(n),
          total,
        ]);
      const [ours, tuned] = await race(
        bench,
        [() => linesAt(`${base}${path}&per_page=${GROUPS}`), byHand],
        ([found, expected]) => assert.deepEqual(found, expected, `The contenders disagree on ${name}`),
      );
      row(name, ours!.ms, tuned!.ms, times(ours!.ms / tuned!.ms), ours!.ms <= 1.25 * tuned!.ms + 30 ? 'yes' : 'NO');
    }
  });
}
