import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  EmailColumn,
  MoneyColumn,
  TextColumn,
  UrlColumn,
} from 'nestjs-datatables';
import { Customer } from './entities.js';
import { isLead, TenantTable } from './tenant-table.js';

@AsDataTable(Customer, {
  title: 'Clients',
  menu: { group: 'Help desk', icon: 'person' },
  related: [{ table: 'tickets', by: 'customer' }],
  defaultOrder: [['name', 'asc']],
  actions: [Action.create(), Action.edit().bulk(), Action.delete().askConfirmation().setPermission(isLead)],
})
export class CustomersTable extends TenantTable<Customer> {
  @TextColumn({ editInPlace: true }) name: string;
  @EmailColumn({ title: 'E-mail', editInPlace: true }) email: string;
  @UrlColumn({ input: 'url' }) website: string;
  @BooleanColumn({ help: 'Leave it empty until they have answered.' }) wantsNews: boolean;
  @ChoiceColumn({ section: 'Billing', choices: { EUR: 'Euro', USD: 'US dollar', JPY: 'Yen' } }) currency: string;
  @MoneyColumn({
    section: 'Billing',
    field: 'creditCents',
    minorUnits: true,
    currencyField: 'currency',
    permission: isLead,
  })
  credit: string;
}
