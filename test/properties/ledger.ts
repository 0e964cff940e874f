// Random lines with a composite key, in letters that collations call equal, and which of them a search should find.
import fc from 'fast-check';
import { AsDataTable, ChoiceColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Column, type DataSource, Entity, Index, ManyToOne, PrimaryColumn } from 'typeorm';

@Entity()
class Shelf {
  @PrimaryColumn({ length: 20 }) code: string;
  @Column({ length: 40 }) sign: string;
}

@Entity()
class Line {
  @PrimaryColumn({ length: 20 }) book: string;
  @PrimaryColumn() number: number;
  @Index() @Column({ length: 40 }) word: string;
  @Index() @Column('varchar', { length: 40, nullable: true }) mark: string | null;
  @Column({ length: 40 }) state: string;
  @ManyToOne(() => Shelf) shelf: Shelf | null;
}

const STATES: Record<string, string> = { open: 'Waiting', shut: 'Done' };

@AsDataTable(Line)
export class LinesTable {
  @TextColumn({ globalSearchable: false }) book: string;
  @NumberColumn({ globalSearchable: false }) number: number;
  @TextColumn() word: string;
  @TextColumn() mark: string;
  @ChoiceColumn({ choices: STATES }) state: string;
  @TextColumn({ field: 'shelf.sign' }) sign: string;
}

export const ledgerEntities = [Shelf, Line];

/** Some collation calls the spellings of each list equal. */
const WORDS = [
  ['Masen', 'Maßen', 'MASEN ', 'masén'],
  ['Strasse', 'Straße', 'strase'],
  ['cote', 'côté', 'COTE', 'cote  ', 'co\u0302te'],
  ['ёж', 'ЕЖ'],
];
const MARKS = [
  ['👍', '👎', '𠮷'],
  ['ok👍', 'OK👎'],
  ['猫', '猫 '],
];
const TERMS = [
  ...'massen masen ss ß straße strase côte еж 👍 👎 k👎 𠮷 猫 wait done reop pen lost nothing'.split(' '),
  '"e "',
];

export const ledgerRequests = fc.record({
  words: fc.array(
    fc.tuple(fc.constantFrom('', '', '', '!'), fc.constantFrom(...TERMS)).map((parts) => parts.join('')),
    { maxLength: 2 },
  ),
  sort: fc.tuple(fc.constantFrom('number', 'word', 'mark', 'sign'), fc.constantFrom('asc', 'desc')),
  depth: fc.constantFrom(0, 0.2, 0.5, 0.7, 0.999),
  staleBy: fc.constantFrom(0, -7, -1, 1, 7),
});

const plain = (text: string) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase().replaceAll('ß', 'ss');

export class Ledger {
  private constructor(
    private readonly db: DataSource,
    readonly seed: number,
  ) {}

  /** Most rows have the first spelling of a list. The others come late, where a look at the first rows misses them. */
  static async fill(db: DataSource, { seed, lines, shelves }: { seed: number; lines: number; shelves: number }) {
    const draws = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 8 * (lines + shelves) });
    const pick = <T>(values: T[]) => values[draws.pop()! % values.length]!;
    const spelling = (lists: string[][], place: number) => (place < 0.8 ? pick(lists)[0]! : pick(pick(lists)));
    const shelfRows = Array.from({ length: shelves }, (_, index) => ({
      code: `é${index}`,
      sign: spelling([...WORDS.slice(1), ...MARKS.slice(1)], index / shelves),
    }));
    const lineRows = Array.from({ length: lines }, (_, index) => ({
      book: ['a', 'ß', 'É,1'][index % 3],
      number: Math.floor(index / 3),
      word: spelling(WORDS, index / lines),
      mark: index % 5 === 0 ? null : spelling(MARKS, index / lines),
      state: spelling(
        [
          ['open', 'reopened'],
          ['shut', 'lost'],
        ],
        index / lines,
      ),
      shelf: index % 11 === 0 && seed % 2 === 0 ? null : pick(shelfRows),
    }));
    for (const table of ['line', 'shelf']) await db.query(`DELETE FROM ${table}`);
    for (const [entity, rows] of [
      [Shelf, shelfRows],
      [Line, lineRows],
    ] as [any, object[]][]) {
      for (let first = 0; first < rows.length; first += 500)
        await db
          .createQueryBuilder()
          .insert()
          .into(entity)
          .values(rows.slice(first, first + 500))
          .updateEntity(false)
          .execute();
    }
    return new Ledger(db, seed);
  }

  /** The order is that of one plain statement, since it depends on the collation. The search is done here. */
  async expectedIds(words: string[], [column, direction]: [string, string]) {
    const shelf = this.db.driver.escape('shelfCode');
    const order = [...new Set([column, 'book', 'number'])].map((name) => `${name} ${direction}`);
    const rows: any[] = await this.db.query(
      `SELECT book, number, word, mark, state, sign FROM line LEFT JOIN shelf ON code = ${shelf} ORDER BY ${order.join()}`,
    );
    const shows = ({ word, mark, state, sign }: any, term: string) =>
      [word, mark, STATES[state] ?? state, sign].some((text) => plain(text ?? '').includes(plain(term)));
    return rows
      .filter((row) => words.every((word) => shows(row, word.replace(/[!"]/g, '')) !== word.startsWith('!')))
      .map(({ book, number }) => `${book}/${number}`);
  }
}
