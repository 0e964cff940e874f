// A shop of two tenants, whose orders have lines without any cascade.
import { UnauthorizedException, UseGuards } from '@nestjs/common';
import { ArrayMinSize, Min } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import {
  AfterRemove,
  BeforeInsert,
  BeforeUpdate,
  Check,
  Column,
  type DataSource,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
  Unique,
  VersionColumn,
} from 'typeorm';

/** Collects what listeners and hooks have seen. */
export const heard: unknown[] = [];

@Entity({ orderBy: { name: 'ASC' } })
export class Product {
  @PrimaryColumn() id: number;
  @Column() tenant: string;
  @Column() name: string;
  @Column('decimal', { precision: 8, scale: 2 }) price: string;
  @Column({ default: 987654 }) cost: number;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: 'a' }) tenant: string;
  @Column({ unique: true }) reference: string;
  @Column({ default: '' }) remark: string;
  @Column({ default: 0 }) pieces: number;
  @VersionColumn() version: number;
  @OneToMany(() => Line, (line) => line.order) lines: Relation<Line>[];

  @BeforeInsert() @BeforeUpdate() count() {
    this.pieces = (this.lines ?? []).reduce((sum, { quantity }) => sum + quantity, 0);
  }
}

@Entity()
@Unique(['order', 'product'])
@Check('quantity < 1000')
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @Column() quantity: number;
  @Column('decimal', { precision: 8, scale: 2 }) unitPrice: string;
  @Column({ default: 0 }) cost: number;
  @Column({ default: 0 }) weight: number;
  @Column({ default: false }) gift: boolean;
  @Column({ type: 'varchar', nullable: true, select: false }) pin: string | null;
  @ManyToOne(() => Product, { nullable: false }) product: Product;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false }) order: Relation<Order>;

  @BeforeInsert() @BeforeUpdate() weigh() {
    this.weight = this.quantity * 10;
  }

  @AfterRemove() gone() {
    heard.push(`removed ${this.product.name}`);
  }
}

const USERS = {
  owner: { tenant: 'a', editor: true },
  stranger: { tenant: 'b', editor: true },
  reader: { tenant: 'a', editor: false },
  clerk: { tenant: 'a', editor: true, clerk: true },
};

class HeaderGuard {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    request.user = USERS[request.headers['x-user'] ?? 'owner'];
    if (!request.user) throw new UnauthorizedException();
    return true;
  }
}

class LineFields {
  @RelationColumn({ offer: (query, { user }: any) => query.where({ tenant: user.tenant }) }) product: Product;
  @NumberColumn({ summary: 'sum' }) @Min(1) quantity: number;
  @MoneyColumn({ fillFrom: 'product.price', readOnly: ({ user }: any) => user.clerk }) unitPrice: string;
  @NumberColumn({ fillFrom: 'product.cost', permission: ({ user }: any) => user.editor && !user.clerk }) cost: number;
  @BooleanColumn() gift: boolean;
  @TextColumn({ writeOnly: true }) pin: string;
}

@UseGuards(HeaderGuard)
@AsDataTable(Order, {
  name: 'orders',
  limits: { listLength: 200 },
  actions: [
    Action.detail(),
    Action.create(),
    Action.edit().bulk(),
    Action.duplicate(),
    Action.import({ matchOn: 'reference' }),
  ],
})
export class OrdersTable {
  @TextColumn() reference: string;
  @TextColumn() remark: string;
  @RelationColumn({ edit: LineFields }) @ArrayMinSize(1) lines: Line[];

  scope(query: any, { user }: any) {
    query.where({ tenant: user.tenant });
  }

  can(action: string, _: Order, { user }: any) {
    return action === 'detail' || user.editor;
  }

  beforeSave(order: Order, { changes }: any) {
    heard.push({ products: order.lines.map(({ product }) => product.name), changes });
  }
}

export const shop = {
  entities: [Product, Order, Line],
  providers: [OrdersTable],
  async seed({ manager, options }: DataSource) {
    // TypeORM creates no checks on this engine.
    if (options.type === 'mariadb') await manager.query('ALTER TABLE line ADD CHECK (quantity < 1000)');
    const own = Array.from({ length: 610 }, (_, at) => ({
      id: at + 1,
      tenant: 'a',
      name: `private-${at + 1}`,
      price: '4.50',
    }));
    await manager.insert(Product, [...own, { id: 999, tenant: 'b', name: 'theirs', price: '1.00' }]);
  },
};

let serial = 0;

/** Stores an order with a line for each of these products. */
export async function storeOrder({ manager }: DataSource, products = [1, 2], tenant = 'a') {
  const { id, reference } = await manager.save(Order, { reference: `R${++serial}`, remark: 'Fragile', tenant });
  const values = products.map((product) => ({
    order: { id },
    product: { id: product },
    quantity: 1,
    unitPrice: '3.00',
    cost: 987654,
    pin: 'sesame',
  }));
  await manager.createQueryBuilder().insert().into(Line).values(values).updateEntity(false).execute();
  const lines = await manager.find(Line, { where: { order: { id } }, order: { id: 'ASC' } });
  return { id, reference, lines: lines.map((line) => ({ DT_RowId: String(line.id) })) };
}

/** Gives an order's lines as `[product, quantity, price]`. */
export async function storedLines({ manager }: DataSource, id: unknown) {
  const lines = await manager.find(Line, {
    where: { order: { id: Number(id) } },
    relations: { product: true },
    order: { id: 'ASC' },
  });
  return lines.map(({ product, quantity, unitPrice }) => [product.id, quantity, Number(unitPrice)]);
}
