// A table whose actions do whatever the running test says.
import { Min } from 'class-validator';
import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  BeforeUpdate,
  Column,
  type DataSource,
  Entity,
  type EntityManager,
  ManyToOne,
  PrimaryColumn,
  VersionColumn,
} from 'typeorm';

@Entity()
export class Shelf {
  @PrimaryColumn() id: number;
  @Column({ default: 0 }) total: number;
}

@Entity()
export class Part {
  @PrimaryColumn() id: number;
  @Column() stock: number;
  @Column({ default: 0 }) worth: number;
  @Column({ unique: true }) place: number;
  @Column({ default: 'open' }) state: string;
  @Column({ default: 'ours' }) owner: string;
  @VersionColumn({ default: 1 }) version: number;
  @ManyToOne(() => Shelf, { cascade: ['update'] }) shelf: Shelf;

  @BeforeUpdate() value() {
    this.worth = this.stock * 2;
  }
}

class Delivery {
  @NumberColumn() @Min(1) more: number;
}

interface Context {
  manager: EntityManager;
  input: Delivery;
}

export const does = {} as {
  batch(parts: Part[], context: Context): unknown;
  each(part: Part, context: Context): unknown;
};

const actions = [
  Action.batch('batch', 'runBatch').displayIf('state', 'open'),
  Action.batch('deliver', 'runBatch').withInput(Delivery),
  Action.custom<Part, Delivery>('each', (...given) => does.each(...given))
    .displayIf('state', 'open')
    .bulk(),
  Action.edit().bulk(),
  Action.delete().bulk(),
];

@AsDataTable(Part, { name: 'parts', actions, limits: { bulkRows: 5000 } })
export class PartsTable {
  @NumberColumn() @Min(0) stock: number;
  @TextColumn() state: string;
  @TextColumn() owner: string;
  @RelationColumn() shelf: Shelf;

  scope(query: any) {
    query.where("owner = 'ours'");
  }

  can = (_: string, part: Part) => part.state !== 'frozen';

  runBatch(parts: Part[], context: Context) {
    return does.batch(parts, context);
  }
}

export const stock = { entities: [Shelf, Part], providers: [PartsTable] };
export const EVERY_PART = { query: { search: '' } };

export function raised(part: Part, more = 1) {
  return Object.assign(part, { stock: part.stock + more });
}

/** Each part's stock and place are its id. */
export async function setParts(db: DataSource, count: number) {
  await db.query('DELETE FROM part');
  await db.manager.save(Shelf, { id: 1, total: 0 });
  const rows = Array.from({ length: count }, (_, index) => `(${index + 1}, ${index + 1}, ${index + 1}, 1)`);
  await db.query(`INSERT INTO part (id, stock, place, ${db.driver.escape('shelfId')}) VALUES ${rows.join()}`);
}

export function countParts(db: DataSource, where: string) {
  return db.createQueryBuilder(Part, 'part').where(where).getCount();
}
