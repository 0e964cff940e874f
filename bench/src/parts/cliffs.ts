// Searches that could be many times slower for a small difference, each beside the same search without it.
import assert from 'node:assert/strict';
import { type INestApplicationContext, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AsDataTable, type DataTableRow, DataTablesModule, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  DataSource,
  type DataSourceOptions,
  Entity,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
} from 'typeorm';
import { databaseOn, type Engine } from '../engines.js';
import { analyze } from '../indexes.js';
import { request } from '../library.js';
import { type Bench, figure, printTable, race, times } from '../measure.js';

const [SALES, CUSTOMERS] = [12_000, 7000];

@Entity()
class Region {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
class Customer {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Region) region: Region;
}

@Entity()
class Sale {
  @PrimaryColumn() id: number;
  @Index() @Column() title: string;
  @Column() note: string;
  @ManyToOne(() => Customer) customer: Customer;
  @ManyToOne(() => Customer) payer: Customer;
  @ManyToMany(() => Region) @JoinTable({ name: 'deliveries' }) deliveredTo: Region[];
}

/** Both parts of its key have thousands of values. */
@Entity()
class Line {
  @PrimaryColumn() id: number;
  @PrimaryColumn() position: number;
  @Index() @Column() title: string;
  @Column() note: string;
}

class Texts {
  @TextColumn() title: string;
  @TextColumn() note: string;
}

@AsDataTable(Sale)
class SalesTable extends Texts {}

@AsDataTable(Line)
class LinesTable extends Texts {}

@AsDataTable(Sale, { defaultOrder: [['note', 'desc']] })
class RelatedTable extends Texts {
  @RelationColumn() customer: Customer;
  @RelationColumn() payer: Customer;
  @TextColumn({ field: 'customer.region.name' }) region: string;
  @RelationColumn() deliveredTo: Region[];
}

function start(database: DataSourceOptions): Promise<INestApplicationContext> {
  @Module({
    imports: [TypeOrmModule.forRoot({ ...database, entities: [Region, Customer, Sale, Line] }), DataTablesModule],
    providers: [SalesTable, LinesTable, RelatedTable],
  })
  class CliffsModule {}
  return NestFactory.createApplicationContext(CliffsModule, { logger: ['error'] });
}

async function seed(engine: Engine, dataSource: DataSource): Promise<void> {
  const texts = "CASE n % 3 WHEN 0 THEN 'bolt' ELSE 'washer' END, CONCAT('steel ', n)";
  const customer = `1 + n * 31 % ${CUSTOMERS}`;
  await dataSource.synchronize(true);
  for (const [table, rows, values] of [
    ['region', 2, "CASE n WHEN 1 THEN 'North' ELSE 'South' END"],
    ['customer', CUSTOMERS, "CASE n % 3 WHEN 0 THEN 'Maple' ELSE 'Birch' END, 1 + n % 2"],
    ['sale', SALES, `${texts}, ${customer}, ${customer}`],
    ['line', SALES, `n * 7 % 5003, ${texts}`],
    ['deliveries', SALES, '1 + n % 2'],
  ] as const)
    await dataSource.query(`INSERT INTO ${table} SELECT n, ${values} FROM ${engine.series(1, rows)}`);
  await analyze(engine, dataSource);
}

export async function cliffs(bench: Bench): Promise<void> {
  const { engine } = bench;
  const database = await databaseOn(engine, 'cliffs');
  const app = await start(database);
  const row = printTable(`Searches of ${figure(SALES)} rows, in ms`, 'Difference', 'With it', 'Without it', 'Ratio');
  const compare = async (
    name: string,
    query: Record<string, string | number>,
    ...sides: [INestApplicationContext, string][]
  ): Promise<void> => {
    const contenders = sides.map(([context, table]) => async () => {
      const { recordsFiltered, data } = await request(context, table, query);
      return [recordsFiltered, (data as DataTableRow[]).map(({ note }) => note)];
    });
    const [first, second] = await race(bench, contenders, ([found, expected]) => assert.deepEqual(found, expected));
    row(name, first!.ms, second!.ms, times(first!.ms / second!.ms));
  };
  try {
    await seed(engine, app.get(DataSource));
    await compare('a composite key', { search: 'bolt' }, [app, 'lines'], [app, 'sales']);
    if (engine.name !== 'postgres') return;
    const withoutJit = await start({ ...database, extra: { options: '-c jit=off' } });
    try {
      for (const [search, page] of [
        ['washer maple', 40],
        ['maple', 1],
        ['oak', 1],
      ] as const)
        await compare(`JIT: "${search}", page ${page}`, { search, page }, [app, 'related'], [withoutJit, 'related']);
    } finally {
      await withoutJit.close();
    }
  } finally {
    await app.close();
  }
}
