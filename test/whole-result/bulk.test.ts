import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { Entry, ledger, Receipt, setEntries } from './ledger.js';

const entries = [
  { name: 'old' },
  { name: 'old' },
  { name: 'old' },
  { name: 'precious' },
  { locked: true },
  { state: 'closed' },
  { name: 'old', tenant: 'b' },
];

describe.each(engines)('bulk actions on $name', (engine) => {
  const app = useApp(engine, ledger);
  const bulk = (action: string, body: any) => app.http.post(`/datatables/entries/bulk/${action}`).send(body);
  const stored = () => app.db.manager.find(Entry, { order: { id: 'ASC' } });
  const remaining = async () => (await stored()).map(({ id }) => id);
  beforeEach(() => setEntries(app.db, entries));

  async function refused(action: string, body: any, status: number) {
    const before = await stored();
    const answer = (await bulk(action, body).expect(status)).body;
    expect(await stored()).toEqual(before);
    return answer;
  }

  it('acts on ticked rows', async () => {
    await bulk('close', { ids: ['1', 3, '1'] }).expect(200, { count: 2 });
    expect((await stored()).filter(({ state }) => state === 'closed').map(({ id }) => id)).toEqual([1, 3, 6]);
  });

  it('acts on all that match in scope, except some, whatever the page', async () => {
    await bulk('delete', { query: { filter: { name: 'old' }, per_page: 1 }, except: ['2'], count: 2 }).expect(200, {
      count: 2,
    });
    expect(await remaining()).toEqual([2, 4, 5, 6, 7]);
    await bulk('delete', { query: { search: { value: '' }, start: 0, length: 1 }, except: [4, 5] }).expect(200, {
      count: 2,
    });
    expect(await remaining()).toEqual([4, 5, 7]);
  });

  it('changes nothing if one row is refused, and names it', async () => {
    expect(Object.keys((await refused('delete', { ids: [1, 7, 99] }, 404)).errors)).toEqual(['7', '99']);
    expect(Object.keys((await refused('close', { ids: [1, 5, 6] }, 403)).errors)).toEqual(['5', '6']);
    expect((await refused('delete', { ids: [1, 4] }, 409)).message).toBe(
      'Nothing was changed, because of row "4": It is precious.',
    );
    await app.db.manager.insert(Receipt, { id: 1, entry: { id: 3 } });
    expect((await refused('delete', { ids: [1, 2, 3] }, 409)).message).toMatch(/row "3": Other rows still refer/);
  });

  it('refuses when the number of rows is not the one that was confirmed', async () => {
    expect((await refused('delete', { query: { search: 'old' }, count: 2 }, 409)).message).toMatch(
      /now has 3 rows, not 2/,
    );
  });

  it('names the limit on rows', async () => {
    for (const body of [{ query: { search: '' } }, { ids: [1, 2, 3, 4, 5, 6] }]) {
      expect((await refused('delete', body, 400)).message).toContain('"bulkRows" is 5');
    }
  });

  it('never takes a malformed selection for everything', async () => {
    // Without the other rows, "everything" would succeed.
    await setEntries(app.db, entries.slice(0, 3));
    const queries = [
      null,
      '',
      'all',
      true,
      [],
      {},
      { page: 1 },
      { serach: 'x' },
      { search: { valeu: 'x' } },
      { filter: { nope: 'x' } },
      { filter: 'x' },
      { search: null },
      { filter: {} },
      { filter: { name: null } },
      { filter: { id: { in: [] } } },
      { search: { value: null } },
    ];
    const bodies = [
      undefined,
      {},
      [],
      { ids: [] },
      { except: [] },
      { ids: [1], query: { search: '' } },
      { query: { search: '' }, exept: [1] },
    ];
    for (const body of [...bodies, ...queries.map((query) => ({ query }))]) {
      expect([body, (await bulk('delete', body)).status]).toEqual([body, 400]);
    }
    expect(await remaining()).toEqual([1, 2, 3]);
  });

  it('serves only the actions that are marked for it', async () => {
    for (const action of ['single', 'edit', 'nope']) await refused(action, { ids: [1] }, 404);
  });
});
