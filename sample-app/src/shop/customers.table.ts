import { Action, AsDataTable, EmailColumn, MoneyColumn, NumberColumn, TextColumn } from 'nestjs-datatables';
import { ShopCustomer } from './sales.entities.js';

@AsDataTable(ShopCustomer, {
  title: 'Customers',
  menu: { group: 'Shop', icon: 'person' },
  rowLabel: 'name',
  related: [
    { table: 'orders', by: 'customer' },
    { table: 'addresses', by: 'customer' },
  ],
  defaultOrder: [['name', 'asc']],
  actions: [Action.detail(), Action.create(), Action.edit(), Action.import({ matchOn: 'email' })],
})
export class ShopCustomersTable {
  @TextColumn() name: string;
  @EmailColumn({ title: 'E-mail' }) email: string;
  @NumberColumn({ aggregate: 'count' }) orders: number;
  @MoneyColumn({ field: 'orders.totalCents', aggregate: 'sum', minorUnits: true, currency: 'EUR' }) spent: string;
}
