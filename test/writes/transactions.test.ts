import { Action, AsDataTable, NumberColumn, TextColumn } from 'nestjs-datatables';
import { BeforeUpdate, Column, Entity, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';

describe.each(engines)('transactions on $name', (engine) => {
  let afterWrite: ((context: any) => unknown) | undefined;

  @Entity()
  class Note {
    @PrimaryGeneratedColumn() id: number;
    @Column() text: string;
    @Column({ default: 0 }) edits: number;
    @BeforeUpdate() count() {
      this.edits++;
    }
  }

  @Entity()
  class Invoice {
    @PrimaryGeneratedColumn() id: number;
    @Column() text: string;
    @VersionColumn() version: number;
  }

  const bump = Action.custom('bump', async (note: Note, { manager }) => {
    await manager.update(Note, note.id, { edits: note.edits + 1 });
    return 'Bumped';
  });

  @AsDataTable(Note, { actions: [Action.detail(), Action.edit(), Action.create(), Action.delete(), bump] })
  class NotesTable {
    @TextColumn() text: string;
    @NumberColumn({ readOnly: true }) edits: number;
    afterSave(_: Note, context: any) {
      return afterWrite?.(context);
    }
    afterDelete(_: Note, context: any) {
      return afterWrite?.(context);
    }
  }

  @AsDataTable(Invoice, { actions: [Action.detail(), Action.edit(), Action.create()] })
  class InvoicesTable {
    @TextColumn() text: string;
  }

  const app = useApp(engine, { entities: [Note, Invoice], providers: [NotesTable, InvoicesTable] });
  const notes = rowsOf(app, 'notes');
  const fresh = async (rows = notes) => (await rows.create({ text: 'old' }).expect(201)).body.data.DT_RowId;
  const twenty = <Result>(run: (n: number) => Result) => Promise.all(Array.from({ length: 20 }, (_, n) => run(n)));
  afterEach(() => (afterWrite = undefined));

  test.each(['notes', 'invoices'])('one of 20 simultaneous saves wins in %s', async (table) => {
    const rows = rowsOf(app, table);
    const id = await fresh(rows);
    const { version } = await rows.form(id);
    const answers = await twenty((n) => rows.patch(id, { text: `t${n}`, _version: version }));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(409)]);
    expect((await rows.read(id)).text).toBe(`t${answers.findIndex(({ status }) => status === 200)}`);
  });

  test('simultaneous actions each see the one before', async () => {
    const id = await fresh();
    const answers = await twenty(() => notes.act(id, 'bump').expect(200));
    expect(answers[0]!.body.message).toBe('Bumped');
    expect((await notes.read(id)).edits).toBe(20);
  });

  test('hooks that need a second connection do not exhaust the pool', async () => {
    afterWrite = () => app.db.manager.count(Invoice);
    expect(new Set(await twenty(() => fresh())).size).toBe(20);
  });

  test('listeners and subscribers fire', async () => {
    const seen: string[] = [];
    app.db.subscribers.push({ afterUpdate: ({ entity }) => void seen.push(entity!.text) });
    const { body } = await notes.patch(await fresh(), { text: 'new' });
    app.db.subscribers.pop();
    expect([body.data.edits, seen]).toEqual([1, ['new']]);
  });

  test('a failing hook rolls back an edit, a delete and a create', async () => {
    const id = await fresh();
    const before = await app.db.manager.find(Note, { order: { id: 'ASC' } });
    afterWrite = () => Promise.reject(new Error('no'));
    await notes.patch(id, { text: 'new' }).expect(500);
    await notes.remove(id).expect(500);
    await notes.create({ text: 'new' }).expect(500);
    expect(await app.db.manager.find(Note, { order: { id: 'ASC' } })).toEqual(before);
  });

  if (engine.name === 'sqlite') return;
  test('a dropped connection leaves the row as it was, and the app serving', async () => {
    const id = await fresh();
    const hangUp =
      engine.name === 'postgres' ? 'SELECT pg_terminate_backend(pg_backend_pid())' : 'KILL CONNECTION_ID()';
    afterWrite = ({ manager }) => manager.query(hangUp);
    await notes.patch(id, { text: 'new' }).expect(500);
    afterWrite = undefined;
    expect((await notes.read(id)).text).toBe('old');
    await notes.patch(id, { text: 'newer' }).expect(200);
  });
});
