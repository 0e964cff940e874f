import { Length, IsOptional, Matches, Min } from 'class-validator';
import {
  Action,
  AsDataTable,
  BooleanColumn,
  type DataTableContext,
  DateColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { SelectQueryBuilder } from 'typeorm';
import { type Department, Town } from './entities.js';

@AsDataTable(Town, {
  menu: { group: 'France', icon: 'table' },
  defaultOrder: [['name', 'asc']],
  actions: [Action.detail(), Action.edit(), Action.delete().askConfirmation('Delete this town?')],
})
export class TownsTable {
  @NumberColumn() id: number;
  @TextColumn({ sortAs: 'alphabet' }) @Length(1, 80) name: string;
  @TextColumn() @IsOptional() @Matches(/^\d{5}$/, { message: 'A postal code has five digits.' }) postalCode: string;
  @RelationColumn({ label: 'name', offer: 'all' }) department: Department;
  @TextColumn<Town>({ field: 'department.region.name', listOptions: true }) region: string;
  @NumberColumn() @IsOptional() @Min(0) population: number;
  @BooleanColumn({ renderAsSwitch: true }) active: boolean;
  @DateColumn({ title: 'Updated', hideWhenUpdating: true }) updatedAt: Date;

  /** A department's row shows this table with `?department=…`. */
  scope(query: SelectQueryBuilder<Town>, { params }: DataTableContext): void {
    if (params.department) query.where({ department: { id: params.department } });
  }
}
