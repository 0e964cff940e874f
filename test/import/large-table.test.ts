import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { faults } from './office.js';
import { restock, shop, upload } from './shop.js';

describe.each(engines)('a small file for a large table on $name', (engine) => {
  const app = useApp(engine, shop);

  test('has its near keys found by the index', async () => {
    await restock(
      app.db,
      ['00123', 'CD\u200b-2', ' EF', 'G  H'].map((sku) => ({ sku })),
    );
    const rows = Array.from({ length: 20_000 }, (_, n) => `('S${n}')`);
    await app.db.query(`INSERT INTO item (sku) VALUES ${rows.join()}`);
    const result = await upload(app, 'items', 'Code,Stock\n123,1\nCD-2,1\nEF,1\nG H,1\nNew,1', '_preview=1');
    // MariaDB's collation may take a key with an invisible character for the same one.
    expect([result.created, result.doubtfulRows + result.updated]).toEqual([1, 4]);
    expect(faults(result)[0]).toMatch(/^2: .*"00123"/);
  });
});
