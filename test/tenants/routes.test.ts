import { DataTablesService } from 'nestjs-datatables';
import { isWrite, type Route } from '../../src/http/routes/route.js';
import { ROUTES } from '../../src/http/routes/routes.js';
import { eventually, listen } from '../support/events.js';
import { arrangements, Site, TENANTS } from './arrangements.js';
import { Note, seed, stored } from './notes.js';

const BODIES: Record<string, object | string> = {
  saveEditForm: { title: 'changed' },
  update: { title: 'changed' },
  create: { code: 'new', title: 'new', shelf: 'north-shelf' },
  customAction: { input: { more: 5 } },
  bulkAction: { ids: ['north-1'], input: { more: 5 } },
  import: 'code,title,shelf\nnorth-1,changed,north shelf of 3',
};

describe.each(arrangements)('$name, on $engine.name', ({ engine, arrange }) => {
  const site = new Site(engine);
  beforeAll(() => arrange(site));
  afterAll(() => site.stop());

  const rowsOf = (tenant: string) => stored(site.managers[tenant]!, tenant);
  const reseed = async (notes: Record<string, number> = { north: 3, south: 4 }) => {
    for (const tenant of TENANTS) await seed(site.managers[tenant]!, tenant, notes[tenant]);
    site.app.nest.get(DataTablesService).announce(Note);
  };
  const get = (path: string, user: string) => site.app.http.get(`/datatables/notes${path}`).set('x-user', user);
  const edit = (user: string, title: string) =>
    site.app.http.patch(`/datatables/notes/rows/${user}-1`).set('x-user', user).send({ title });

  async function send({ name, method, path }: Route, user: string) {
    const id = /restore|purge/.test(name) ? 'north-2' : 'north-1';
    const address = path.replace(':id', id).replace(':column', 'shelf').replace(':action', 'count');
    const given = BODIES[name] ?? (method === 'POST' ? {} : undefined);
    const body = typeof given === 'string' ? given : JSON.stringify(given);
    const type = body ? { 'content-type': body === given ? 'text/csv' : 'application/json' } : undefined;
    const url = `${site.app.url}/datatables/notes${address && '/'}${address}?_once=1`;
    const response = await fetch(url, { method, body, headers: { ...type, 'x-user': user } });
    // The ids of events are times.
    return { status: response.status, text: (await response.text()).replace(/\b\d{13}\b/g, '') };
  }

  it.each(ROUTES)('$name serves its own tenant, whatever the other has', async (route) => {
    await reseed();
    const [north, south] = [await rowsOf('north'), await rowsOf('south')];
    expect((await send(route, '')).status).toBe(401);
    const stranger = await send(route, 'south');
    if (route.path.includes(':id')) expect(stranger.status).toBe(404);
    expect(stranger.text).not.toMatch(isWrite(route) ? /north note/ : /north (note|shelf)/);
    if (isWrite(route)) expect((await send(route, 'north-reader')).status).toBe(403);
    expect([await rowsOf('north'), await rowsOf('south')]).toEqual([north, south]);

    const first = await send(route, 'north');
    expect(first).toMatchObject({ status: route.status ?? 200 });
    expect(first.text).not.toContain('south');
    const after = await rowsOf('north');
    expect(String(after) !== String(north)).toBe(isWrite(route));
    expect(await rowsOf('south')).toEqual(south);

    await reseed({ north: 3, south: 9 });
    await send(route, 'south');
    expect(await send(route, 'north')).toEqual(first);
    expect(await rowsOf('north')).toEqual(after);
  });

  it('keeps the counts of simultaneous requests apart', async () => {
    await reseed();
    const users = [...TENANTS, ...(engine.name === 'sqlite' ? [] : [...TENANTS, ...TENANTS])];
    const answers = await Promise.all(users.map((user) => get('?search=note&sort=shelf.asc', user)));
    expect(answers.map(({ body }) => body.recordsTotal)).toEqual(users.map((user) => (user === 'north' ? 2 : 3)));
  });

  it('sends a long export whole', async () => {
    await reseed({ north: 800, south: 4 });
    const { text } = await get('/export', 'north').expect(200);
    expect(text.match(/north note/g)).toHaveLength(799);
  });

  it('finishes an import that reports its progress', async () => {
    await reseed();
    const { text } = await site.app.http
      .post('/datatables/notes/import?_progress=1')
      .set({ 'x-user': 'north', 'content-type': 'text/csv' })
      .send('code,title\nnew,imported');
    expect(JSON.parse(text.trim().split('\n').at(-1)!).result.created).toBe(1);
    expect(await rowsOf('north')).toContain('new,imported,0,false');
  });

  it('names the field of a duplicate', async () => {
    await reseed();
    expect(Object.keys((await edit('north', 'north note 3').expect(409)).body.errors)).toEqual(['title']);
  });

  it('tells only the tenant of its change', async () => {
    await reseed();
    const events = `${site.app.url}/datatables/notes/events`;
    const [north, south] = [await listen(events, { 'x-user': 'north' }), await listen(events, { 'x-user': 'south' })];
    await edit('north', 'changed').expect(200);
    await eventually(() => expect(north.changes()).toBe(1));
    expect((await get(`/events?_once=1&_since=${south.lastId()}`, 'south').buffer()).text).toContain('event: ready');
    expect(south.changes()).toBe(0);
    north.close();
    south.close();
  });
});
