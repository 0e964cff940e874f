import { ConflictException } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines, servers } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { rowsOf } from '../writes/browser.js';
import { countParts, does, EVERY_PART, Part, raised, setParts, Shelf, stock } from './stock.js';

describe.each(engines)('large jobs on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, { ...stock, orm: { logger: log } });
  const parts = rowsOf(app, 'parts');
  const count = (where: string) => countParts(app.db, where);
  let sizes: number[];
  beforeEach(() => {
    sizes = [];
    does.batch = async (all, { manager, input }) => {
      sizes.push(all.length);
      await manager.save(all.map((part) => raised(part, input.more)));
      return `Raised ${all.length}.`;
    };
  });

  it('gives a batch action 1,000 rows at a time, whose different values share statements', async () => {
    await setParts(app.db, 1050);
    const sent = await log.during(() => parts.bulk('batch', EVERY_PART).expect(200, { count: 1050 }));
    expect([sizes, await count('stock = id + 1 AND worth = 2 * stock AND version = 2')]).toEqual([[1000, 50], 1050]);
    expect(sent.length).toBeLessThan(35);
  });

  it('gives it a list of one on a row, and its input', async () => {
    await setParts(app.db, 3);
    const { body } = await parts.act(2, 'deliver').send({ input: { more: 5 } });
    expect(body).toMatchObject({ message: 'Raised 1.', data: { stock: 7 } });
    await parts.bulk('deliver', { ids: [1, 3], input: { more: 0 } }).expect(422);
    await parts.bulk('deliver', { ids: [1, 3], input: { more: 5 } }).expect(200, { count: 2 });
    expect([sizes, await count('stock = id + 5')]).toEqual([[1, 2], 3]);
  });

  it('checks the last row before it touches the first', async () => {
    await setParts(app.db, 1002);
    const ids = Array.from({ length: 1002 }, (_, index) => index + 1);
    for (const [action, values, status] of [
      ['batch', { state: 'closed' }, 403],
      ['deliver', { state: 'frozen' }, 403],
      ['batch', { owner: 'theirs' }, 404],
    ] as const) {
      await app.db.manager.update(Part, 1002, values);
      const { body } = await parts
        .bulk(action, { ids, ...(action === 'deliver' && { input: { more: 1 } }) })
        .expect(status);
      expect([Object.keys(body.errors), sizes]).toEqual([['1002'], []]);
    }
  });

  it('leaves out the rows that an earlier batch has made unfit, and writes nothing if a later one fails', async () => {
    await setParts(app.db, 1005);
    does.batch = async (all, { manager }) => {
      if (all[0]!.id > 1) throw new ConflictException('No more.');
      await manager.save(all.map((part) => raised(part)));
    };
    expect((await parts.bulk('batch', EVERY_PART).expect(409)).body.message).toBe('No more.');
    expect(await count('stock = id')).toBe(1005);

    const later: number[][] = [];
    does.batch = async (all, { manager }) => {
      if (all[0]!.id > 1) return later.push(...all.map(({ id, stock }) => [id, stock]));
      await manager.update(Part, 1001, { state: 'closed' });
      await manager.update(Part, 1002, { owner: 'theirs' });
      await manager.delete(Part, 1003);
      return manager.update(Part, 1004, { stock: 0 });
    };
    await parts.bulk('batch', EVERY_PART).expect(200, { count: 1003 });
    expect(later.flat()).toEqual([1004, 0, 1005, 1005]);
  });

  it('lets a row take the unique value that an earlier one gives up', async () => {
    await setParts(app.db, 5);
    does.batch = (all, { manager }) =>
      manager.save(all.reverse().map((part) => Object.assign(part, { place: part.place + 1 })));
    await parts.bulk('batch', EVERY_PART).expect(200);
    expect(await count('place = id + 1')).toBe(5);
  });

  it('saves a related row that many of the batch hold', async () => {
    await setParts(app.db, 3);
    does.batch = (all, { manager }) => {
      for (const { shelf } of all) shelf.total = all.length;
      return manager.save(all);
    };
    await parts.bulk('batch', EVERY_PART).expect(200);
    expect(await app.db.manager.find(Shelf)).toMatchObject([{ total: 3 }]);
  });

  it('edits more rows than it holds at a time, all or none', async () => {
    await setParts(app.db, 1003);
    await app.db.manager.update(Part, 1002, { stock: 7 });
    const edit = (values: object) => parts.bulk('edit', { ...EVERY_PART, values });
    expect(Object.keys((await edit({ stock: -1 }).expect(422)).body.errors)).toEqual(['stock']);
    expect(Object.keys((await edit({ owner: 'theirs' }).expect(403)).body.errors)).toHaveLength(1003);
    await edit({ stock: 7 }).expect(200, { count: 1003, changed: 1001 });
    expect(await count('stock = 7 AND worth = 14')).toBe(1001);
  });
});

for (const engine of servers)
  describe(`a custom action on many rows on ${engine.name}`, () => {
    const log = new StatementLog();
    const app = useApp(engine, { ...stock, orm: { logger: log } });
    const run = () => rowsOf(app, 'parts').bulk('each', EVERY_PART);
    const count = (where: string) => countParts(app.db, where);
    const ROWS = 90;
    // By this row, the next ones have been read ahead.
    const LATE = 50;
    beforeEach(() => setParts(app.db, ROWS));

    it('reads rows together while each handler saves only its own', async () => {
      does.each = (part, { manager }) => manager.save(raised(part));
      const sent = await log.during(() => run().expect(200, { count: ROWS }));
      expect(await count('stock = id + 1 AND worth = 2 * stock')).toBe(ROWS);
      expect(sent.filter((text) => text.includes('JOIN')).length).toBeLessThan(ROWS);
    });

    it('finds the next rows as a statement or a save has left them', async () => {
      does.each = async (part, { manager }) => {
        await manager.save(raised(part));
        if (part.id === LATE) await manager.save(raised(await manager.findOneByOrFail(Part, { id: LATE + 1 }), 100));
        if (part.id === ROWS - 5) await manager.update(Part, { id: MoreThan(part.id) }, { state: 'closed' });
      };
      await run().expect(200, { count: ROWS - 5 });
      expect([await count('stock = id + 101'), await count('stock = id')]).toEqual([1, 5]);
    });

    it.each(['through a cascade', 'on another connection'])('finds a related row that was changed %s', async (way) => {
      does.each = async (part, { manager }) => {
        if (part.id >= LATE) part.shelf.total++;
        if (way === 'through a cascade') await manager.save(part);
        else if (part.id >= LATE) await app.db.manager.update(Shelf, 1, { total: part.shelf.total });
      };
      await run().expect(200);
      expect(await app.db.manager.find(Shelf)).toMatchObject([{ total: ROWS - LATE + 1 }]);
    });

    it('finds what a trigger has changed', async () => {
      const counting = 'UPDATE shelf SET total = total + 1';
      const start = 'CREATE TRIGGER counting AFTER UPDATE ON part FOR EACH ROW';
      if (engine.name === 'postgres')
        await app.db.query(
          `CREATE FUNCTION counting() RETURNS trigger AS 'BEGIN ${counting}; RETURN NEW; END' LANGUAGE plpgsql`,
        );
      await app.db.query(`${start} ${engine.name === 'postgres' ? 'EXECUTE FUNCTION counting()' : counting}`);
      does.each = (part, { manager }) => manager.save(Object.assign(part, { stock: part.shelf.total }));
      await run().expect(200);
      expect(await count('stock = id - 1')).toBe(ROWS);
    });
  });
