// A table with every entrance, and a field of each shape.
import { IsOptional, MaxLength } from 'class-validator';
import { Action, AsDataTable, DateColumn, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  Column,
  type DataSource,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
} from 'typeorm';

@Entity()
export class Part {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Kit {
  @PrimaryColumn() id: number;
  @Column('text') name: string;
  @Column('decimal', { precision: 8, scale: 2, nullable: true }) weight: string;
  @Column('date', { nullable: true }) dueOn: string;
  @Column('simple-json', { nullable: true }) spec: object;
  @Column('simple-array', { nullable: true }) notes: string[];
  @Column('text', { nullable: true }) pin: string;
  @ManyToOne(() => Part) maker: Part;
  @ManyToMany(() => Part) @JoinTable() parts: Part[];
  @DeleteDateColumn() deletedAt: Date;
}

class Fields {
  @TextColumn() @IsOptional() @MaxLength(50, { message: '$value is too long' }) name: string;
  @NumberColumn() weight: string;
  @DateColumn() dueOn: string;
  @TextColumn({ valueType: 'json' }) spec: object;
  @TextColumn() notes: string[];
  @TextColumn({ writeOnly: true }) @IsOptional() @MaxLength(8) pin: string;
  @RelationColumn() maker: Part;
  @RelationColumn() parts: Part[];
}

/** How often the scope has run, which is before any statement. */
export const work = { scopes: 0 };

@AsDataTable(Kit, {
  actions: [
    Action.detail(),
    Action.create(),
    Action.edit().bulk(),
    Action.delete().bulk(),
    Action.restore().bulk(),
    Action.purge(),
    Action.import(),
    Action.custom('mark', () => undefined)
      .withInput(Fields)
      .bulk(),
  ],
  limits: { listLength: 5 },
  live: true,
})
class KitsTable extends Fields {
  @NumberColumn() id: number;
  scope() {
    work.scopes++;
  }
}

export const fullOfFields = { entities: [Kit, Part], providers: [KitsTable] };

/** Row 1 is live and row 2 is in the trash. */
export async function reseedKits({ manager }: DataSource) {
  await manager.createQueryBuilder().delete().from(Kit).execute();
  const part = await manager.save(Part, { id: 1, name: 'Bolt' });
  await manager.save(Kit, [
    { id: 1, name: 'Shelf', maker: part, parts: [part] },
    { id: 2, name: 'Stool', deletedAt: new Date() },
  ]);
}
