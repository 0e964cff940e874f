import { Action, AsDataTable, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Address, type Country, type Province, type ShopCustomer } from './sales.entities.js';

@AsDataTable(Address, {
  menu: { group: 'Shop', icon: 'truck' },
  rowLabel: ['street', 'city'],
  actions: [Action.detail(), Action.create(), Action.edit(), Action.delete().askConfirmation()],
})
export class AddressesTable {
  @RelationColumn({ table: 'shop-customers', hideWhenUpdating: true }) customer: ShopCustomer;
  @TextColumn() street: string;
  @TextColumn() city: string;
  @RelationColumn() country: Country;
  @RelationColumn({ title: 'Region', dependsOn: 'country' }) province: Province;
}
