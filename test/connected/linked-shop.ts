// A shop whose tables lead to each other. A caller is `x-user: name`, and each name has its roles and its region.
import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  SetMetadata,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
} from 'typeorm';
import type { AppSetup } from '../support/app.js';

@Entity('customers')
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') first: string;
  @Column('varchar') last: string;
  @Column('varchar', { default: 'north' }) region: string;
  @Column('int', { default: 0 }) discount: number;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity('products')
export class Product {
  @PrimaryColumn('varchar', { length: 20 }) maker: string;
  @PrimaryColumn('varchar', { length: 20 }) code: string;
  @Column('varchar') name: string;
}

@Entity('tags')
export class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') name: string;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column('varchar') reference: string;
  @Column('varchar', { default: 'open' }) status: string;
  @Column('int', { nullable: true }) discount: number | null;
  @ManyToOne(() => Customer, { nullable: false }) customer: Customer;
  @ManyToOne(() => Customer) referrer: Customer | null;
  @ManyToOne(() => Product) gift: Product | null;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
  @OneToMany(() => Line, (line) => line.order) lines: Line[];
}

@Entity('order_lines')
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Order, (order) => order.lines, { onDelete: 'CASCADE' }) order: Order;
  @ManyToOne(() => Product) product: Product;
}

const USERS: Record<string, string[]> = {
  boss: ['orders', 'customers', 'products', 'hire', 'referrals'],
  viewer: ['orders', 'customers', 'products'],
  clerk: ['orders'],
  caller: ['customers'],
  nobody: [],
};

export const Role = (role: string) => SetMetadata('role', role);

/** It refuses a route that names no role. */
@Injectable()
export class RolesGuard implements CanActivate {
  constructor(@Inject(Reflector) private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    const roles = USERS[request.headers['x-user']];
    if (!roles) throw new UnauthorizedException();
    request.user = { roles: [...roles] };
    return roles.includes(this.reflector.get('role', context.getHandler()));
  }
}

/** The customers' scope reads what this leaves on the request. */
class RegionGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    const request = context.switchToHttp().getRequest();
    request.region = request.query.region;
    return request.region !== 'south' || request.user.roles.includes('hire');
  }
}

const has = (role: string) => (context: any) => context.user.roles.includes(role);

@Role('customers')
@UseGuards(RegionGuard)
@AsDataTable(Customer, {
  rowLabel: ['first', 'last'],
  related: [
    { table: 'orders', by: 'customer' },
    { table: 'orders', by: 'referrer', title: 'Referred' },
  ],
  actions: [Action.create()],
})
export class CustomersTable {
  @TextColumn() first: string;
  @TextColumn() last: string;

  scope(query: any, { request, params }: any) {
    query.where({ region: request.region ?? params.region ?? 'north' });
  }

  can(action: string, _customer: Customer, context: any) {
    return action !== 'create' || has('hire')(context);
  }
}

@Role('products')
@AsDataTable(Product, { actions: [Action.create()] })
export class ProductsTable {
  @TextColumn() maker: string;
  @TextColumn() code: string;
  @TextColumn() name: string;
}

@Role('orders')
@AsDataTable(Tag)
export class TagsTable {
  @TextColumn() name: string;
}

class LineFields {
  @RelationColumn({ table: 'products' }) product: Product;
}

class Handover {
  @RelationColumn({ table: 'customers', entity: () => Customer, label: 'last' }) to: Customer;
}

@Role('orders')
@AsDataTable(Order, {
  actions: [
    Action.detail(),
    Action.create(),
    Action.import(),
    Action.edit().bulk(),
    Action.custom('hand-over', () => undefined).withInput(Handover),
  ],
})
export class OrdersTable {
  @TextColumn() reference: string;
  @TextColumn() status: string;
  @RelationColumn({ table: 'customers' }) customer: Customer;
  @NumberColumn({ fillFrom: 'customer.discount', summary: 'sum' }) discount: number;
  @RelationColumn({ table: 'customers', offer: 'all', permission: has('referrals') }) referrer: Customer;
  @RelationColumn({ table: 'products', readOnly: true }) gift: Product;
  @RelationColumn() tags: Tag[];
  @RelationColumn({ edit: LineFields }) lines: Line[];
}

async function seed({ manager }: DataSource) {
  await manager.save(Customer, [
    { first: 'Ada', last: 'Ash', discount: 5 },
    { first: 'Bo', last: 'Birch' },
    { first: 'Cy', last: 'Cedar', region: 'south' },
    { first: 'Di', last: 'Dill', deletedAt: new Date() },
  ]);
  const gift = await manager.save(Product, { maker: 'a/b', code: 'x~1', name: 'Pen' });
  const tags = await manager.save(Tag, [{ name: 'rush' }]);
  await manager.save(Order, [
    { reference: 'A1', customer: { id: 1 }, discount: 1, gift, tags },
    { reference: 'A2', customer: { id: 1 }, discount: 2, status: 'done' },
    { reference: 'B1', customer: { id: 2 }, discount: 40, status: 'lost', referrer: { id: 1 } },
  ]);
}

export const linkedShop: AppSetup = {
  entities: [Customer, Product, Tag, Order, Line],
  providers: [CustomersTable, ProductsTable, TagsTable, OrdersTable, { provide: APP_GUARD, useClass: RolesGuard }],
  seed,
};
