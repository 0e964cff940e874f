// A table of the size that most apps have, beside the controller that one would write for it with TypeORM.
import { Controller, Get, Module, Query } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { InjectDataSource, TypeOrmModule } from '@nestjs/typeorm';
import {
  Action,
  AsDataTable,
  DataTablesModule,
  DateColumn,
  MoneyColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, DataSource, type DataSourceOptions, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { enginesNamed } from '../engines.js';
import { analyze } from '../indexes.js';

const [CUSTOMERS, SALES, PAGE_SIZE] = [100, 2000, 25];

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@Entity()
class Sale {
  @PrimaryGeneratedColumn() id: number;
  @Column() reference: string;
  @Column('decimal', { precision: 10, scale: 2 }) total: string;
  @Column() placedAt: Date;
  @ManyToOne(() => Customer) customer: Customer;
}

@AsDataTable(Sale, { pageSize: PAGE_SIZE, actions: [Action.edit(), Action.delete()] })
class SalesTable {
  @TextColumn() reference: string;
  @MoneyColumn() total: string;
  @DateColumn() placedAt: Date;
  @RelationColumn() customer: Customer;
}

@Controller('by-hand')
class SalesController {
  constructor(@InjectDataSource() private readonly dataSource: DataSource) {}

  @Get()
  async list(
    @Query('page') page = '1',
    @Query('sort') sort?: string,
    @Query('customer') customer?: string,
  ): Promise<object> {
    const [data, recordsFiltered] = await this.dataSource.manager.findAndCount(Sale, {
      relations: { customer: true },
      where: customer ? { customer: { id: Number(customer) } } : {},
      order: sort === 'total.desc' ? { total: 'DESC', id: 'DESC' } : { id: 'ASC' },
      skip: (Number(page) - 1) * PAGE_SIZE,
      take: PAGE_SIZE,
    });
    return { data, recordsFiltered };
  }
}

const database = JSON.parse(process.argv[2]!) as DataSourceOptions;

@Module({
  imports: [
    TypeOrmModule.forRoot({ ...database, entities: [Customer, Sale], dropSchema: true, synchronize: true }),
    DataTablesModule,
  ],
  controllers: [SalesController],
  providers: [SalesTable],
})
class OrdinaryModule {}

const app = await NestFactory.create(OrdinaryModule, { logger: ['error'] });
const dataSource = app.get(DataSource);
await dataSource.manager.insert(
  Customer,
  Array.from({ length: CUSTOMERS }, (_, n) => ({ name: `Customer ${n}` })),
);
await dataSource.manager.insert(
  Sale,
  Array.from({ length: SALES }, (_, n) => ({
    reference: `R${n}`,
    total: (((n * 7919) % 100_000) / 100).toFixed(2),
    placedAt: new Date(Date.UTC(2024, 0, 1, n)),
    // One customer has more than a page of sales.
    customer: { id: n % 10 === 0 ? 1 : 1 + (n % CUSTOMERS) },
  })),
);
await analyze(enginesNamed(database.type)[0]!, dataSource);
await app.listen(0, '127.0.0.1');
process.on('message', () => process.send!(process.cpuUsage()));
process.on('disconnect', () => process.exit());
process.send!(await app.getUrl());
