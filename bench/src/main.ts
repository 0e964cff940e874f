import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { DataTablesService } from 'nestjs-datatables';
import { DataSource } from 'typeorm';
import { databaseOn, enginesNamed, StatementCounter } from './engines.js';
import { createAdvised } from './indexes.js';
import { startLibrary } from './library.js';
import type { Bench } from './measure.js';
import { bulkActions, bulkGrowth } from './parts/bulk-actions.js';
import { bulkEdit } from './parts/bulk-edit.js';
import { everyClick, underLoad } from './parts/clicks.js';
import { cliffs } from './parts/cliffs.js';
import { cursorDepths } from './parts/cursors.js';
import { exportMemory } from './parts/export.js';
import { importSpeed } from './parts/import.js';
import { ordinaryTable } from './parts/ordinary.js';
import { againstPeer, withPlainIndexes } from './parts/peer.js';
import { countsAndGroups } from './parts/totals.js';
import { seed } from './seed.js';

const PARTS: Record<string, (bench: Bench) => Promise<void>> = {
  ordinary: ordinaryTable,
  clicks: everyClick,
  totals: countsAndGroups,
  cliffs,
  load: underLoad,
  peer: againstPeer,
  'plain-index': withPlainIndexes,
  cursors: cursorDepths,
  export: exportMemory,
  'bulk-edit': bulkEdit,
  'bulk-actions': bulkActions,
  'bulk-growth': bulkGrowth,
  import: importSpeed,
};

const { values } = parseArgs({
  options: {
    orders: { type: 'string', default: '1000000' },
    'click-orders': { type: 'string', default: '10000000' },
    engines: { type: 'string', default: 'mariadb,postgres' },
    parts: { type: 'string', default: Object.keys(PARTS).join() },
    runs: { type: 'string', default: '5' },
  },
});
const [orders, clickOrders, runs] = [Number(values.orders), Number(values['click-orders']), Number(values.runs)];
if (![orders, clickOrders, runs].every((number) => Number.isInteger(number) && number > 0))
  throw new Error('--orders, --click-orders and --runs take a whole number.');
const parts = values.parts
  .split(',')
  .filter(Boolean)
  .map((name) => {
    if (!PARTS[name]) throw new Error(`There is no part "${name}". Use: ${Object.keys(PARTS).join(', ')}.`);
    return PARTS[name];
  });

console.log(`${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
for (const engine of enginesNamed(values.engines)) {
  const database = await databaseOn(engine, String(orders));
  const statements = new StatementCounter();
  const app = await startLibrary({ ...database, logger: statements });
  try {
    const dataSource = app.get(DataSource);
    await seed(engine, dataSource, orders);
    await createAdvised(engine, dataSource, app.get(DataTablesService), ['with-items']);
    const [settings] = await dataSource.query<{ text: string }[]>(engine.settings);
    console.log(`\n## ${engine.name} ${settings!.text}`);
    for (const part of parts) await part({ engine, database, app, dataSource, statements, orders, clickOrders, runs });
  } finally {
    await app.close();
  }
}
