// The rows are computed by the server from their numbers, so both engines hold the same data.
import type { DataSource } from 'typeorm';
import type { Engine } from './engines.js';
import { analyze } from './indexes.js';

const COUNTRIES = 200;
const BATCH = 100_000;
const SYLLABLES = 'babebicacodadedofafigagohahijokakilalelomamemimonanenopapirarerosasetatotuvavezo';
const STATUSES = ['new', 'paid', 'packed', 'shipped', 'returned'];

const syllable = (number: string): string =>
  `SUBSTR('${SYLLABLES}', 1 + 2 * (CAST(FLOOR((${number}) % 40) AS INTEGER)), 2)`;
const word = (number: string): string =>
  `CONCAT(${[1, 40, 1600].map((by) => syllable(`(${number}) / ${by}`)).join(', ')})`;

function tablesFor(engine: Engine, orders: number): [table: string, rows: number, columns: Record<string, string>][] {
  const customers = Math.ceil(orders / 20);
  const status = `CASE (n * 7) % 5 ${STATUSES.map((name, index) => `WHEN ${index} THEN '${name}'`).join(' ')} END`;
  return [
    ['countries', COUNTRIES, { name: `CONCAT(${word('n * 317')}, 'nia')` }],
    [
      'customers',
      customers,
      { name: `CONCAT(${word('n * 7919')}, ${word('n * 31 + 5')})`, countryId: `1 + (n * 13) % ${COUNTRIES}` },
    ],
    [
      'orders',
      orders,
      {
        reference: "CONCAT('ORD-', UPPER(SUBSTR(MD5(CONCAT(n, '')), 1, 10)))",
        status,
        total: '((n * 37) % 100000) / 100.0',
        // Two orders a minute, so that the sort has ties.
        placedAt: engine.secondsAfter2020('FLOOR(n / 2) * 60'),
        customerId: `1 + (n * 7919) % ${customers}`,
      },
    ],
    ['items', orders * 2, { name: word('n * 101'), orderId: 'FLOOR((n + 1) / 2)' }],
  ];
}

/** Each of the orders' `indexed` columns gets an index of its own. */
export async function seed(
  engine: Engine,
  dataSource: DataSource,
  orders: number,
  indexed: readonly string[] = [],
): Promise<void> {
  const runner = dataSource.createQueryRunner();
  const seeded = await runner.hasTable('seeded').finally(() => runner.release());
  if (seeded) return;

  await dataSource.synchronize(true);
  for (const [table, rows, columns] of tablesFor(engine, orders)) {
    const names = Object.keys(columns).map((name) => `"${name}"`);
    for (let first = 1; first <= rows; first += BATCH) {
      const last = Math.min(rows, first + BATCH - 1);
      const select = `SELECT n, ${Object.values(columns).join(', ')} FROM ${engine.series(first, last)}`;
      await dataSource.query(engine.sql(`INSERT INTO ${table} (id, ${names.join(', ')}) ${select}`));
      process.stderr.write(`\rSeeding ${engine.name}: ${table} ${Math.round((100 * last) / rows)}%        `);
    }
  }
  process.stderr.write('\n');
  for (const column of indexed)
    await dataSource.query(engine.sql(`CREATE INDEX "by_${column}" ON orders ("${column}")`));
  await analyze(engine, dataSource);
  await dataSource.query('CREATE TABLE seeded (id INTEGER)');
}
