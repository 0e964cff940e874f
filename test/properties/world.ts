// Random data, the tables over it, and what the rows should look like, worked out without the library.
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
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  type Relation,
} from 'typeorm';

@Entity()
export class Maker {
  @PrimaryColumn() id: number;
  @Index() @Column() code: string;
  @ManyToOne(() => Maker, { createForeignKeyConstraints: false }) parent: Relation<Maker> | null;
  @DeleteDateColumn() deletedAt: Date | null;
}

@Entity()
export class Bay {
  @PrimaryColumn() id: number;
  @Index() @Column() rank: number;
}

@Entity()
export class Item {
  @PrimaryColumn() id: number;
  @Column('varchar', { nullable: true }) name: string | null;
  @Column('int', { nullable: true }) size: number | null;
  @Column('decimal', { precision: 6, scale: 2, nullable: true }) price: string | null;
  @Column() open: boolean;
  @Column({ type: Date, nullable: true }) at: Date | null;
  @Column('simple-enum', { enum: ['z', 'a', 'm'] }) grade: string;
  @ManyToOne(() => Maker) maker: Maker | null;
  @ManyToOne(() => Bay, { nullable: false }) bay: Bay;
  @ManyToOne(() => Bay) spare: Bay | null;
  @ManyToMany(() => Maker) @JoinTable() sellers: Maker[];
  @OneToMany(() => Part, (part) => part.item) parts: Relation<Part[]>;
  @DeleteDateColumn() deletedAt: Date | null;
}

@Entity()
export class Part {
  @PrimaryColumn() id: number;
  @Column() weight: number;
  @ManyToOne(() => Item, (item) => item.parts) item: Relation<Item>;
}

/** Sorts missing values the engine's own way. */
@AsDataTable(Item)
export class NativeTable {
  @NumberColumn() id: number;
  @TextColumn() name: string;
  @NumberColumn() size: number;
  @MoneyColumn() price: string;
  @BooleanColumn() open: boolean;
  @DateColumn() at: Date;
  @TextColumn({ searchable: false }) grade: string;
  @RelationColumn({ label: 'code' }) maker: Maker;
  @TextColumn({ field: 'maker.parent.code' }) group: string;
  @NumberColumn({ field: 'bay.rank' }) bay: number;
  @NumberColumn({ field: 'spare.rank' }) spare: number;
  @RelationColumn({ label: 'code' }) sellers: Maker[];
  @NumberColumn({ field: 'parts.weight' }) weights: number[];
  @NumberColumn({ field: 'parts', aggregate: 'count' }) partCount: number;
}

@AsDataTable(Item)
export class ItemsTable extends NativeTable {
  @NumberColumn({ nulls: 'last' }) declare size: number;
  @MoneyColumn({ nulls: 'first' }) declare price: string;
  @NumberColumn({ field: 'spare.rank', nulls: 'first' }) declare spare: number;
  @DateColumn({ nulls: 'last' }) declare at: Date;
  @RelationColumn({ label: 'code', nulls: 'first' }) declare maker: Maker;
  @TextColumn({ field: 'maker.parent.code', nulls: 'last' }) declare group: string;
  @RelationColumn({ label: 'code', nulls: 'last' }) declare sellers: Maker[];
  @NumberColumn({ field: 'parts.weight', nulls: 'first' }) declare weights: number[];

  scope(query: any, { params }: any) {
    if (params.heavy) query.innerJoin(`${query.alias}.parts`, 'part').where('part.weight > 1');
  }
}

@AsDataTable(Item, { count: { cap: 7 } })
export class CappedTable extends ItemsTable {}

@AsDataTable(Item, { count: 'none' })
export class UncountedTable extends ItemsTable {}

export const entities = [Maker, Bay, Item, Part];

const nullable = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { freq: 4 });
const small = fc.integer({ min: 0, max: 4 });
const rarely = small.map((number) => number === 4);
export const text = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(..."aAeéÉbñN%_\\'’.*[(!"), minLength, maxLength });
// Every collation sorts these alike.
export const code = fc.string({ unit: fc.constantFrom('a', 'b', 'e'), minLength: 1, maxLength: 2 });
export const price = fc.constantFrom('-1.50', '0.00', '0.10', '2.00', '10.00');

