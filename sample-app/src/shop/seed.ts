import type { EntityManager } from 'typeorm';
import { Product, Status, Tag } from './entities.js';

const FLAVOURS = ['Apple', 'Apricot', 'Cherry', 'Chestnut', 'Fig', 'Lemon', 'Pear', 'Quince'];
const KINDS = ['jam', 'syrup', 'tart', 'sorbet', 'crème'];
const STATUSES = [Status.OnSale, Status.OnSale, Status.Draft, Status.OnSale, Status.SoldOut, Status.OnSale];

export async function seedShop(manager: EntityManager): Promise<void> {
  if (!(await manager.exists(Tag))) {
    await manager.insert(
      Tag,
      ['Organic', 'Local', 'Gift', 'Seasonal', 'Sugar-free'].map((name) => ({ name })),
    );
  }
  if (await manager.exists(Product)) return;

  const tags = await manager.find(Tag);
  const products = FLAVOURS.flatMap((flavour) => KINDS.map((kind) => `${flavour} ${kind}`)).map((name, index) => {
    const status = STATUSES[index % STATUSES.length];
    return manager.create(Product, {
      name,
      status,
      price: `${3 + ((index * 7) % 19)}.${index % 2 ? '90' : '50'}`,
      stock: status === Status.SoldOut ? 0 : 5 + ((index * 37) % 120),
      featured: index % 4 === 0,
      releasedOn:
        status === Status.Draft ? null : new Date(Date.UTC(2025, 0, 1 + index * 9)).toISOString().slice(0, 10),
      tags: tags.filter((_, position) => (index + position) % (position + 2) === 0),
    });
  });
  await manager.save(products);
}
