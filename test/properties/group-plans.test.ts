// The plans for the groups of large tables give what one plain statement gives.
import fc from 'fast-check';
import {
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DataTablesService,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, type DataSource, DeleteDateColumn, Entity, Index, ManyToOne, PrimaryColumn } from 'typeorm';
import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { runs } from './world.js';

@Entity()
class Town {
  @PrimaryColumn({ length: 10 }) land: string;
  @PrimaryColumn() number: number;
  @Column({ length: 20 }) name: string;
}

@Entity()
class Buyer {
  @PrimaryColumn('bigint') id: string;
  @Column('varchar', { length: 20, nullable: true }) name: string | null;
  @Column({ length: 20 }) surname: string;
  @Column() rating: number;
  @ManyToOne(() => Town) town: Town;
  @DeleteDateColumn() deletedAt: Date | null;
}

@Entity()
class Deal {
  @PrimaryColumn() id: number;
  @Index() @Column('varchar', { length: 20, nullable: true }) code: string | null;
  @Index() @Column('date', { nullable: true }) day: string | null;
  @Index() @Column('decimal', { precision: 8, scale: 2, nullable: true }) price: string | null;
  @Index() @Column('int', { nullable: true }) units: number | null;
  @Column('simple-enum', { enum: ['z', 'a', 'm'] }) grade: string;
  @Column({ length: 10 }) state: string;
  @Column() paid: boolean;
  @Index() @ManyToOne(() => Buyer, { createForeignKeyConstraints: false }) buyer: Buyer | null;
  @Index() @ManyToOne(() => Town) town: Town | null;
  @DeleteDateColumn() deletedAt: Date | null;
}

@AsDataTable(Deal, { slowRequestMs: 0 })
class DealsTable {
  @TextColumn({ summary: 'count' }) code: string;
  @DateColumn({ summary: 'max' }) day: string;
  @MoneyColumn({ summary: 'sum' }) price: string;
  @NumberColumn({ summary: 'avg' }) units: number;
  @TextColumn() grade: string;
  @ChoiceColumn({ choices: { shut: 'Done', open: 'Waiting' } }) state: string;
  @BooleanColumn() paid: boolean;
  @RelationColumn() buyer: Buyer;
  @RelationColumn({ field: 'buyer', label: ['surname', 'name'] }) person: Buyer;
  @RelationColumn({ field: 'buyer', label: 'town.name' }) home: Buyer;
  @RelationColumn() town: Town;
  @NumberColumn({ field: 'buyer.rating', summary: 'min' }) rating: number;
}

@AsDataTable(Deal)
class AmountsTable {
  @MoneyColumn({ summary: 'sum' }) price: string;
}

/** Some buyers have no deals, some are deleted, and some that deals name are not there. */
async function seed({ manager }: DataSource) {
  const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed: runs(1).seed, numRuns: 5000 });
  const below = (limit: number) => draws.pop()! % limit;
  const sometimes = <T>(value: T) => (below(8) === 0 ? null : value);
  const word = () => 'bcdfg'[below(5)]! + 'aeiou'[below(5)]!;
  const many = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));
  const towns = many(30, (index) => ({ land: `L${index % 3}`, number: index, name: word() }));
  await manager.insert(Town, towns);
  await manager.insert(
    Buyer,
    many(60, (index) => ({
      id: String(index + 1),
      name: sometimes(word()),
      surname: word(),
      rating: below(9),
      town: towns[below(30)],
      deletedAt: below(10) === 0 ? new Date() : null,
    })),
  );
  await manager.insert(
    Deal,
    many(150, (id) => ({
      id,
      code: sometimes(below(10) === 0 ? '' : word()),
      day: sometimes(`2024-03-${10 + below(20)}`),
      price: sometimes((below(30) * 0.35 - 2).toFixed(2)),
      units: sometimes(below(25)),
      grade: 'zam'[below(3)],
      state: ['open', 'shut', 'lost', ''][below(4)],
      paid: below(2) === 0,
      buyer: sometimes({ id: String(1 + below(66)) }),
      town: sometimes(towns[below(30)]!),
      deletedAt: below(10) === 0 ? new Date() : null,
    })),
  );
}

const USUAL = { ...THRESHOLDS };
const LOWERED = { fewRows: 100, relatedPerTried: 1, triedPerRow: 2 };

describe.each(engines)('plans for groups on $name', (engine) => {
  const log = new StatementLog();
  const warnings: string[] = [];
  const app = useApp(engine, {
    entities: [Town, Buyer, Deal],
    providers: [DealsTable, AmountsTable],
    seed,
    orm: { logger: log },
    configure: (nest) => nest.useLogger({ log() {}, error() {}, warn: (message) => warnings.push(message) }),
  });
  afterAll(() => Object.assign(THRESHOLDS, USUAL));

  /** Gives the answers, and for each the last plan that it ran. */
  async function groupsUnder(thresholds: object, column: string) {
    Object.assign(THRESHOLDS, thresholds);
    // This has the table's size read again.
    await app.nest.get(DataTablesService).adviseIndexes('amounts');
    const [answers, plans] = [[] as unknown[], new Set<string>()];
    for (const direction of ['asc', 'desc']) {
      for (const more of ['length=3', 'start=4&length=2', 'length=3&filter[paid]=true', 'start=15&length=60']) {
        answers.push(await app.list(`deals/groups/${column}`, `sort=${column}.${direction}&${more}`));
        plans.add(/([\w-]+)( plan)? \d+ ms[^,(]*$/.exec(warnings.at(-1)!)![1]!);
      }
    }
    return { answers, plans: [...plans].sort() };
  }

  const BOTH = ['first-groups', 'subtotals'];
  it.each([
    ['code', engine.name === 'sqlite' ? ['groups'] : BOTH],
    ['state', engine.name === 'sqlite' ? ['groups'] : ['subtotals']],
    ...['grade', 'paid', 'rating'].map((column): [string, string[]] => [column, ['subtotals']]),
    ...['day', 'price', 'units', 'buyer', 'person', 'home', 'town'].map((column): [string, string[]] => [column, BOTH]),
  ])('change no group by %s', async (column, plans) => {
    const plain = await groupsUnder(USUAL, column);
    expect(plain.plans).toEqual(['groups']);
    expect(await groupsUnder(LOWERED, column)).toEqual({ answers: plain.answers, plans });
  });

  it('counts and adds up in one pass', async () => {
    const deals = await app.db.manager.find(Deal);
    const cents = deals.reduce((sum, { price }) => sum + Math.round(100 * Number(price)), 0);
    const expected = { recordsFiltered: deals.length, summary: { price: (cents / 100).toFixed(2) } };
    for (const path of ['amounts', 'amounts/counts']) {
      const statements = await log.during(async () => expect(await app.list(path)).toMatchObject(expected));
      expect(statements.filter((sql) => /COUNT|SUM/.test(sql))).toHaveLength(1);
    }
  });
});
