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
  menu: { group: 'Shop', icon: 'tag' },
  rowLabel: 'name',
  live: true,
  defaultOrder: [['name', 'asc']],
  actions: [
    Action.create(),
    Action.edit(),
    Action.import({ matchOn: 'name' }),
    publish.setIcon('send').displayIf('status', Status.Draft).bulk(),
    Action.delete().askConfirmation().bulk(),
  ],
  filters: [Filter.boolean<Product>('released', { field: 'releasedOn' })],
})
export class ProductsTable {
  @TextColumn({ className: 'text-nowrap' }) name: string;
  @MoneyColumn({ currency: 'EUR', summary: 'avg' }) price: string;
  @NumberColumn({ summary: 'sum' }) stock: number;
  @MoneyColumn({ currency: 'EUR', decimals: 2, summary: 'sum', expression: (row) => `${row}.price * ${row}.stock` })
  stockValue: string;
  @ChoiceColumn({
    choices: {
      [Status.Draft]: { label: 'Draft', badge: 'secondary' },
      [Status.OnSale]: { label: 'On sale', badge: 'success' },
      [Status.SoldOut]: { label: 'Sold out', badge: 'danger' },
    },
  })
  status: Status;
  @BooleanColumn({ renderAsSwitch: true }) featured: boolean;
  @RelationColumn({ listOptions: true }) tags: Tag[];
  @DateColumn({ title: 'Released on' }) releasedOn: string;
}
