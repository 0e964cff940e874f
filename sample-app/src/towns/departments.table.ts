import { Action, AsDataTable, type DataTableContext, NumberColumn, TextColumn } from 'nestjs-datatables';
import type { SelectQueryBuilder } from 'typeorm';
import { Department } from './entities.js';

@AsDataTable(Department, {
  menu: { group: 'France', icon: 'list-nested' },
  defaultOrder: [['code', 'asc']],
  actions: [Action.detail('Towns').showTable('towns', (row) => ({ department: row.DT_RowId }))],
})
export class DepartmentsTable {
  @TextColumn() code: string;
  @TextColumn() name: string;
  @NumberColumn({ aggregate: 'count', summary: 'sum' }) towns: number;

  scope(query: SelectQueryBuilder<Department>, { params }: DataTableContext): void {
    if (params.region) query.where({ region: { id: params.region } });
  }
}
