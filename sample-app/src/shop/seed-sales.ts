import type { EntityManager } from 'typeorm';
import { Product } from './entities.js';
import { Address, Country, Order, Province, ShopCustomer, totalCentsOf } from './sales.entities.js';

/** Each country has its provinces, and each of those a city. */
const PLACES = {
  France: { Brittany: 'Rennes', Normandy: 'Caen', Occitania: 'Toulouse' },
  Germany: { Bavaria: 'Munich', Saxony: 'Leipzig' },
  Spain: { Andalusia: 'Seville', Catalonia: 'Girona' },
};
const SIGNS = ['Blue Door', 'Corner', 'Lantern', 'Old Mill', 'Riverside', 'Windmill'];
const TRADES = ['Café', 'Deli', 'Hotel', 'Tearoom'];
const STREETS = ['Market Square', 'Station Road', 'Orchard Lane', 'Bridge Street', 'Mill Walk'];
const ORDERS = 150;
const DAY_MS = 86_400_000;

async function seedAddresses(manager: EntityManager): Promise<Address[]> {
  const places: Pick<Address, 'country' | 'province' | 'city'>[] = [];
  for (const [countryName, provinces] of Object.entries(PLACES)) {
    const country = await manager.save(Country, { name: countryName });
    for (const [name, city] of Object.entries(provinces)) {
      places.push({ country, city, province: await manager.save(Province, { name, country }) });
    }
  }
  const names = SIGNS.flatMap((sign) => TRADES.map((trade) => `${sign} ${trade}`));
  const customers = await manager.save(
    ShopCustomer,
    names.map((name, index) => ({ name, email: `orders${index + 1}@example.com` })),
  );
  return manager.save(
    Address,
    [...customers, ...customers.slice(0, 7)].map((customer, index) => ({
      customer,
      street: `${1 + ((index * 13) % 60)} ${STREETS[index % STREETS.length]}`,
      ...places[index % places.length],
    })),
  );
}

function statusAt(age: number): string {
  return age < 3 ? 'new' : age < 9 ? 'paid' : age < 16 ? 'shipped' : 'done';
}

export async function seedSales(manager: EntityManager): Promise<void> {
  const products = await manager.find(Product, { order: { id: 'ASC' } });
  if (products.length === 0 || (await manager.exists(Country))) return;
  const addresses = await seedAddresses(manager);
  const orders = Array.from({ length: ORDERS }, (_, index) => {
    const age = ORDERS - 1 - index;
    const address = addresses[(index * 11) % addresses.length]!;
    const lines = Array.from({ length: 1 + (index % 4) }, (_line, position) => {
      const product = products[(index * 3 + position * 7) % products.length]!;
      return { product, quantity: 1 + ((index * 5 + position) % 12), unitPrice: product.price };
    });
    const status = statusAt(age);
    return manager.create(Order, {
      reference: `SO-${1001 + index}`,
      customer: address.customer,
      address,
      placedOn: new Date(Date.now() - Math.round(age ** 1.2) * DAY_MS).toISOString().slice(0, 10),
      status,
      trackingNumber: status === 'shipped' || status === 'done' ? `TR${700_000 + index * 37}` : null,
      lines,
      totalCents: totalCentsOf(lines),
    });
  });
  await manager.save(orders);
}
