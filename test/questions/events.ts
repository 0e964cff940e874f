// One moment and one day, each stored in every way that an app may store them.
import { Action, AsDataTable, DateColumn, Filter, MoneyColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  Index,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  type ValueTransformer,
} from 'typeorm';
import type { Engine } from '../support/engines.js';

export interface Happening {
  id: number;
  at: Date | null;
  kind: string;
  amount: number;
}

function storedAs<Stored>(to: (date: Date) => Stored, from: (stored: Stored) => Date): ValueTransformer {
  return { to: (date) => date && to(date), from: (stored) => (stored === null ? null : from(stored)) };
}

export const INSTANTS = ['at', 'zoned', 'seconds', 'millis', 'iso', 'inJson', 'computed', 'started', 'lastNote'];
export const DAYS = ['day', 'dayObject', 'dayInJson'];

export function events({ name }: Engine) {
  @Entity()
  class Session {
    @PrimaryColumn() id: number;
    @Column({ type: Date, nullable: true }) startedAt: Date | null;
  }

  @Entity()
  class Event {
    @PrimaryColumn() id: number;
    @Column() kind: string;
    @Column() amount: number;
    @Index('event_at') @Column({ type: Date, nullable: true }) at: Date | null;
    @Column({
      type: ({ postgres: 'timestamptz', mariadb: 'timestamp', sqlite: 'datetime' } as const)[name],
      nullable: true,
    })
    zoned: Date | null;
    @Column({
      type: 'integer',
      nullable: true,
      transformer: storedAs(
        (date) => Math.floor(+date / 1000),
        (n) => new Date(n * 1000),
      ),
    })
    seconds: Date;
    @Column({
      type: 'bigint',
      nullable: true,
      transformer: storedAs(
        (date) => +date,
        (n) => new Date(Number(n)),
      ),
    })
    millis: Date;
    @Column({
      type: 'varchar',
      nullable: true,
      transformer: storedAs(
        (date) => date.toISOString(),
        (text) => new Date(text),
      ),
    })
    iso: Date;
    @Index('event_day') @Column({ type: 'date', nullable: true }) day: string | null;
    @Column({ type: 'date', nullable: true, transformer: { to: (day) => day, from: (day) => day && new Date(day) } })
    dayObject: Date;
    @Column({ type: name === 'sqlite' ? 'simple-json' : 'json', nullable: true }) details: object;
    @ManyToOne(() => Session) session: Session;
    @OneToMany(() => Note, (note) => note.event) notes: object[];
    @DeleteDateColumn() deletedAt: Date;
  }

  @Entity()
  class Note {
    @PrimaryColumn() id: number;
    @Column({ type: Date, nullable: true }) writtenAt: Date | null;
    @Index() @ManyToOne(() => Event, (event) => event.notes) event: Event;
  }

  @AsDataTable(Event, {
    name: 'events',
    maxPageSize: 1000,
    count: { cacheMs: 600_000 },
    actions: [Action.delete().bulk()],
    filters: [Filter.dateRange('when', { field: 'at' })],
    views: [{ name: 'today', query: { filter: { at: { within: 'today' } } } }],
  })
  class EventsTable {
    @TextColumn() id: number;
    @TextColumn() kind: string;
    @MoneyColumn({ summary: 'sum' }) amount: number;
    @DateColumn() at: Date;
    @DateColumn() zoned: Date;
    @DateColumn() seconds: Date;
    @DateColumn() millis: Date;
    @DateColumn() iso: Date;
    @DateColumn({ field: 'details.at' }) inJson: Date;
    @DateColumn({ expression: (alias) => `COALESCE(${alias}.at, ${alias}.at)` }) computed: Date;
    @DateColumn({ field: 'session.startedAt' }) started: Date;
    @DateColumn({ field: 'notes.writtenAt', aggregate: 'max' }) lastNote: Date;
    @DateColumn() day: string;
    @DateColumn() dayObject: Date;
    @DateColumn({ field: 'details.day', valueType: 'date' }) dayInJson: string;
    @DateColumn({ field: 'details.midnight' }) bareDay: Date;
    @RelationColumn({ label: 'startedAt' }) session: Session;
  }

  async function store(db: DataSource, rows: Happening[]) {
    for (const entity of [Note, Event, Session]) await db.createQueryBuilder().delete().from(entity).execute();
    const stored = rows.map(({ at, ...row }): object => {
      const day = at?.toISOString().slice(0, 10) ?? null;
      const copies = { at, zoned: at, seconds: at, millis: at, iso: at, day, dayObject: day };
      return { ...row, ...copies, details: { at, day, midnight: day }, session: { id: row.id } };
    });
    await db.manager.insert(
      Session,
      rows.map(({ id, at }) => ({ id, startedAt: at })),
    );
    await db.manager.insert(Event, stored);
    await db.manager.insert(
      Note,
      rows.map(({ id, at }) => ({ id, writtenAt: at, event: { id } })),
    );
  }

  return { Event, store, setup: { entities: [Session, Event, Note], providers: [EventsTable] } };
}

/** The naive model asks `Intl` for each row's day, and knows nothing of bounds. */
export function dayIn(timeZone: string): (at: Date) => string {
  const format = new Intl.DateTimeFormat('en-CA', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  return (at) => format.format(at);
}

export function firstDayOf(period: string, day: string): string {
  const [year, month] = day.split('-');
  if (period === 'year') return `${year}-01-01`;
  if (period === 'quarter') return `${year}-${['01', '04', '07', '10'].findLast((first) => first <= month!)}-01`;
  if (period === 'month') return `${year}-${month}-01`;
  const date = new Date(day);
  while (period === 'week' && date.getUTCDay() !== 1) date.setUTCDate(date.getUTCDate() - 1);
  return date.toISOString().slice(0, 10);
}
