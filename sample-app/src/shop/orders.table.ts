import {
  Action,
  AsDataTable,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { Product } from './entities.js';
import { type Address, Order, type OrderLine, type ShopCustomer, totalCentsOf } from './sales.entities.js';

class LineFields {
  @RelationColumn({ table: 'products' }) product: Product;
  @NumberColumn({ summary: 'sum' }) quantity: number;
  @MoneyColumn({ currency: 'EUR', fillFrom: 'product.price' }) unitPrice: string;
}

@AsDataTable(Order, {
  menu: { group: 'Shop', icon: 'cart' },
  rowLabel: 'reference',
  pageSize: 20,
  defaultOrder: [['placedOn', 'desc']],
  views: [
    { name: 'to-ship', query: { filter: { status: 'paid' } } },
    { name: 'this-month', query: { filter: { placedOn: { within: 'this-month' } } } },
  ],
  actions: [Action.detail(), Action.create(), Action.edit(), Action.duplicate(), Action.delete().askConfirmation()],
})
export class OrdersTable {
  @TextColumn({ placeholder: 'SO-2001' }) reference: string;
  @RelationColumn({ table: 'shop-customers' }) customer: ShopCustomer;
  @RelationColumn({ title: 'Ship to', label: ['street', 'city'], dependsOn: 'customer', formOnly: true })
  address: Address;
  @DateColumn() placedOn: string;
  @ChoiceColumn({
    choices: {
      new: { label: 'New', badge: 'primary' },
      paid: { label: 'Paid', badge: 'warning' },
      shipped: { label: 'Shipped', badge: 'success' },
      done: { label: 'Done', badge: 'secondary' },
    },
  })
  status: string;
  @TextColumn({ showIf: { status: ['shipped', 'done'] } }) trackingNumber: string;
  @RelationColumn({ edit: LineFields, formOnly: true }) lines: OrderLine[];
  @MoneyColumn({ field: 'totalCents', minorUnits: true, currency: 'EUR', summary: 'sum', readOnly: true })
  total: string;

  beforeSave(order: Order): void {
    // A save that leaves the lines alone need not have loaded them.
    if (order.lines) order.totalCents = totalCentsOf(order.lines);
  }
}
