import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { DataSource } from 'typeorm';
import { databaseOn, enginesNamed, StatementCounter } from './engines.js';
import { startLibrary } from './library.js';
import type { Bench } from './measure.js';
import { cheaperCounts, cursorDepths, pageSizes } from './parts/counts.js';
import { exactCounts } from './parts/exact.js';
import { exportMemory } from './parts/export.js';
import { townsOverHttp } from './parts/http.js';
import { searchIndexes } from './parts/search-indexes.js';
import { seed } from './seed.js';

const PARTS: Record<string, (bench: Bench) => Promise<void>> = {
  exact: exactCounts,
  counts: cheaperCounts,
  cursors: cursorDepths,
  sizes: pageSizes,
  indexes: searchIndexes,
  export: exportMemory,
  http: townsOverHttp,
};

const { values } = parseArgs({
  options: {
    orders: { type: 'string', default: '1000000' },
    engines: { type: 'string', default: 'mariadb,postgres' },
    parts: { type: 'string', default: Object.keys(PARTS).join() },
    runs: { type: 'string', default: '5' },
    'without-peer': { type: 'boolean', default: false },
  },
});
const [orders, runs] = [Number(values.orders), Number(values.runs)];
if (![orders, runs].every((number) => Number.isInteger(number) && number > 0))
  throw new Error('--orders and --runs take a whole number.');
const parts = values.parts
  .split(',')
  .filter(Boolean)
  .map((name) => {
    if (!PARTS[name]) throw new Error(`There is no part "${name}". Use: ${Object.keys(PARTS).join(', ')}.`);
    return PARTS[name];
  });

console.log(`${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
for (const engine of enginesNamed(values.engines)) {
  const database = await databaseOn(engine, `datatables_bench_${orders}`);
  const statements = new StatementCounter();
  const app = await startLibrary({ ...database, logger: statements });
  try {
    const dataSource = app.get(DataSource);
    await seed(engine, dataSource, orders);
    const [settings] = await dataSource.query<{ text: string }[]>(engine.settings);
    console.log(`\n## ${engine.name} ${settings!.text}; ${orders.toLocaleString('en')} orders`);
    for (const part of parts)
      await part({ engine, database, app, dataSource, statements, orders, runs, withPeer: !values['without-peer'] });
  } finally {
    await app.close();
  }
}
