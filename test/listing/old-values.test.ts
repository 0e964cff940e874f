// Values and column types that the entity does not prepare us for.
import { AsDataTable, ChoiceColumn, DateColumn, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, Index, ManyToOne, PrimaryColumn } from 'typeorm';
import { useApp, withApp } from '../support/app.js';
import { engines } from '../support/engines.js';

const only = (name: string) => engines.filter((engine) => engine.name === name);

for (const engine of only('postgres')) {
  describe('on PostgreSQL', () => {
    @Entity('relic')
    class Relic {
      @PrimaryColumn() id: number;
      @Column({ nullable: true }) owner: string;
      @Column({ nullable: true }) mood: string;
      @Column('hstore', { hstoreType: 'object', nullable: true }) traits: object;
      @Column('timestamp', { nullable: true }) until: Date;
      @Column('date', { nullable: true }) since: string;
      @Column('numeric', { nullable: true }) ratio: string;
    }
    @AsDataTable(Relic)
    class RelicsTable {
      @NumberColumn() id: number;
      @TextColumn({ searchMode: 'prefix' }) owner: string;
      @TextColumn({ searchMode: 'prefix' }) mood: string;
      @TextColumn() traits: object;
      @DateColumn() until: Date;
      @DateColumn() since: string;
      @NumberColumn() ratio: string;
    }
    const app = useApp(engine, {
      entities: [Relic],
      providers: [RelicsTable],
      seed: (db) =>
        db.query(`
          CREATE TYPE mood AS ENUM ('calm', 'wild');
          ALTER TABLE relic ALTER owner TYPE uuid USING NULL, ALTER mood TYPE mood USING NULL;
          INSERT INTO relic (id, owner, mood, traits, until, since, ratio) VALUES
            (1, 'abcdef00-0000-4000-8000-000000000000', 'calm', 'size=>big', 'infinity', '0001-01-01', 'NaN'),
            (2, NULL, NULL, NULL, '0001-01-01', '2020-01-01', 0.5)`),
    });

    it.each([
      ['search=abcdef', 1],
      ['search=CAL', 1],
      ['filter[owner][null]=true', 2],
      ['filter[mood][null]=false', 1],
      ['filter[traits]={"size":"big"}', 1],
      ['filter[until]=Infinity', 1],
      ['filter[until]=0001-01-01', 2],
      ['filter[since]=0001-01-01', 1],
      ['search=NaN', 1],
    ])('%s finds row %d', async (query, id) => {
      expect(await app.column('relics', 'id', query)).toEqual([id]);
    });
  });
}

for (const engine of only('mariadb')) {
  describe('an enum that MariaDB has blanked', () => {
    @Entity('parcel')
    class Parcel {
      @PrimaryColumn() id: number;
      @Index() @Column('enum', { enum: ['small', 'large'] }) size: string;
    }
    @AsDataTable(Parcel)
    class ParcelsTable {
      @NumberColumn() id: number;
      @ChoiceColumn() size: string;
    }
    const app = useApp(engine, {
      entities: [Parcel],
      providers: [ParcelsTable],
      seed: (db) =>
        db.query("INSERT IGNORE INTO parcel (id, size) VALUES (1, 'large'), (2, '?'), (3, 'small'), (4, '?')"),
    });

    it.each([
      ['asc', [2, 4, 3, 1]],
      ['desc', [1, 3, 4, 2]],
    ])('is reached by cursors, going %s', async (direction, ids) => {
      const walked = [];
      for (let cursor = ''; cursor !== null && walked.length < 5;) {
        const page = await app.list('parcels', { sort: `size.${direction}`, per_page: 1, cursor });
        walked.push(page.data[0].id);
        cursor = page.cursors.next;
      }
      expect(walked).toEqual(ids);
    });
  });
}

const COLLATIONS: Record<string, object[]> = {
  mariadb: [{ charset: 'latin2' }, { collation: 'utf8mb4_unicode_ci' }, { collation: 'utf8mb4_general_ci' }],
  postgres: [{ collation: 'C' }, { collation: 'POSIX' }, {}],
};

for (const engine of engines.filter(({ name }) => COLLATIONS[name])) {
  it(`makes a label of columns with different collations on ${engine.name}`, () => {
    const [one, two, three] = COLLATIONS[engine.name]!;
    @Entity()
    class Clerk {
      @PrimaryColumn() id: number;
      @Column(one!) title: string;
      @Column(two!) given: string;
      @Column(three!) family: string;
    }
    @Entity()
    class Desk {
      @PrimaryColumn() id: number;
      @ManyToOne(() => Clerk) clerk: Clerk;
    }
    @AsDataTable(Desk)
    class DesksTable {
      @RelationColumn({ label: ['title', 'given', 'family'] }) clerk: Clerk;
    }
    return withApp(engine, { entities: [Clerk, Desk], providers: [DesksTable] }, async (app) => {
      await app.db.manager.insert(Clerk, { id: 1, title: 'Inż', given: 'Zoé', family: 'Roy' });
      await app.db.manager.insert(Desk, { id: 1, clerk: { id: 1 } });
      for (const query of [{ search: 'zoe', sort: 'clerk.asc' }, { filter: { clerk: { eq: 'Inż Zoé Roy' } } }])
        expect(await app.column('desks', 'clerk', query)).toEqual([{ id: 1, label: 'Inż Zoé Roy' }]);
    });
  });
}

// Jest refuses a file without a test, as this one is where neither server runs.
if (engines.every(({ name }) => name === 'sqlite')) it.skip('needs MariaDB or PostgreSQL', () => {});
