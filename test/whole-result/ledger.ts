import { ConflictException } from '@nestjs/common';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  HtmlColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Column, type DataSource, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryColumn } from 'typeorm';

@Entity()
export class Label {
  @PrimaryColumn() id: number;
  @Column() name: string;
}

@Entity()
export class Entry {
  @PrimaryColumn() id: number;
  @Column({ default: 'a' }) tenant: string;
  @Column({ default: '' }) name: string;
  @Column('decimal', { precision: 14, scale: 2, nullable: true }) amount: string | null;
  @Column('bigint', { nullable: true }) serial: string | null;
  @Column('int', { nullable: true }) units: number | null;
  @Column({ default: 'open' }) state: string;
  @Column({ default: false }) locked: boolean;
  @Column('date', { nullable: true }) due: string | null;
  @Column({ type: Date, nullable: true }) at: Date | null;
  @Column('text', { nullable: true }) note: string | null;
  @Column({ default: 7 }) margin: number;
  @ManyToOne(() => Label) kind: Label | null;
  @ManyToMany(() => Label) @JoinTable() labels: Label[];
}

@Entity()
export class Receipt {
  @PrimaryColumn() id: number;
  @ManyToOne(() => Entry) entry: Entry;
}

const close = Action.custom<Entry>('close', async (entry, { manager }) => {
  entry.state = 'closed';
  await manager.save(entry);
});

@AsDataTable(Entry, {
  live: true,
  limits: { bulkRows: 5 },
  actions: [
    Action.edit(),
    Action.delete().bulk(),
    close.displayIf('state', 'open').bulk(),
    Action.custom('single', () => {}),
  ],
})
export class EntriesTable {
  @NumberColumn({ exportable: false }) id: number;
  @TextColumn() name: string;
  @MoneyColumn({ summary: 'sum' }) amount: string;
  @NumberColumn({ summary: 'max' }) serial: string;
  @NumberColumn({ summary: 'avg' }) units: number;
  @ChoiceColumn({ choices: { open: 'Still open', closed: 'Closed' } }) state: string;
  @BooleanColumn() locked: boolean;
  @DateColumn({ summary: 'min' }) due: string;
  @DateColumn({ summary: 'max' }) at: Date;
  @HtmlColumn() note: string;
  @NumberColumn({ summary: 'sum', permission: ({ params }) => params.role === 'boss' }) margin: number;
  @RelationColumn({ summary: 'count' }) kind: Label;
  @RelationColumn() labels: Label[];

  scope(query: any, { params }: any) {
    query.where({ tenant: params.tenant ?? 'a' });
  }
  can(_action: string, entry: Entry) {
    return !entry.locked;
  }
  beforeDelete(entry: Entry) {
    if (entry.name === 'precious') throw new ConflictException('It is precious.');
  }
}

export const ledger = { entities: [Label, Entry, Receipt], providers: [EntriesTable] as any[] };

/** Replaces all entries. They are numbered from 1. */
export async function setEntries({ manager }: DataSource, entries: object[]) {
  for (const table of ['receipt', 'entry_labels_label', 'entry', 'label']) await manager.query(`DELETE FROM ${table}`);
  await manager.insert(Label, [
    { id: 1, name: 'Rent' },
    { id: 2, name: 'Café' },
  ]);
  await manager.save(
    Entry,
    entries.map((entry, index) => ({ id: index + 1, ...entry })),
    { chunk: 200 },
  );
}
