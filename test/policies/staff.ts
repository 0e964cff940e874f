import { UseGuards } from '@nestjs/common';
import { IsOptional, Max } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  type DataTableContext,
  html,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TemplateColumn,
  TextColumn,
} from 'nestjs-datatables';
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
  VersionColumn,
} from 'typeorm';

@Entity()
export class Office {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() isOpen: boolean;
}

@Entity()
export class Team {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column() lead: string;
  @ManyToOne(() => Office) office: Office;
}

@Entity()
export class Grade {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Employee {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @Column({ default: 'draft' }) status: string;
  @Column({ type: 'int', nullable: true }) @IsOptional() @Max(900_000) salary: number | null;
  @Column({ type: 'int', nullable: true }) bonus: number | null;
  @Column({ default: 'EUR' }) currency: string;
  @Column({ default: 'Clerk' }) title: string;
  @Column({ default: false }) remote: boolean;
  @Column({ nullable: true }) teamId: number;
  @ManyToOne(() => Team) team: Team;
  @ManyToOne(() => Grade) grade: Grade | null;
  @ManyToMany(() => Grade) @JoinTable() goals: Grade[];
  @OneToMany(() => Review, (review) => review.employee) reviews: Review[];
  @VersionColumn() version: number;
  @DeleteDateColumn() deletedAt: Date;
}

@Entity()
export class Review {
  @PrimaryColumn() id: number;
  @Column() name: string;
  @ManyToOne(() => Employee, (employee) => employee.reviews, { onDelete: 'CASCADE' }) employee: object;
}

class ReviewFields {
  @NumberColumn() id: number;
  @TextColumn() name: string;
}

export class NameGuard {
  canActivate(context: any) {
    const request = context.switchToHttp().getRequest();
    request.user = request.headers['x-user'] ?? 'ann';
    return true;
  }
}

const leads = ({ team }: Employee, { user }: DataTableContext) => Promise.resolve(user === 'hr' || team?.lead === user);
const isDraft = ({ status }: Employee) => status === 'draft';

@UseGuards(NameGuard)
@AsDataTable(Employee, {
  name: 'staff',
  relations: ['team.office'],
  rowLabel: ['name', 'salary'],
  exportable: ({ user }) => Promise.resolve(user !== 'guest'),
  initialValues: ({ user }) => ({
    status: 'draft',
    title: 'Trainee',
    team: { id: user === 'closed' ? 3 : 1 },
    grade: { id: 2 },
  }),
  actions: [
    Action.detail(),
    Action.edit().bulk(),
    Action.create(),
    Action.duplicate(),
    Action.delete(),
    Action.restore(),
    Action.import(),
    Action.custom('greet', ({ team }: Employee) => `Hello from ${team.office.name.length}`),
  ],
})
export class StaffTable {
  @NumberColumn() id: number;
  @TextColumn() name: string;
  @TextColumn() status: string;
  @NumberColumn() teamId: number;
  @NumberColumn({ readableIf: leads, editInPlace: true }) salary: number;
  @TextColumn() currency: string;
  @MoneyColumn({ readableIf: leads, minorUnits: true, currencyField: 'currency' }) bonus: string;
  @RelationColumn({ readableIf: leads }) grade: Grade;
  @RelationColumn({ readableIf: leads }) goals: Grade[];
  @RelationColumn({ readableIf: leads, edit: ReviewFields }) reviews: Review[];
  @TextColumn({ writableIf: isDraft, editInPlace: true }) title: string;
  @BooleanColumn({ writableIf: isDraft, renderAsSwitch: true }) remote: boolean;
  @TemplateColumn({ render: ({ salary }) => html`<b>${String(salary)}</b>` }) badge: string;

  can(action: string, { team }: Employee) {
    return action === 'detail' || team.office.isOpen;
  }

  mapRow(row: any, { salary }: Employee) {
    return { ...row, seen: row.salary, salary };
  }
}

export const staff = { entities: [Office, Team, Grade, Employee, Review], providers: [StaffTable] };

export const SECRETS = { salary: 654_321, bonus: 70_050, grade: { id: 1 }, goals: [{ id: 1 }], version: 1 };

/** Ann leads the team of row 1. Rows 2 to 4 have `secrets`, which she may not read, and row 4 is in the trash. */
export async function reseed({ manager }: DataSource, secrets: Partial<Record<keyof Employee, any>> = SECRETS) {
  await manager.createQueryBuilder().delete().from(Employee).execute();
  if (!(await manager.exists(Office))) {
    await manager.insert(Office, [
      { id: 1, name: 'unsent-office', isOpen: true },
      { id: 2, name: 'unsent-ruin', isOpen: false },
    ]);
    await manager.insert(Team, [
      { id: 1, name: 'unsent-a', lead: 'ann', office: { id: 1 } },
      { id: 2, name: 'unsent-b', lead: 'bob', office: { id: 1 } },
      { id: 3, name: 'unsent-c', lead: 'bob', office: { id: 2 } },
    ]);
    await manager.insert(Grade, [
      { id: 1, name: 'Senior' },
      { id: 2, name: 'Junior' },
    ]);
  }
  await manager.save(Employee, [
    { id: 1, name: 'Own', teamId: 1, salary: 1000, bonus: 100, grade: { id: 2 } },
    { ...secrets, id: 2, name: 'Other', teamId: 2, status: 'hired' },
    { ...secrets, id: 3, name: 'Closed', teamId: 3 },
    { ...secrets, id: 4, name: 'Gone', teamId: 2, deletedAt: new Date(0) },
  ]);
  await manager.update(Employee, 2, { version: secrets.version });
  if (secrets.grade) await manager.insert(Review, { id: 1, name: `review ${secrets.salary}`, employee: { id: 2 } });
}
