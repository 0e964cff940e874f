// Searches whose plain SQL is many times slower than it need be.
import { AsDataTable, ChoiceColumn, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, Index, JoinTable, ManyToMany, ManyToOne, PrimaryColumn } from 'typeorm';
import { THRESHOLDS } from '../../src/source/typeorm/planning/thresholds.js';
import { useApp } from '../support/app.js';
import { engines } from '../support/engines.js';
import { StatementLog } from '../support/statement-log.js';

@Entity()
class Client {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @ManyToMany(() => Client) @JoinTable() partners: Client[];
}

/** Each part of the key has a type that a parameter does not have by itself. */
@Entity()
class Delivery {
  @PrimaryColumn('uuid') depot: string;
  @PrimaryColumn('date') day: string;
  @PrimaryColumn('simple-enum', { enum: ['late', 'early'] }) shift: string;
  @PrimaryColumn() number: number;
  @Index() @Column({ length: 20 }) status: string;
  @Index() @ManyToOne(() => Client) client: Client;
}

@AsDataTable(Delivery, { defaultOrder: [['number', 'desc']] })
class DeliveriesTable {
  @NumberColumn({ globalSearchable: false }) number: number;
  @ChoiceColumn({ globalSearchable: false }) shift: string;
  @TextColumn() status: string;
  @RelationColumn() client: Client;
}

@AsDataTable(Client)
class ClientsTable {
  @RelationColumn() partners: Client[];
}

const ROWS = 2400;
const NAMES = ['Smith', 'Jones', 'Shipped Smith', 'Smithson', 'Brown'];
const deliveries = Array.from({ length: ROWS }, (_, number) => ({
  depot: `00000000-0000-4000-8000-${String(number % 700).padStart(12, '0')}`,
  day: `2024-03-${10 + (number % 19)}`,
  shift: number % 2 ? 'late' : 'early',
  number,
  // The newest ones have not left yet.
  status: number > 2000 ? 'draft' : number % 3 ? 'shipped' : 'done',
  client: { id: number === 2100 ? 2 : [0, 1, 3, 4][number % 4]! },
}));
const numbersWith = (...words: string[]) =>
  deliveries
    .filter(({ status, client }) => words.every((word) => `${status} ${NAMES[client.id]}`.toLowerCase().includes(word)))
    .map(({ number }) => number)
    .reverse();

const USUAL = { ...THRESHOLDS };

describe.each(engines)('cliffs on $name', (engine) => {
  const log = new StatementLog();
  const app = useApp(engine, {
    entities: [Client, Delivery],
    providers: [DeliveriesTable, ClientsTable],
    orm: { logger: log },
    async seed(db) {
      await db.manager.insert(
        Client,
        NAMES.map((name, id) => ({ id, name })),
      );
      await db.createQueryBuilder().insert().into(Delivery).values(deliveries).updateEntity(false).execute();
    },
  });
  afterEach(() => Object.assign(THRESHOLDS, USUAL));

  async function search(words: string[], fewRows: number) {
    Object.assign(THRESHOLDS, { fewRows, mostTried: 0 });
    const expected = numbersWith(...words);
    return log.during(async () => {
      const { data, recordsFiltered } = await app.list('deliveries', { search: words.join(' '), per_page: 5 });
      expect([recordsFiltered, data.map(({ number }: Delivery) => number)]).toEqual([
        expected.length,
        expected.slice(0, 5),
      ]);
    });
  }

  it('lists many composite keys without a comparison for each', async () => {
    const statements = await search(['shipped'], 2000);
    const listing = statements.filter((sql) => /number.\) IN \(/.test(sql));
    expect(listing.map((sql) => sql.split(' OR ').length < 10)).toEqual([true, true]);
  });

  it("follows a status's index when the other word is common too", async () => {
    for (const words of [
      ['smith', 'shipped'],
      ['shipped', 'smith'],
    ]) {
      const inOrder = (await search(words, 100)).filter((sql) => /ORDER BY .root.\..number/.test(sql));
      expect(inOrder).toEqual([expect.stringMatching(/WHERE \(+.root.\..status. IN /)]);
    }
  });

  if (engine.name !== 'postgres') return;

  it('keeps the server from compiling a search with subqueries, and leaves the setting as it was', async () => {
    const turnsOff = async (table: string, query: object) =>
      (await log.during(() => app.list(table, query))).some((sql) => sql.includes('jit'));
    expect([await turnsOff('clients', { search: 'smith' }), await turnsOff('clients', {})]).toEqual([true, false]);
    const sessions = await Promise.all(
      [1, 2, 3, 4].map(() => app.db.query("SELECT setting = reset_val AS kept FROM pg_settings WHERE name = 'jit'")),
    );
    expect(sessions.flat()).toEqual(Array(4).fill({ kept: true }));
  });
});
