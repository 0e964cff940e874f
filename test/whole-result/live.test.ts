import { UseGuards } from '@nestjs/common';
import { AsDataTable, DataTablesService, TextColumn } from 'nestjs-datatables';
import { KeyGuard } from '../module/fixtures.js';
import { adapters, useApp, withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { eventually, listen } from '../support/events.js';
import { EntriesTable, Label, ledger, setEntries } from './ledger.js';

@UseGuards(KeyGuard)
@AsDataTable(Label, { live: true })
class LabelsTable {
  @TextColumn() name: string;
}

@AsDataTable(Label)
class StillTable {
  @TextColumn() name: string;
}

describe.each(adapters)('live updates on %s', (adapter) => {
  const setup = {
    ...ledger,
    adapter,
    providers: [EntriesTable, LabelsTable, StillTable],
    seed: (db: any) => setEntries(db, [{}, { name: 'precious' }]),
  };
  const app = useApp(sqljs, setup);
  const key = { 'x-key': 'open' };
  const events = (table: string, headers = {}) => listen(`${app.url}/datatables/${table}/events`, headers);
  const rename = (name: string) => app.http.patch('/datatables/entries/rows/1').send({ name }).expect(200);
  const missed = async (table: string, id: string) =>
    (await app.http.get(`/datatables/${table}/events?_once=1`).set({ ...key, 'Last-Event-ID': id })).text.includes(
      'event: changed',
    );

  it("exists only for live tables, behind the table's guards", async () => {
    await app.http.get('/datatables/still/events').expect(404);
    await app.http.get('/datatables/labels/events').expect(403);
    expect((await app.http.get('/datatables/still/config')).body.urls.events).toBeUndefined();
  });

  it('tells of a committed write, without any of its data', async () => {
    const [entries, labels] = [await events('entries'), await events('labels', key)];
    expect(entries.response.headers.get('content-type')).toContain('text/event-stream');
    await app.http.delete('/datatables/entries/rows/2').expect(409);
    expect(await missed('entries', entries.lastId())).toBe(false);

    await rename('confidential');
    await eventually(() => expect(entries.changes()).toBe(1));
    expect(entries.text).not.toContain('confidential');
    expect(await missed('labels', labels.lastId())).toBe(false);
    [entries, labels].forEach(({ close }) => close());
  });

  it("gathers the app's own announcements, for every table that shows the entity", async () => {
    const [entries, labels] = [await events('entries'), await events('labels', key)];
    for (let count = 0; count < 50; count++) app.nest.get(DataTablesService).announce(Label);
    await eventually(() => expect([entries.changes(), labels.changes()]).toEqual([1, 1]));
    expect(await missed('entries', entries.lastId())).toBe(false);
    expect(() => app.nest.get(DataTablesService).announce('entires')).toThrow(/Did you mean "entries"/);
    [entries, labels].forEach(({ close }) => close());
  });

  it('tells a client what it missed while it was away, or before it first came', async () => {
    const { urls } = (await app.http.get('/datatables/entries/config')).body;
    const first = await events('entries');
    first.close();
    await rename('while away');
    const [again, late] = [
      await events('entries', { 'Last-Event-ID': first.lastId() }),
      await listen(app.url + urls.events),
    ];
    expect([again.changes(), late.changes()]).toEqual([1, 1]);
    [again, late].forEach(({ close }) => close());
  });

  it('ends its streams when the app shuts down', async () => {
    const listener = await withApp(sqljs, setup, (other) => listen(`${other.url}/datatables/entries/events`));
    expect(await listener.ended).toBe(true);
  });
});
