import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  Filter,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, type DataSource, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Area {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Place {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
  @Column('int', { nullable: true }) size: number | null;
  @Column() open: boolean;
  @Column() state: string;
  @Column() seenAt: Date;
  @Column({ default: 'hunter2' }) password: string;
  @ManyToOne(() => Area) area: Area | null;
  @ManyToMany(() => Area) @JoinTable() near: Area[];
}

@AsDataTable(Place, {
  defaultOrder: [['id', 'asc']],
  actions: [Action.detail()],
  filters: [
    Filter.text('areaName', { field: 'area.name' }),
    Filter.choice('phase', { field: 'state', choices: { active: 'Active', inactive: 'Inactive' }, multiple: true }),
    Filter.boolean('isOpen', { field: 'open' }),
    Filter.boolean('measured', { field: 'size' }),
    Filter.numberRange('between', { field: 'size' }),
    Filter.dateRange('seen', { field: 'seenAt' }),
    Filter.custom('parity', {
      choices: { 0: 'Even', 1: 'Odd' },
      where: (query, value) => query.where(`${query.alias}.id % 2 = :rest`, { rest: Number(value) }).orWhere('1 = 0'),
    }),
  ],
})
export class PlacesTable {
  @NumberColumn() id: number;
  @TextColumn() name: string;
  @NumberColumn() size: number;
  @BooleanColumn() open: boolean;
  @ChoiceColumn({ choices: { active: 'Active', inactive: 'Inactive <b>' } }) state: string;
  @DateColumn({ title: 'Last seen' }) seenAt: Date;
  @RelationColumn({ listOptions: true }) area: Area;
  @RelationColumn({ globalSearchable: false }) near: Area[];
}

export const NAMES = [
  'Évry',
  "L'Isle-Adam",
  'Le Mans',
  'A_1',
  'AB1',
  '100% <b>"raw"</b>',
  'back\\slash',
  'Simões',
  'Mans le vieux',
  'a.c [x]* (y)!',
  'Ålesund ДОМ',
  'l’île 😀',
];

export const places = {
  entities: [Area, Place],
  providers: [PlacesTable],
  async seed({ manager }: DataSource) {
    const [north, south] = await manager.save(Area, [{ name: 'North & co' }, { name: 'South' }]);
    for (const [index, name] of NAMES.entries()) {
      const id = index + 1;
      await manager.save(Place, {
        name,
        size: id === 12 ? null : id * 1000,
        open: id <= 4,
        state: id <= 2 ? 'active' : 'inactive',
        seenAt: new Date(Date.UTC(2024, 11, 19 + id, 14, 30)),
        area: id <= 3 ? north : id <= 5 ? south : null,
        near: id === 1 ? [north!, south!] : [],
      });
    }
  },
};

/** A DataTables request for these columns. */
export function asking(columns: (string | number | object)[], rest: object = {}) {
  return {
    draw: 1,
    start: 0,
    length: 20,
    columns: columns.map((data) => (typeof data === 'object' ? data : { data })),
    ...rest,
  };
}
