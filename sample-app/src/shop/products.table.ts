import {
  Action,
  AsDataTable,
  BooleanColumn,
  ChoiceColumn,
  DateColumn,
  Filter,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { Product, Status, type Tag } from './entities.js';

const publish = Action.custom<Product>('publish', async (product, { manager }) => {
  product.status = Status.OnSale;
  await manager.save(product);
});

@AsDataTable(Product, {
  defaultOrder: [['name', 'asc']],
  actions: [
    Action.create(),
    Action.edit(),
    publish.displayIf('status', Status.Draft),
    Action.delete().askConfirmation(),
  ],
  filters: [Filter.dateRange<Product>('released', { field: 'releasedOn' })],
})
export class ProductsTable {
  @TextColumn() name: string;
  @MoneyColumn({ currency: 'EUR' }) price: string;
  @NumberColumn() stock: number;
  @MoneyColumn({ currency: 'EUR', decimals: 2, expression: (row) => `${row}.price * ${row}.stock` }) stockValue: string;
  @ChoiceColumn({
    choices: {
      [Status.Draft]: { label: 'Draft', badge: 'secondary' },
      [Status.OnSale]: { label: 'On sale', badge: 'success' },
      [Status.SoldOut]: { label: 'Sold out', badge: 'danger' },
    },
  })
  status: Status;
  @BooleanColumn({ renderAsSwitch: true }) featured: boolean;
  @RelationColumn() tags: Tag[];
  @DateColumn({ title: 'Released on' }) releasedOn: string;
}
