import { Action, BooleanColumn, TextColumn } from 'nestjs-datatables';
import {
  AfterLoad,
  BeforeUpdate,
  Column,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  VersionColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { rowsOf } from './browser.js';
import { Editable } from './one-table.js';

describe.each(engines)('a hook that writes around its entity on $name', (engine) => {
  @Entity()
  class Tag {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
  }

  @Entity()
  class Job {
    @PrimaryGeneratedColumn() id: number;
    @Column({ default: 'idle' }) state: string;
    @Column({ default: 0 }) runs: number;
    @Column({ default: false }) main: boolean;
    @Column('date', { nullable: true }) due: string;
    @Column('simple-json', { select: false }) codes: string[] = [];
    @VersionColumn() version: number;
    @DeleteDateColumn() deleted: Date;
    @OneToMany(() => Step, (step) => step.job, { cascade: true, eager: true }) steps: Relation<Step>[];
    @OneToMany(() => Note, (note) => note.job, { cascade: true, eager: true }) notes: Relation<Note>[];
    @OneToMany(() => Flag, (flag) => flag.job, { cascade: true, eager: true }) flags: Relation<Flag>[];
    @ManyToMany(() => Tag, { eager: true }) @JoinTable() tags: Tag[];
    @ManyToMany(() => Tag) @JoinTable() topics: Tag[];
    @AfterLoad() fill() {
      this.topics ??= [];
    }
    @BeforeUpdate() restart() {
      if (this.state === 'restarted') this.runs = 10;
    }
  }

  @Entity()
  class Step {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
    @DeleteDateColumn() deleted: Date;
    @ManyToOne(() => Job, (job) => job.steps, { nullable: false }) job: Relation<Job>;
  }

  @Entity()
  class Note {
    @PrimaryGeneratedColumn() id: number;
    @Column() name: string;
    @DeleteDateColumn() deleted: Date;
    @ManyToOne(() => Job, (job) => job.notes, { orphanedRowAction: 'delete' }) job: Relation<Job>;
  }

  @Entity()
  class Flag {
    @PrimaryColumn() jobId: number;
    @PrimaryColumn() name: string;
    @ManyToOne(() => Job, (job) => job.flags, { orphanedRowAction: 'delete' }) job: Relation<Job>;
  }

  type Work = (job: Job, manager: EntityManager) => Promise<unknown>;
  let hooks: { run?: Work; before?: Work; after?: Work; inserted?: Work };

  @Editable(Job, Action.custom<Job>('run', (job, { manager }) => hooks.run!(job, manager)))
  class Jobs {
    @TextColumn() state: string;
    @BooleanColumn() main: boolean;
    beforeSave = (job: Job, { manager }: any) => hooks.before?.(job, manager);
    afterSave = (job: Job, { manager }: any) => hooks.after?.(job, manager);
    beforeDelete = this.beforeSave;
    afterDelete = this.afterSave;
  }

  const app = useApp(engine, {
    entities: [Tag, Job, Step, Note, Flag],
    providers: [Jobs],
    seed: async ({ subscribers }) =>
      subscribers.push({
        listenTo: () => Job,
        afterInsert: ({ entity, manager }) => hooks.inserted?.(entity, manager),
      }),
  });
  const rows = rowsOf(app, 'rows');
  const named = (...names: string[]) => names.map((name) => ({ name }));
  const namesOf = (list: { name: string; deleted?: Date }[]) =>
    list.map(({ name, deleted }) => (deleted ? `(${name})` : name)).sort();
  let id: number;
  let tags: Tag[];

  beforeEach(async () => {
    const { manager } = app.db;
    hooks = {};
    tags = await manager.save(Tag, named('a', 'b', 'c'));
    const lists = { steps: named('a', 'b'), notes: named('a', 'b'), tags: tags.slice(0, 2), topics: tags.slice(0, 2) };
    ({ id } = await manager.save(Job, { due: '2021-02-03', codes: ['secret'], ...lists }));
    await manager.insert(Flag, { jobId: id, name: 'a' });
  });

  const stored = () =>
    app.db.manager.findOneOrFail(Job, { where: { id }, relations: { topics: true }, withDeleted: true });

  async function after(run: Work) {
    hooks = { run };
    await rows.act(id, 'run').expect(200);
    return stored();
  }

  it.each<[string, Work]>([
    ['an update', (job, manager) => manager.update(Job, job.id, { state: 'busy' })],
    ['saving a spread copy', (job, manager) => manager.save(Job, { ...job, state: 'busy' })],
  ])('sets a column back after %s', async (_, change) => {
    const job = await after(async (job, manager) => {
      await change(job, manager);
      await manager.save(Object.assign(job, { state: 'idle' }));
    });
    expect(job.state).toBe('idle');
  });

  it.each<[string, Work]>([
    ['a spread copy', async (job) => job],
    [
      'a spread of it and the row found again',
      async (job, manager) => ({ ...job, ...(await manager.findOneBy(Job, { id })) }),
    ],
  ])('sets a column back after an update with %s', async (_, source) => {
    const job = await after(async (job, manager) => {
      await manager.update(Job, id, { state: 'busy' });
      await manager.save(Job, { ...((await source(job, manager)) as Job), codes: undefined, state: 'idle' });
    });
    expect(job.state).toBe('idle');
  });

  it('refuses a spread copy that may or may not mean to undo an update, until the value is assigned', async () => {
    let refusal: unknown;
    const job = await after(async (job, manager) => {
      await manager.update(Job, id, { state: 'busy' });
      refusal = await manager.save(Job, { ...job, runs: 5 }).catch(({ message }) => message);
      job.state = 'busy';
      await manager.save(Job, { ...job, runs: 6 });
    });
    expect(refusal).toMatch(/holds the loaded "state".*Assign the value/);
    expect(job).toMatchObject({ state: 'busy', runs: 6 });
  });

  it('sets a column back with a second spread copy', async () => {
    const job = await after(async (job, manager) => {
      for (const state of ['busy', 'idle']) await manager.save(Job, { ...job, state });
    });
    expect(job).toMatchObject({ state: 'idle', version: 3 });
  });

  it('counts the version up after the entity was reloaded in place', async () => {
    const job = await after(async (job, manager) => {
      await manager.increment(Job, { id }, 'runs', 1);
      await manager.save(Object.assign(job, await manager.findOneBy(Job, { id }), { state: 'done' }));
    });
    expect(job).toMatchObject({ state: 'done', runs: 1, version: 3 });
  });

  it('does not take the same day, given as a Date, for a change', async () => {
    const job = await after((job, manager) => manager.save(Object.assign(job, { due: new Date(2021, 1, 3) })));
    expect(job.version).toBe(1);
  });

  it('empties an unselected list column whose property starts empty', async () => {
    await after((job, manager) => manager.save(Object.assign(job, { codes: [] })));
    expect(await app.db.query(`SELECT codes FROM job WHERE id = ${id}`)).toEqual([{ codes: '[]' }]);
  });

  it.each(['steps', 'notes'] as const)('keeps the %s that were soft-removed, then dropped', async (list) => {
    const job = await after(async (job, manager) => {
      await manager.softRemove(job[list].filter(({ name }) => name === 'a'));
      await manager.save(Object.assign(job, { [list]: job[list].filter(({ name }) => name !== 'a') }));
    });
    expect(namesOf(job[list])).toEqual(['(a)', 'b']);
  });

  it('inserts again a removed child that is put back', async () => {
    const job = await after(async (job, manager) => {
      const steps = job.steps.filter(({ name }) => name === 'a');
      await manager.remove(job.steps);
      await manager.save(Object.assign(job, { steps }));
    });
    expect(namesOf(job.steps)).toEqual(['a']);
  });

  it('inserts again a deleted orphan that is put back', async () => {
    const job = await after(async (job, manager) => {
      const flags = [...job.flags, manager.create(Flag, { jobId: id, name: 'b' })];
      await manager.save(Object.assign(job, { flags: [] }));
      await manager.save(Object.assign(job, { flags }));
    });
    expect(namesOf(job.flags)).toEqual(['a', 'b']);
  });

  it('leaves the children with the original when a spread copy has no key', async () => {
    const job = await after((job, manager) => manager.save(Job, { ...job, id: undefined, codes: [] }));
    expect([job.steps, job.notes, job.flags].map(namesOf)).toEqual([['a', 'b'], ['a', 'b'], ['a']]);
  });

  it('links again what a statement has unlinked', async () => {
    const job = await after(async (job, manager) => {
      await manager.createQueryBuilder().relation(Job, 'tags').of(job).remove(job.tags);
      await manager.save(Object.assign(job, { tags: tags.slice(1) }));
    });
    expect(namesOf(job.tags)).toEqual(['b', 'c']);
  });

  it('replaces a list that a listener had made up as empty', async () => {
    const job = await after((job, manager) => manager.save(Object.assign(job, { topics: tags.slice(2) })));
    expect(namesOf(job.topics)).toEqual(['c']);
  });

  it.each([
    ['an edit', () => rows.patch(id, { state: 'restarted' }).expect(200), 11],
    ['a soft delete', () => rows.remove(id).expect(204), 1],
  ])('does not undo an increment with what %s had put on the entity', async (_, request, runs) => {
    hooks = {
      before: (_, manager) => manager.insert(Tag, { name: 'log' }),
      async after(job, manager) {
        await manager.increment(Job, { id }, 'runs', 1);
        await manager.save(Object.assign(job, { state: 'done' }));
      },
    };
    await request();
    expect(await stored()).toMatchObject({ state: 'done', runs, version: 4 });
  });

  it.each(['after', 'inserted'])('sets a column of a new row back in the hook %p', async (hook) => {
    const makeMain: Work = async (job, manager) => {
      await manager.update(Job, { main: true }, { main: false });
      await manager.save(Object.assign(job, { main: true }));
    };
    hooks = { [hook]: makeMain };
    const { body } = await rows.create({ main: true }).expect(201);
    expect((await app.db.manager.findBy(Job, { main: true })).map((job) => String(job.id))).toEqual([
      body.data.DT_RowId,
    ]);
  });
});
