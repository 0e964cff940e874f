// A shop whose forms have lines, fields that react, and pickers that create their rows.
import { Min } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  EmailColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Locator, Page } from 'playwright-core';
import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { useApp } from '../support/app.js';
import { rowWith, strictPolicy, useBrowser } from '../support/browser.js';
import { sqljs } from '../support/engines.js';

const choices = (...values: string[]) => values.map((value) => ({ value, label: value }));

@Entity()
export class Country {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column('decimal', { precision: 8, scale: 2 }) fee: string;
}

@Entity()
export class Region {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Country, { nullable: false }) country: Country;
}

@Entity()
export class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column('decimal', { precision: 8, scale: 2 }) price: string;
}

@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column({ type: 'varchar', nullable: true }) email: string | null;
  @OneToMany(() => Order, (order) => order.customer) orders: Relation<Order>[];
}

@Entity()
export class Delivery {
  @PrimaryGeneratedColumn() id: number;
  @Column() street: string;
  @Column({ default: 0 }) floor: number;
}

@Entity('orders')
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column({ unique: true }) reference: string;
  @Column({ default: 'open' }) status: string;
  @Column({ default: '' }) tracking: string;
  @Column('decimal', { precision: 8, scale: 2, nullable: true }) shipping: string | null;
  @ManyToOne(() => Customer, (customer) => customer.orders) customer: Customer | null;
  @ManyToOne(() => Country) country: Country | null;
  @ManyToOne(() => Region) region: Region | null;
  @OneToMany(() => Line, (line) => line.order) lines: Relation<Line>[];
  @OneToOne(() => Delivery) @JoinColumn() delivery: Delivery | null;
}

@Entity()
export class Line {
  @PrimaryGeneratedColumn() id: number;
  @Column({ default: 1 }) quantity: number;
  @Column('decimal', { precision: 20, scale: 2 }) unit_price: string;
  @Column({ default: false }) gift: boolean;
  @Column({ default: '' }) greeting: string;
  @ManyToOne(() => Product, { nullable: false }) product: Product;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false }) order: Relation<Order>;
}

@Entity()
export class Tour {
  @PrimaryGeneratedColumn('uuid') id: string;
  @Column() code: string;
  @OneToMany(() => Stop, (stop) => stop.tour) stops: Relation<Stop>[];
}

@Entity()
export class Stop {
  @PrimaryColumn() tourId: string;
  @PrimaryColumn() code: string;
  @Column({ default: 'van' }) vehicle: string;
  @Column('decimal', { precision: 8, scale: 2 }) fee: string;
  @ManyToOne(() => Country) country: Country;
  @ManyToOne(() => Region) region: Region | null;
  @ManyToOne(() => Tour, (tour) => tour.stops) tour: Relation<Tour>;
}

class StopFields {
  @TextColumn() code: string;
  @RelationColumn() country: Country;
  @RelationColumn({ dependsOn: 'country' }) region: Region;
  @MoneyColumn({ fillFrom: 'country.fee', readOnly: true, summary: 'avg' }) fee: string;
  @ChoiceColumn({ input: 'radio', choices: choices('van', 'bike') }) vehicle: string;
}

@AsDataTable(Tour, { name: 'tours', actions: [Action.edit()] })
class ToursTable {
  @RelationColumn({ edit: StopFields, formOnly: true }) stops: Stop[];
  @TextColumn() code: string;
}

class LineFields {
  @RelationColumn({ table: 'products' }) product: Product;
  @NumberColumn({ summary: 'sum' }) @Min(1) quantity: number;
  @MoneyColumn({ title: 'Price', currency: 'EUR', fillFrom: 'product.price', summary: 'sum' }) unit_price: string;
  @BooleanColumn() gift: boolean;
  @TextColumn({ showIf: { gift: [true] } }) greeting: string;
}

class DeliveryFields {
  @TextColumn() street: string;
  @NumberColumn() @Min(0) floor: number;
}

class Rerouting {
  @RelationColumn() country: Country;
  @RelationColumn({ dependsOn: 'country' }) region: Region;
  @BooleanColumn() urgent: boolean;
  @TextColumn({ showIf: { urgent: [true] } }) reason: string;
}

export const rerouted: Rerouting[] = [];

