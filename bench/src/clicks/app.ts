// A plain declaration: the entities name no index, and the tables tune nothing.
import { Controller, Get, type INestApplication, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { InjectDataSource, TypeOrmModule } from '@nestjs/typeorm';
import {
  Action,
  AsDataTable,
  type DataTableContext,
  type DataTableOptions,
  DataTablesModule,
  DateColumn,
  MoneyColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import {
  Column,
  DataSource,
  type DataSourceOptions,
  Entity,
  ManyToOne,
  PrimaryColumn,
  type Relation,
  type SelectQueryBuilder,
} from 'typeorm';

@Entity('country')
class Country {
  @PrimaryColumn() id: number;
  @Column({ length: 60 }) name: string;
}

@Entity('customer')
class Customer {
  @PrimaryColumn() id: number;
  @Column({ length: 80 }) name: string;
  @ManyToOne(() => Country, { nullable: false }) country: Relation<Country>;
}

@Entity('orders')
class Order {
  @PrimaryColumn() id: number;
  @Column() tenantId: number;
  @Column({ length: 20 }) reference: string;
  @Column({ length: 12 }) status: string;
  @Column('decimal', { precision: 10, scale: 2 }) total: string;
  @Column() placedAt: Date;
  @ManyToOne(() => Customer, { nullable: false }) customer: Relation<Customer>;
}

@Controller()
class OwnController {
  constructor(@InjectDataSource() private readonly dataSource: DataSource) {}

  @Get('own')
  own(): Promise<unknown> {
    return this.dataSource.query('SELECT 1');
  }
}

export async function startClicksApp(database: DataSourceOptions): Promise<INestApplication> {
  const options: DataTableOptions = { defaultOrder: [['placedAt', 'desc']], pageSize: 25, actions: [Action.edit()] };

  @AsDataTable(Order, options)
  class OrdersTable {
    // MariaDB has no index for a part of a word.
    @TextColumn(database.type === 'mariadb' ? { searchMode: 'prefix' } : {}) reference: string;
    @TextColumn() status: string;
    @MoneyColumn() total: string;
    @DateColumn() placedAt: Date;
    @RelationColumn() customer: Customer;
    @TextColumn({ field: 'customer.country.name' }) country: string;
  }

  @AsDataTable(Order, options)
  class TenantTable extends OrdersTable {
    scope(query: SelectQueryBuilder<Order>, { params }: DataTableContext): void {
      query.where({ tenantId: Number(params.tenant) });
    }
  }

  @AsDataTable(Order, options)
  class ContainsTable extends OrdersTable {
    @TextColumn({ searchMode: 'contains' }) declare reference: string;
  }

  @AsDataTable(Order, options)
  class SummedTable extends OrdersTable {
    @MoneyColumn({ summary: 'sum' }) declare total: string;
  }

  @Module({
    imports: [TypeOrmModule.forRoot({ ...database, entities: [Country, Customer, Order] }), DataTablesModule],
    controllers: [OwnController],
    providers: [OrdersTable, TenantTable, ContainsTable, SummedTable],
  })
  class ClicksModule {}

  const app = await NestFactory.create(ClicksModule, { logger: ['error'] });
  await app.listen(0, '127.0.0.1');
  return app;
}
