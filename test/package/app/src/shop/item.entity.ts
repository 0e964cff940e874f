import { Column, CreateDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

export abstract class Stored {
  @PrimaryGeneratedColumn() id!: number;
  @CreateDateColumn() createdAt!: Date;
}

export class Address {
  @Column({ default: 'Lyon' }) city!: string;
}

@Entity()
export class Supplier extends Stored {
  @Column() name!: string;
  @Column({ default: 'orders@example.com' }) contactEmail!: string;
  @Column({ default: 'x' }) passwordHash!: string;
  @Column({ default: 'x', select: false }) notes!: string;
  @Column('simple-enum', { enum: ['new', 'trusted'], default: 'new' }) standing!: 'new' | 'trusted';
  @Column('decimal', { precision: 8, scale: 2, default: 0 }) balance!: string;
  @Column({ default: true }) active!: boolean;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Supplier) parent!: Supplier | null;
}

@Entity()
export class Item extends Stored {
  @Column({ unique: true }) name!: string;
  @ManyToOne(() => Supplier) supplier!: Supplier;
}
