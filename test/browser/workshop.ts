// A repair shop's jobs, with every kind of field and action that the page can edit.
import { ForbiddenException } from '@nestjs/common';
import { MaxLength, Min, MinLength, ValidateBy } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Page } from 'playwright-core';
import {
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { strictPolicy, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';
import { eventually } from '../support/events.js';

@Entity()
export class Mechanic {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
@Index(['title'], { unique: true, where: '"deletedAt" IS NULL' })
export class Job {
  @PrimaryGeneratedColumn() id: number;
  @Column() title: string;
  @Column('decimal', { precision: 12, scale: 2, default: 0 }) price: number;
  @Column({ default: 'open' }) state: string;
  @ManyToOne(() => Mechanic) mechanic: Mechanic | null;
  @ManyToMany(() => Mechanic) @JoinTable() helpers: Mechanic[];
  @Column('boolean', { nullable: true }) insured: boolean | null;
  @Column({ default: false }) urgent: boolean;
  @Column('date', { nullable: true }) dueOn: string | null;
  @Column('text', { nullable: true }) notes: string | null;
  @Column('varchar', { nullable: true }) paint: string | null;
  @Column('varchar', { nullable: true }) lockCode: string | null;
  @Column('float', { nullable: true }) weight: number | null;
  @DeleteDateColumn() deletedAt: Date | null;
}

class Handover {
  @RelationColumn() mechanic: Mechanic;
  @TextColumn({ input: 'textarea', help: 'The new mechanic reads this.' }) @MinLength(5) reason: string;
  @MoneyColumn({ currency: 'EUR' }) surcharge: string;
}

const handOver = Action.custom<Job, Handover>('handOver', async (job, { input, manager }) => {
  if (job.title === 'Chain') throw new ForbiddenException('The chain stays with Ada.');
  const price = Number(job.price) + Number(input.surcharge ?? 0);
  await manager.save(Job, { id: job.id, mechanic: input.mechanic, notes: input.reason, price });
});

const UnlessDone = ValidateBy({
  name: 'unlessDone',
  validator: {
    validate: (weight, about) => !weight || (about!.object as Job).state !== 'done',
    defaultMessage: () => 'A finished job is not weighed.',
  },
});

@AsDataTable(Job, {
  live: true,
  actions: [
    Action.create(),
    Action.edit().bulk(),
    handOver.setLabel('Hand over').withInput(Handover).displayIf('state', 'open').bulk(),
    Action.delete().askConfirmation().bulk(),
    Action.restore().bulk(),
    Action.purge().bulk(),
  ],
})
class JobsTable {
  @TextColumn({ editInPlace: true, placeholder: 'What is broken' }) @MaxLength(20) title: string;
  @MoneyColumn({ currency: 'EUR', editInPlace: true, help: 'With tax.' }) @Min(0) price: string;
  @ChoiceColumn({ choices: { open: 'Open', done: 'Done' }, editInPlace: true }) state: string;
  @RelationColumn({ editInPlace: true }) mechanic: Mechanic;
  @BooleanColumn({ section: 'Planning' }) insured: boolean | null;
  @BooleanColumn({ section: 'Planning', input: 'radio', formOnly: true }) urgent: boolean;
  @DateColumn({ section: 'Planning' }) dueOn: string;
  @RelationColumn({ section: 'Planning', formOnly: true }) helpers: Mechanic[];
  @TextColumn({ section: 'Bicycle', formOnly: true }) notes: string;
  @TextColumn({ section: 'Bicycle', input: 'color', formOnly: true }) paint: string;
  @TextColumn({ section: 'Bicycle', input: 'password' }) lockCode: string;
  @NumberColumn({ section: 'Bicycle', decimals: 3, formOnly: true }) @UnlessDone weight: number;

  can(action: string, job: Job) {
    return action === 'create' || job.title !== 'Archive';
  }
}

@AsDataTable(Mechanic, { live: true, actions: [Action.detail().showTable('jobs', () => ({})), Action.edit()] })
class MechanicsTable {
  @TextColumn() name: string;
}

/** An app for the enclosing `describe`, with the same four jobs before each test. */
export function useJobs() {
  const app = useApp(sqljs, {
    entities: [Job, Mechanic],
    providers: [JobsTable, MechanicsTable],
    configure: strictPolicy,
  });
  beforeEach(async () => {
    const { manager } = app.db;
    await manager.clear(Job);
    await manager.query('DELETE FROM sqlite_sequence');
    await manager.save(
      Mechanic,
      ['Ada', 'Bo', 'Bob', 'Cleo'].map((name, index) => ({ id: index + 1, name })),
    );
    await manager.save(Job, [
      { title: 'Brakes', price: 99.5, mechanic: { id: 1 }, lockCode: '4711' },
      { title: 'Chain', price: 20, mechanic: { id: 1 } },
      { title: 'Saddle', price: 1250, state: 'done' },
      { title: 'Archive', price: 0 },
    ]);
  });
  const job = (id: number) =>
    app.db.manager.findOne(Job, { where: { id }, relations: { mechanic: true, helpers: true }, withDeleted: true });
  return {
    app,
    job,
    holds: (id: number, values: object) => eventually(async () => expect(await job(id)).toMatchObject(values)),
  };
}

/** The same, with a browser. */
export function useWorkshop() {
  const { app, job, holds } = useJobs();
  const browser = useBrowser();
  return {
    app,
    browser,
    job,
    holds,
    /** Resolves once the rows are drawn, when the page has all the code that it starts with. */
    async open(path = 'jobs/page', options = {}) {
      const page = await browser.open(`${app.url}/datatables/${path}`, options);
      await page.locator('tbody [data-key]').first().waitFor();
      return page;
    },
    colleagueSaves: (id: number, values: object) =>
      app.http.patch(`/datatables/jobs/rows/${id}`).send(values).expect(200),
  };
}

/** Whether the browser would ask before leaving the page. */
export function asksBeforeLeaving(page: Page) {
  return page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))");
}

/** Types without a pause, pressing Tab for each `\t`. */
export async function type(page: Page, keys: string) {
  for (const run of keys.split(/(\t)/)) await (run === '\t' ? page.keyboard.press('Tab') : page.keyboard.type(run));
}
