import { eventually, listen } from '../support/events.js';
import { useInstances, withInstances } from './instances.js';

withInstances('two instances with Redis', () => {
  const { redis, one, two } = useInstances();
  const total = async () => (await two.list('cached')).recordsTotal;
  const remove = (id: number) => one.http.delete(`/datatables/entries/rows/${id}`).expect(204);

  it("tells the other instance's listeners, and drops its cached counts", async () => {
    const listener = await listen(`${two.url}/datatables/entries/events`);
    expect(await total()).toBe(6);
    await remove(1);
    await eventually(() => expect(listener.changes()).toBeGreaterThan(0));
    await eventually(async () => expect(await total()).toBe(5));

    // By now both are subscribed, so this one can only arrive as a message.
    await remove(2);
    await eventually(async () => expect(await total()).toBe(4));
    listener.close();
  });

  it("accepts the other instance's cursor and form version", async () => {
    const { cursors } = await one.list('entries', 'cursor=&per_page=2');
    expect(await two.column('entries', 'id', { cursor: cursors.next, per_page: 2 })).toEqual([5, 6]);
    const { version } = (await one.http.get('/datatables/entries/rows/6/edit-form')).body;
    await two.http.patch('/datatables/entries/rows/6').send({ name: 'moved', _version: version }).expect(200);
  });

  it('goes on without Redis, and catches up when it is back', async () => {
    await redis.stop();
    const [near, far] = [
      await listen(`${one.url}/datatables/entries/events`),
      await listen(`${two.url}/datatables/entries/events`),
    ];
    expect(await total()).toBe(4);
    await remove(3);
    await eventually(() => expect(near.changes()).toBe(1));
    expect([far.changes(), await total(), (await two.list('entries')).recordsTotal]).toEqual([0, 4, 3]);

    await redis.start();
    await eventually(() => expect(far.changes()).toBeGreaterThan(0));
    expect(await total()).toBe(3);
    await remove(4);
    await eventually(async () => expect(await total()).toBe(2));
    [near, far].forEach(({ close }) => close());
  });
});
