import {
  Column,
  Entity,
  Index,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  UpdateDateColumn,
} from 'typeorm';

@Entity()
export class Region {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 3, unique: true }) code: string;
  @Column({ length: 80 }) name: string;
  @OneToMany(() => Department, (department) => department.region) departments: Relation<Department[]>;
}

@Entity()
export class Department {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 3, unique: true }) code: string;
  @Column({ length: 80 }) name: string;
  @Index() @ManyToOne(() => Region, (region) => region.departments, { nullable: false }) region: Relation<Region>;
  @OneToMany(() => Town, (town) => town.department) towns: Relation<Town[]>;
}

@Entity()
export class Town {
  @PrimaryGeneratedColumn() id: number;
  @Index() @Column({ length: 80 }) name: string;
  @Column({ type: 'varchar', length: 5, nullable: true }) postalCode: string | null;
  @Index()
  @ManyToOne(() => Department, (department) => department.towns, { nullable: false })
  department: Relation<Department>;
  @Index() @Column({ type: 'int', nullable: true }) population: number | null;
  @Column({ default: true }) active: boolean;
  @UpdateDateColumn() updatedAt: Date;
}
