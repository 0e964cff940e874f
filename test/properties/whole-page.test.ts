// A page whose cells and count come with its keys is the page that separate statements give.
import fc from 'fast-check';
import {
  AsDataTable,
  BooleanColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';
import { Ledger, ledgerEntities, LinesTable } from './ledger.js';
import { entities, fill, Item, type Maker, runs, worlds } from './world.js';

let calls = 0;

@AsDataTable(Item)
class ItemsTable {
  @TextColumn({ permission: ({ params }) => !params.guest }) name: string;
  @NumberColumn({ nulls: 'last' }) size: number;
  @MoneyColumn({ nulls: 'first' }) price: string;
  @BooleanColumn() open: boolean;
  @DateColumn() at: Date;
  @TextColumn() grade: string;
  @RelationColumn({ label: 'code' }) maker: Maker;
  @TextColumn({ field: 'maker.parent.code' }) group: string;
  @NumberColumn({ field: 'parts', aggregate: 'count' }) partCount: number;

  scope(query: any, { params }: any) {
    if (params.bay) query.where({ bay: { id: Number(params.bay) } });
  }
}

@AsDataTable(Item)
class HookedTable extends ItemsTable {
  mapRow(row: any, item: Item) {
    return { ...row, doubled: 2 * item.id };
  }
}

@AsDataTable(Item)
class ChangingTable {
  @NumberColumn({ expression: () => String(calls) }) calls: number;
}

const USUAL = { ...THRESHOLDS };
const sorts = (...keys: string[]) =>
  fc
    .uniqueArray(fc.tuple(fc.constantFrom(...keys), fc.constantFrom('asc', 'desc')), {
      maxLength: 3,
      selector: ([key]) => key,
    })
    .map((terms) => terms.map((term) => term.join('.')).join());
const windows = {
  start: fc.constantFrom(0, 0, 3, 11, 99),
  length: fc.integer({ min: 1, max: 9 }),
  _counts: fc.constantFrom('', 'later'),
};
const itemRequests = fc.record({
  ...windows,
  sort: sorts('size', 'price', 'open', 'at', 'grade', 'maker', 'group', 'partCount'),
  search: fc.constantFrom('', '', 'a', '2'),
  bay: fc.constantFrom('', '', '2'),
  guest: fc.constantFrom('', '1'),
});
const lineRequests = fc.record({ ...windows, sort: sorts('word', 'mark', 'state', 'sign') });

describe.each(engines)('a page in one statement on $name', (engine) => {
  const log = new StatementLog();
  const { seed, numRuns } = runs(25);
  const app = useApp(engine, {
    entities: [...entities, ...ledgerEntities],
    providers: [ItemsTable, HookedTable, ChangingTable, LinesTable],
    orm: { logger: log },
    async seed(db) {
      await fill(
        db,
        fc.sample(worlds, { seed, numRuns: 20 }).find(({ items }) => items.length > 25)!,
      );
      await Ledger.fill(db, { seed, lines: 60, shelves: 8 });
    },
  });
  afterEach(() => Object.assign(THRESHOLDS, USUAL));

  it.each<[string, fc.Arbitrary<object>]>([
    ['items', itemRequests],
    ['hooked', itemRequests],
    ['lines', lineRequests],
  ])('changes no answer of %s', async (table, requests) => {
    const answersUpTo = async (wholePage: number) => {
      THRESHOLDS.wholePage = wholePage;
      const answers: unknown[] = [];
      const statements = await log.during(async () => {
        for (const request of fc.sample(requests, { seed, numRuns })) answers.push(await app.list(table, request));
      });
      return { answers, isWhole: statements.some((sql) => sql.includes('page_keys')) };
    };
    const { answers, isWhole } = await answersUpTo(0);
    expect(isWhole).toBe(false);
    expect(await answersUpTo(USUAL.wholePage)).toEqual({ answers, isWhole: true });
  });

  it('carries the count as it is now', async () => {
    const { recordsTotal } = await app.list('changing', 'per_page=2');
    await app.db.manager.insert(Item, { id: 999, open: true, grade: 'a', bay: { id: 1 } });
    const statements = await log.during(async () =>
      expect((await app.list('changing', 'per_page=2')).recordsTotal).toBe(recordsTotal + 1),
    );
    expect(statements).toHaveLength(1);
  });

  it("keeps no SQL that the app's code has written", async () => {
    for (calls = 1; calls < 3; calls++) expect(await app.column('changing', 'calls', 'per_page=1')).toEqual([calls]);
  });
});