@AsDataTable(Order, {
  name: 'orders',
  limits: { listLength: 200 },
  actions: [
    Action.create(),
    Action.edit().bulk(),
    Action.duplicate(),
    Action.custom('reroute', (_: Order, { input }: any) => void rerouted.push(input)).withInput(Rerouting),
  ],
})
class OrdersTable {
  @TextColumn() reference: string;
  @RelationColumn({ table: 'customers', editInPlace: true }) customer: Customer;
  @RelationColumn({ editInPlace: true }) country: Country;
  @RelationColumn({ table: 'regions', dependsOn: 'country', editInPlace: true }) region: Region;
  @MoneyColumn({ currency: 'EUR', fillFrom: 'country.fee' }) shipping: string;
  @ChoiceColumn({ choices: choices('open', 'shipped') }) status: string;
  @TextColumn({ showIf: { status: ['shipped'] }, editInPlace: true }) tracking: string;
  @RelationColumn({ edit: LineFields, formOnly: true }) lines: Line[];
  @RelationColumn({ edit: DeliveryFields, formOnly: true }) delivery: Delivery;
}

@AsDataTable(Customer, { name: 'customers', actions: [Action.create(), Action.edit()] })
class CustomersTable {
  @TextColumn() name: string;
  @EmailColumn() email: string;
  @RelationColumn({ label: 'reference' }) orders: Order[];
}

@AsDataTable(Product, { name: 'products', actions: [Action.create()] })
class ProductsTable {
  @TextColumn() name: string;
  @MoneyColumn({ currency: 'EUR' }) price: string;
}

@AsDataTable(Region, { name: 'regions', actions: [Action.create()] })
class RegionsTable {
  @TextColumn() name: string;
  @RelationColumn() country: Country;
}

const ENTITIES = [Stop, Tour, Line, Order, Delivery, Customer, Product, Region, Country];

/** An app and a browser for the enclosing `describe`, with the same two orders before each test. */
export function useOrderDesk() {
  const app = useApp(sqljs, {
    entities: ENTITIES,
    providers: [OrdersTable, CustomersTable, ProductsTable, RegionsTable, ToursTable],
    configure: strictPolicy,
  });
  const browser = useBrowser();
  beforeEach(async () => {
    const { manager } = app.db;
    for (const entity of ENTITIES) await manager.clear(entity);
    await manager.query('DELETE FROM sqlite_sequence');
    const [germany, france] = await manager.save(Country, [
      { name: 'Germany', fee: '4.90' },
      { name: 'France', fee: '7.00' },
    ]);
    const [bavaria] = await manager.save(Region, [
      { name: 'Bavaria', country: germany },
      { name: 'Brittany', country: france },
    ]);
    const [tea, mug, pot] = await manager.save(Product, [
      { name: 'Tea', price: '4.50' },
      { name: 'Mug', price: '9.00' },
      { name: 'Pot', price: '0.10' },
    ]);
    const [anna] = await manager.save(Customer, [{ name: 'Anna' }, { name: 'Ben' }]);
    const [order] = await manager.save(Order, [
      { reference: 'A-1', customer: anna, country: germany, region: bavaria, shipping: '3.00' },
      { reference: 'A-2' },
    ]);
    await manager.save(
      Line,
      [tea, mug, pot].map((product, place) => ({ order, product, quantity: place + 1, unit_price: product.price })),
    );
  });

  const open = async (path = 'orders/page', options = {}) => {
    const page = await browser.open(`${app.url}/datatables/${path}`, options);
    await page.locator('tbody [data-key]').first().waitFor();
    return page;
  };
  const order = (reference = 'A-1') =>
    app.db.manager.findOneOrFail(Order, {
      where: { reference },
      relations: { customer: true, country: true, region: true, delivery: true, lines: { product: true } },
      order: { lines: { id: 'ASC' } },
    });
  /** Gives an order's lines as `[product, quantity, price]`. */
  const linesOf = async (reference?: string) =>
    (await order(reference)).lines.map((line) => [line.product.name, line.quantity, Number(line.unit_price)]);
  return { app, browser, open, order, linesOf };
}

export async function openForm(page: Page, action = 'edit', row = 'A-1') {
  await (action === 'create' ? page : rowWith(page, row)).locator(`[data-action=${action}]`).click();
  await page.getByRole('dialog').waitFor();
  return page.getByRole('dialog').first();
}

export function line(form: Locator, number: number) {
  return form.getByRole('group', { name: `Line ${number}`, exact: true });
}

export function picker(within: Locator, name: string) {
  return within.getByRole('combobox', { name, exact: true });
}
