import { type DataTableWriteContext, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

const NO_OVERDRAFT = {
  sqlite: "CREATE TRIGGER guard BEFORE UPDATE ON wallet WHEN NEW.coins < 0 BEGIN SELECT RAISE(ABORT, 'Overdrawn'); END",
  mariadb: `CREATE TRIGGER guard BEFORE UPDATE ON wallet FOR EACH ROW
    IF NEW.coins < 0 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Overdrawn'; END IF`,
  postgres: `CREATE FUNCTION refuse() RETURNS trigger AS 'BEGIN RAISE ''Overdrawn''; END' LANGUAGE plpgsql;
    CREATE TRIGGER guard BEFORE UPDATE ON wallet FOR EACH ROW WHEN (NEW.coins < 0) EXECUTE FUNCTION refuse()`,
};

describe.each(engines)('refusals by the database on $name', (engine) => {
  @Entity()
  class Wallet {
    @PrimaryGeneratedColumn() id: number;
    @Column() coins: number;
  }

  @Editable(Wallet)
  class Wallets {
    @NumberColumn() coins: number;
  }

  it("a trigger's is the caller's fault, and its words are kept back", () =>
    withTable(engine, Wallets, [Wallet], async ({ rows, manager }) => {
      await manager.insert(Wallet, { coins: 5 });
      await manager.query(NO_OVERDRAFT[engine.name]);
      const { status, text } = await rows.patch(1, { coins: -1 });
      expect([409, 422]).toContain(status);
      expect(text).not.toContain('Overdrawn');
      expect((await rows.read(1)).coins).toBe(5);
    }));

  it('one that a hook swallows is a success only if the transaction survives it', async () => {
    @Entity()
    class Closure {
      @PrimaryColumn() wallet: number;
    }

    @Editable(Wallet)
    class RecordedWallets {
      @NumberColumn() coins: number;
      async afterDelete(_: Wallet, { manager }: DataTableWriteContext) {
        await manager.insert(Closure, { wallet: 1 }).catch(() => {});
      }
    }

    await withTable(engine, RecordedWallets, [Wallet, Closure], async ({ rows, manager }) => {
      await manager.insert(Wallet, { coins: 5 });
      await manager.insert(Closure, { wallet: 1 });
      const { status } = await rows.remove(1);
      expect([status, await manager.count(Wallet)]).toEqual(engine.name === 'postgres' ? [409, 1] : [204, 0]);
    });
  });

  // MariaDB does not accept this schema.
  if (engine.name === 'mariadb') return;
  it("a delete that would empty a child's required key is a conflict", async () => {
    @Entity()
    class Receipt {
      @PrimaryGeneratedColumn() id: number;
      @ManyToOne(() => Wallet, { onDelete: 'SET NULL', nullable: false }) wallet: Wallet;
    }

    await withTable(engine, Wallets, [Wallet, Receipt], async ({ rows, manager }) => {
      await manager.insert(Wallet, { coins: 5 });
      await manager.insert(Receipt, { wallet: { id: 1 } });
      await rows.remove(1).expect(409);
      expect(await manager.count(Wallet)).toBe(1);
    });
  });

  if (engine.name !== 'postgres') return;
  it('a bit string, an hstore or a tsvector is saved if well formed, and a 422 if not', async () => {
    @Entity()
    class Sample {
      @PrimaryGeneratedColumn() id: number;
      @Column({ type: 'bit', length: 3 }) mask: string;
      @Column({ type: 'hstore' }) labels: string;
      @Column({ type: 'tsvector' }) terms: string;
    }

    @Editable(Sample)
    class Samples {
      @TextColumn() mask: string;
      @TextColumn() labels: string;
      @TextColumn() terms: string;
    }

    await withTable(engine, Samples, [Sample], async ({ rows, manager }) => {
      await manager.insert(Sample, { mask: '000', labels: 'k=>v', terms: 'old' });
      await rows.patch(1, { mask: '110', labels: 'k=>w', terms: 'new' }).expect(200);
      for (const body of [{ mask: '12x' }, { mask: '1' }, { labels: 'no arrow' }, { terms: "'open" }])
        expect([body, (await rows.patch(1, body)).status]).toEqual([body, 422]);
      expect(await manager.query('SELECT * FROM sample')).toEqual([
        { id: 1, mask: '110', labels: '"k"=>"w"', terms: "'new'" },
      ]);
    });
  });
});
