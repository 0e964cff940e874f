import { AsDataTable, type DataTableOptions, RelationColumn, TextColumn } from 'nestjs-datatables';
import { withApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { Customer, linkedShop, Order } from './linked-shop.js';

function customers(options: unknown, hooks = {}) {
  @AsDataTable(Customer, options as DataTableOptions)
  class People {
    @TextColumn() first: string;
    @TextColumn({ formOnly: true }) last: string;
  }
  Object.assign(People.prototype, hooks);
  return People;
}

function orders(column: PropertyDecorator, key = 'customer') {
  @AsDataTable(Order)
  class Sales {}
  column(Sales.prototype, key);
  return Sales;
}

const start = (provider: any, options?: any) =>
  withApp(sqljs, { ...linkedShop, options, providers: [...linkedShop.providers!, provider] }, async () => {});
const related = [{ table: 'orders', by: 'customer' }];

it.each<[any, RegExp]>([
  [orders(RelationColumn({ table: 'custmers' })), /Sales: column "customer": .*Did you mean "customers"/],
  [orders(RelationColumn({ table: 'tags' })), /"tags" does not show its Customer rows/],
  [orders(TextColumn({ table: 'tags' } as object), 'reference'), /only a @RelationColumn can have a "table"/],
  [customers({ related: [{ table: 'order', by: 'customer' }] }), /People: related "order": there is no table/],
  [customers({ related: [{ table: 'orders', by: 'gift' }] }), /"gift" is not a relation.*customer, referrer/],
  [customers({ related: [{ table: 'orders' }] }), /needs a "table" and a "by"/],
  [customers({ related: [...related, { ...related[0] }] }), /twice/],
  [customers({ related }, { configureActions: (all: any) => all.remove('detail') }), /Add Action.detail/],
  [customers({ rowLabel: 'last' }), /rowLabel names "last".*Did you mean "first"/],
  [customers({ scope: () => false }), /People: "scope" would have no effect as an option/],
  [customers({ menu: { group: 'Sales' } }), /Set "menu: true"/],
  [customers({ menu: { grop: 'Sales' } }), /Did you mean "group"/],
])('mistake %# stops start-up', async (provider, message) => {
  await expect(start(provider)).rejects.toThrow(message);
});

it('refuses a link of the menu that would run a script', async () => {
  const menu = { links: [{ label: 'Out', url: 'javascript:void 0' }] };
  await expect(start(customers({}), { menu })).rejects.toThrow(/DataTablesModule: a link of the menu needs/);
});

it('fills a field from a value that the linked table hides only if the field has a permission too', async () => {
  const permission = () => false;
  const startWith = (options: object) => {
    const [People, Sales] = [customers({}), orders(RelationColumn({ table: 'people' }))];
    TextColumn({ permission })(People.prototype, 'last');
    TextColumn({ fillFrom: 'customer.last', ...options })(Sales.prototype, 'reference');
    return withApp(sqljs, { ...linkedShop, providers: [...linkedShop.providers!, People, Sales] }, async () => {});
  };
  await expect(startWith({})).rejects.toThrow(/the fillFrom of "reference" would show "last"/);
  await expect(startWith({ permission })).resolves.toBeUndefined();
});
