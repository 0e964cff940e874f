import { TextColumn } from 'nestjs-datatables';
import { BeforeInsert, Column, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { engines } from '../support/engines.js';
import { Editable, withTable } from './one-table.js';

describe.each(engines)('a key that is given as SQL on $name', (engine) => {
  const next =
    (table: string): any =>
    () =>
      `SELECT COALESCE(MAX(id), 40) + 1 FROM ${table}`;

  @Entity()
  class Parcel {
    @PrimaryColumn() id: number;
    @Column() name: string;
    @OneToMany(() => Stamp, (stamp) => stamp.parcel, { cascade: true }) stamps: any[];
  }

  @Entity()
  class Stamp {
    @PrimaryColumn() id: number;
    @ManyToOne(() => Parcel, (parcel) => parcel.stamps) parcel: Parcel;
    @BeforeInsert() number() {
      this.id = next('stamp');
    }
  }

  @Editable(Parcel)
  class Parcels {
    @TextColumn() name: string;
    beforeSave(parcel: Parcel) {
      Object.assign(parcel, { id: next('parcel'), stamps: [new Stamp()] });
    }
  }

  it('is worked out once for a new row, and refused for a stored one', () =>
    withTable(engine, Parcels, [Parcel, Stamp], async ({ rows, manager }) => {
      for (const id of ['41', '42'])
        expect((await rows.create({ name: 'Box' }).expect(201)).body.data.DT_RowId).toBe(id);
      await rows.patch(41, { name: 'Bag' }).expect(409);
      expect(await manager.find(Stamp, { loadRelationIds: true, order: { id: 'ASC' } })).toEqual([
        { id: 41, parcel: 41 },
        { id: 42, parcel: 42 },
      ]);
    }));
});
