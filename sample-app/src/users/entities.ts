import { Column, CreateDateColumn, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

export const ROLES = ['admin', 'editor', 'viewer'] as const;

@Entity()
export class User {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 30, unique: true }) login: string;
  @Column({ length: 120, unique: true }) email: string;
  @Column('simple-enum', { enum: ROLES, default: 'viewer' }) role: (typeof ROLES)[number];
}

@Entity()
export class Note {
  @PrimaryGeneratedColumn() id: number;
  @Column({ length: 120 }) title: string;
  @Column('text', { nullable: true }) body: string | null;
  @ManyToOne(() => User, { nullable: false }) owner: User;
  @CreateDateColumn() createdAt: Date;
}
