import { Action, AsDataTable, NumberColumn, TextColumn } from 'nestjs-datatables';
import { Region } from './entities.js';

@AsDataTable(Region, {
  menu: { group: 'France', icon: 'flag' },
  defaultOrder: [['name', 'asc']],
  actions: [Action.detail('Departments').showTable('departments', (row) => ({ region: row.DT_RowId }))],
})
export class RegionsTable {
  @TextColumn() code: string;
  @TextColumn() name: string;
  @NumberColumn({ aggregate: 'count', summary: 'sum' }) departments: number;
  @NumberColumn<Region>({ field: 'departments.towns.population', aggregate: 'sum', summary: 'sum' }) population: number;
}