export const worlds = fc.record({
  makers: fc.array(fc.record({ code, parent: nullable(small), deleted: rarely }), { minLength: 5, maxLength: 5 }),
  bays: fc.array(small, { minLength: 5, maxLength: 5 }),
  items: fc.array(
    fc.record({
      name: nullable(text(0, 5)),
      size: nullable(small),
      price: nullable(price),
      open: fc.boolean(),
      hour: nullable(fc.constantFrom(0, 12, 23, 24, 47, 48)),
      grade: fc.constantFrom('z', 'a', 'm'),
      maker: nullable(small),
      bay: small,
      spare: fc.option(small, { freq: 25 }),
      sellers: fc.uniqueArray(small, { maxLength: 3 }),
      weights: fc.array(small, { maxLength: 3 }),
      deleted: rarely,
    }),
    { maxLength: 40, size: 'max' },
  ),
});

export type World = typeof worlds extends fc.Arbitrary<infer T> ? T : never;

const instant = (hour: number | null) => (hour === null ? null : new Date(Date.UTC(2024, 2, 1, hour)));

export async function fill({ manager }: DataSource, { makers, bays, items }: World) {
  for (const table of ['item_sellers_maker', 'part', 'item', 'maker', 'bay'])
    await manager.query(`DELETE FROM ${table}`);
  const link = (index: number | null) => (index === null ? null : { id: index + 1 });
  const deletedAt = (deleted: boolean) => (deleted ? new Date() : null);
  const insert = async (target: any, rows: object[]) => rows.length > 0 && manager.insert(target, rows);
  await insert(
    Maker,
    makers.map((maker, index) => ({
      id: index + 1,
      code: maker.code,
      parent: link(maker.parent),
      deletedAt: deletedAt(maker.deleted),
    })),
  );
  await insert(
    Bay,
    bays.map((rank, index) => ({ id: index + 1, rank })),
  );
  await insert(
    Item,
    items.map(({ name, size, price, open, grade, ...item }, index) => ({
      id: index + 1,
      name,
      size,
      price,
      open,
      grade,
      at: instant(item.hour),
      maker: link(item.maker),
      bay: link(item.bay),
      spare: link(item.spare),
      deletedAt: deletedAt(item.deleted),
    })),
  );
  await insert(
    Part,
    items.flatMap(({ weights }, index) =>
      weights.map((weight, position) => ({ id: index * 10 + position, weight, item: link(index) })),
    ),
  );
  await insert(
    'item_sellers_maker',
    items.flatMap(({ sellers }, index) => sellers.map((seller) => ({ itemId: index + 1, makerId: seller + 1 }))),
  );
}

export function rowsOf({ makers, bays, items }: World): Record<string, any>[] {
  const live = (index: number | null | undefined) =>
    typeof index === 'number' && !makers[index]!.deleted ? makers[index]! : undefined;
  const option = (index: number | null) => (live(index) ? { id: index! + 1, label: live(index)!.code } : null);
  return items.flatMap(({ name, size, price, open, grade, weights, ...item }, index) =>
    item.deleted
      ? []
      : {
          DT_RowId: String(index + 1),
          id: index + 1,
          name,
          size,
          price,
          open,
          grade,
          weights,
          at: instant(item.hour)?.toISOString() ?? null,
          maker: option(item.maker),
          group: live(live(item.maker)?.parent)?.code ?? null,
          bay: bays[item.bay],
          spare: item.spare === null ? null : bays[item.spare],
          sellers: item.sellers.toSorted().flatMap((seller) => option(seller) ?? []),
          partCount: weights.length,
        },
  );
}

/** `PROPERTY_SEED=7 PROPERTY_SCALE=20 npm test -- properties` tries other cases, and more of them. */
export function runs(count: number) {
  return { seed: Number(process.env.PROPERTY_SEED ?? 2026), numRuns: count * Number(process.env.PROPERTY_SCALE ?? 1) };
}
