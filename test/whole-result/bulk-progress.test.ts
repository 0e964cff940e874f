import { ConflictException } from '@nestjs/common';
import { adapters, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { signal } from '../writes/signal.js';
import { countParts, does, EVERY_PART, Part, raised, setParts, stock } from './stock.js';

describe.each(engines.flatMap((engine) => adapters.map((adapter) => ({ engine, adapter }))))(
  'the progress of a bulk action on $engine.name and $adapter',
  ({ engine, adapter }) => {
    const app = useApp(engine, { ...stock, adapter });
    const count = (where: string) => countParts(app.db, where);
    const send = (action: string, body: object = EVERY_PART, query = '_progress=1', signal?: AbortSignal) =>
      fetch(`${app.url}/datatables/parts/bulk/${action}?${query}`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
        signal,
      });
    const linesOf = async (...given: Parameters<typeof send>) =>
      (await (await send(...given)).text())
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
    beforeEach(async () => {
      await setParts(app.db, 3);
      does.each = (part, { manager }) => manager.save(raised(part));
      does.batch = (all, { manager }) => manager.save(all.map((part) => raised(part)));
    });

    it.each([
      ['each', {}, [0, 1, 2, 3], { count: 3 }],
      ['batch', {}, [0, 3], { count: 3 }],
      ['edit', { values: { stock: 2 } }, [0, 1, 2, 3], { count: 3, changed: 2 }],
      ['delete', {}, [0, 1, 2, 3], { count: 3 }],
    ])('comes in lines, and ends with the result: %s', async (action, more, steps, result) => {
      const lines = await linesOf(action, { ...EVERY_PART, ...more });
      expect(lines).toEqual([...steps.map((done) => ({ done, total: 3 })), { result }]);
      expect(await count('stock = id AND id <> 2')).toBe(0);
    });

    it('refuses a bad request with its status', async () => {
      const statuses = [await send('nope'), await send('each', {}), await send('each', { ...EVERY_PART, count: 2 })];
      expect(statuses.map(({ status }) => status)).toEqual([404, 400, 409]);
    });

    it('ends with the refusal, which names its rows in the language that was asked for', async () => {
      await app.db.manager.update(Part, 2, { state: 'closed' });
      const query = '_namedRows=1&_translate=1&locale=fr';
      const { error: _, ...plain } = (await (await send('batch', EVERY_PART, query)).json()) as any;
      expect(plain).toMatchObject({
        statusCode: 403,
        namedRows: { ids: ['2'] },
        message: expect.stringMatching(/^Rien/),
      });
      expect((await linesOf('batch', EVERY_PART, `_progress=1&${query}`)).at(-1)).toEqual(plain);
    });

    it.each([
      [new ConflictException('Too many.'), 409, 'Nothing was changed, because of row "3": Too many.'],
      [new Error('a secret'), 500, 'Internal server error'],
    ])("ends with a handler's failure, and writes nothing: %s", async (error, statusCode, message) => {
      does.each = (part, { manager }) => (part.id === 3 ? Promise.reject(error) : manager.save(raised(part)));
      expect((await linesOf('each')).at(-1)).toMatchObject({ statusCode, message });
      expect(await count('stock = id')).toBe(3);
    });

    it.each([
      ['is rolled back', '_progress=1', 1, [1], 0],
      ['is rolled back even during its last row', '_progress=1', 3, [1, 2, 3], 0],
      ['is finished without _progress', '', 1, [1, 2, 3], 3],
    ])('%s when the client leaves', async (_, query, at, handled, written) => {
      const [leaving, ended, seen] = [new AbortController(), signal(), [] as number[]];
      does.each = async (part, { manager, request }: any) => {
        seen.push((await manager.save(raised(part))).id);
        if (part.id !== at) return;
        const closed = new Promise((resolve) => request.socket.once('close', resolve));
        leaving.abort();
        await closed;
      };
      const { subscribers } = app.db;
      subscribers.push({ afterTransactionCommit: () => ended.give(), afterTransactionRollback: () => ended.give() });
      await expect(linesOf('each', EVERY_PART, query, leaving.signal)).rejects.toThrow(/abort/);
      await ended.given.finally(() => subscribers.pop());
      expect([seen, await count('stock > id')]).toEqual([handled, written]);
    });
  },
);
