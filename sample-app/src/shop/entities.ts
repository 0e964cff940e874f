import { Length, Min } from 'class-validator';
import { Column, Entity, JoinTable, ManyToMany, PrimaryGeneratedColumn } from 'typeorm';

export enum Status {
  Draft = 'draft',
  OnSale = 'on_sale',
  SoldOut = 'sold_out',
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 30, unique: true }) name: string;
}

@Entity()
export class Product {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 60, unique: true }) @Length(2, 60) name: string;
  @Column('decimal', { precision: 8, scale: 2 }) @Min(0) price: string;
  @Column('int', { default: 0 }) @Min(0) stock: number;
  @Column('simple-enum', { enum: Status, default: Status.Draft }) status: Status;
  @Column({ default: false }) featured: boolean;
  @Column('date', { nullable: true }) releasedOn: string | null;
  @ManyToMany(() => Tag) @JoinTable() tags: Tag[];
}
