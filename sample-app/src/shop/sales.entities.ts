import { IsEmail, IsOptional, Min } from 'class-validator';
import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Product } from './entities.js';

@Entity()
export class Country {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 40, unique: true }) name: string;
}

@Entity()
export class Province {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 40 }) name: string;
  @ManyToOne(() => Country, { nullable: false }) country: Country;
}

@Entity()
export class ShopCustomer {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 80 }) name: string;
  @Column('varchar', { length: 120, nullable: true, unique: true }) @IsOptional() @IsEmail() email: string | null;
  @OneToMany(() => Order, (order) => order.customer) orders: Order[];
}

@Entity()
export class Address {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => ShopCustomer, { nullable: false, onDelete: 'CASCADE' }) customer: ShopCustomer;
  @Column({ length: 80 }) street: string;
  @Column({ length: 40 }) city: string;
  @ManyToOne(() => Country, { nullable: false }) country: Country;
  @ManyToOne(() => Province) province: Province | null;
}

@Entity()
export class Order {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 20, unique: true }) reference: string;
  @ManyToOne(() => ShopCustomer, (customer) => customer.orders, { nullable: false }) customer: Relation<ShopCustomer>;
  @ManyToOne(() => Address, { onDelete: 'SET NULL' }) address: Address | null;
  @Column('date') placedOn: string = new Date().toISOString().slice(0, 10);
  @Column('simple-enum', { enum: ['new', 'paid', 'shipped', 'done'], default: 'new' }) status: string;
  @Column('varchar', { length: 40, nullable: true }) trackingNumber: string | null;
  @OneToMany(() => OrderLine, (line) => line.order, { cascade: true }) lines: OrderLine[];
  @Column({ default: 0 }) totalCents: number;
}

@Entity()
export class OrderLine {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Order, (order) => order.lines, { nullable: false, onDelete: 'CASCADE' }) order: Relation<Order>;
  @ManyToOne(() => Product, { nullable: false }) product: Product;
  @Column({ default: 1 }) @Min(1) quantity: number;
  @Column('decimal', { precision: 8, scale: 2 }) unitPrice: string;
}

export function totalCentsOf(lines: readonly Pick<OrderLine, 'quantity' | 'unitPrice'>[]): number {
  return lines.reduce((sum, { quantity, unitPrice }) => sum + quantity * Math.round(Number(unitPrice) * 100), 0);
}
