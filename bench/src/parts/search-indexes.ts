import assert from 'node:assert/strict';
import { DataTablesService } from 'nestjs-datatables';
import { answerOf, request } from '../library.js';
import { type Bench, printTable, race } from '../measure.js';
import type { Answer } from '../scenarios.js';

const CASES = [
  { mode: 'prefix', table: 'prefix', terms: ['ord-beca'] },
  { mode: 'contains', table: 'orders', terms: ['4711', 'beca1', 'beca', 'aea'] },
];

const PLAIN_TRIGRAMS = {
  name: 'plain_trigrams',
  sql: 'CREATE EXTENSION IF NOT EXISTS pg_trgm; CREATE INDEX plain_trigrams ON orders USING gin (reference gin_trgm_ops)',
};

/** Searching `reference` without and with indexes, each of which is dropped again. */
export async function searchIndexes(bench: Bench): Promise<void> {
  const { app, dataSource, engine } = bench;
  const row = printTable(
    'Searching one column, in ms, with both exact counts',
    'Search',
    'No index',
    'The advised index',
    'A plain pg_trgm index',
  );
  for (const { mode, table, terms } of CASES) {
    // On MariaDB the index for sorting serves prefixes too, and is advised once.
    // Asking for advice also makes the library look at the indexes again.
    const advise = async () =>
      (await app.get(DataTablesService).adviseIndexes(table)).find(
        ({ column, use }) =>
          column === 'reference' && use === (engine.name === 'mariadb' && mode === 'prefix' ? 'sort' : mode),
      );
    const advice = await advise();
    if (!advice) continue;

    const expected = new Map<string, Answer>();
    const cells = terms.map((term): (string | number)[] => [`${mode} \`${term}\``]);
    for (const index of [undefined, advice, ...(mode === 'contains' ? [PLAIN_TRIGRAMS] : [])]) {
      if (index) await dataSource.query(index.sql);
      try {
        await dataSource.query(engine.name === 'mariadb' ? 'ANALYZE TABLE orders' : 'ANALYZE orders');
        await advise();
        for (const [position, term] of terms.entries()) {
          const work = async (): Promise<Answer> => answerOf(await request(app, table, { 'filter[reference]': term }));
          if (!index) expected.set(term, await work());
          cells[position]!.push(
            (await race(bench, [work], ([answer]) => assert.deepEqual(answer, expected.get(term))))[0]!.ms,
          );
        }
      } finally {
        if (index) await dataSource.query(`DROP INDEX ${index.name}${engine.name === 'mariadb' ? ' ON orders' : ''}`);
      }
    }
    await advise();
    for (const line of cells) row(...line);
  }
}
