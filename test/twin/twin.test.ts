import { engines } from '../support/engines.js';
import { OTHER_OUTCOMES, withoutIntendedDifferences } from './differences.js';
import {
  Account,
  Customer,
  Invoice,
  Item,
  named,
  Product,
  Profile,
  Reply,
  Role,
  Team,
  Ticket,
  trees,
} from './office.js';
import { useTwins } from './twin.js';
import { on, type Write } from './writes.js';

const byId = <Row extends { id: number }>(rows: Row[], id: number) => rows.find((row) => row.id === id)!;

const SCENARIOS: Record<string, Write> = {
  'a new invoice': on(Invoice).create({ name: 'B-1', customer: 2 }),
  'a new customer, with an embedded address': on(Customer).create({ name: 'Cog' }),
  'a cell': on(Customer).edit(1, { name: 'Acme Ltd' }),
  'a form that gives an invoice to another customer': on(Invoice).edit(1, { status: 'sent', customer: 2 }),
  'a first customer': on(Invoice).edit(2, { customer: 1 }),
  'an item whose listener works out its amount': on(Item).edit(1, { quantity: 4, product: 3 }),
  'a bulk edit of versioned rows': on(Product).edit([1, 2], { stock: 0 }),
  'an import of known and new rows': on(Product).import([
    { name: 'Pad', stock: 1 },
    { name: 'Nib', stock: 2 },
    { name: 'Pen', stock: 3 },
  ]),
  'a deleted item': on(Item).delete(1),
  'a bulk delete': on(Item).delete([1, 3]),
  'a deleted customer without invoices': on(Customer).delete(2),

  'a cleared team': on(Account).edit(1, { team: null }),
  'a new account with roles': on(Account).create({ name: 'Cy', team: 2, roles: [1, 3] }),
  'a role granted and one revoked': on(Account).edit(1, { roles: [1, 3] }),
  'roles changed with the name': on(Account).edit(1, { name: 'Ada L', roles: [3] }),
  'roles changed from the other side': on(Role).edit(2, { accounts: [2] }),
  'roles in a bulk edit': on(Account).edit([1, 2], { roles: [3] }),
  'a deleted account with roles': on(Account).delete(1),
  'a deleted role with accounts': on(Role).delete(1),
  'a member who joins a team and one who leaves': on(Team).edit(1, { name: 'Trade', members: [2] }),
  'a new team with members': on(Team).create({ name: 'Ops', members: [1, 2] }),
  'a deleted team, whose members stay': on(Team).delete(1),

  'a soft delete with replies': on(Ticket).delete(1),
  'a restore with replies': on(Ticket).restore(2),
  'a bulk restore': on(Ticket).restore([2, 3]),
  'a purge': on(Ticket).purge(3),
  'a reply that is dropped into the trash': on(Ticket).edit(1, { replies: [2] }),

  'a new item, whose amount the total includes': on(Invoice).run(1, (invoice, manager) => {
    invoice.items.push(manager.create(Item, { quantity: 3 }));
    return manager.save(Object.assign(invoice, { status: 'revised' }));
  }),
  'an item changed, one dropped and one added with a new product': on(Invoice).run(1, (invoice, manager) => {
    const kept = Object.assign(byId(invoice.items, 2), { quantity: 7 });
    kept.product.stock -= 5;
    const added = manager.create(Item, { quantity: 1, product: { name: 'Nib' } });
    return manager.save(Object.assign(invoice, { status: 'revised', items: [added, kept] }));
  }),
  'stock taken through the items of many invoices': on(Invoice).run([1, 2], (invoice, manager) => {
    for (const { product, quantity } of invoice.items) product.stock -= quantity;
    return manager.save(invoice);
  }),
  'an item that moves to another invoice': on(Invoice).run(2, async (invoice, manager) => {
    invoice.items.push(await manager.findOneByOrFail(Item, { id: 1 }));
    await manager.save(invoice);
  }),
  'new invoices with items, saved through their customer': on(Customer).run(2, (customer, manager) => {
    const invoice = (name: string) => manager.create(Invoice, { name, items: [{ quantity: 1 }, { quantity: 2 }] });
    return manager.save(Object.assign(customer, { name: 'Bolt Inc', invoices: ['B-1', 'B-2'].map(invoice) }));
  }),
  'a new role and a new profile': on(Account).run(2, (account, manager) => {
    account.roles = [manager.create(Role, { name: 'Guest' })];
    return manager.save(Object.assign(account, { profile: manager.create(Profile, { name: 'Bee' }) }));
  }),
  'a profile that is let go': on(Account).run(1, (account, manager) =>
    manager.save(Object.assign(account, { profile: null })),
  ),
  'a reply added and one changed': on(Ticket).run(1, (ticket, manager) => {
    byId(ticket.replies, 1).name = 'Hi';
    ticket.replies.push(...manager.create(Reply, named('Bye')));
    return manager.getRepository(Ticket).save(ticket);
  }),
  'items removed by a handler': on(Invoice).run(1, ({ items }, manager) => manager.remove(items)),
  'replies soft-removed and recovered': on(Ticket).run(1, async ({ replies }, manager) => {
    await manager.recover(await manager.softRemove(replies));
  }),
  'a save without listeners': on(Item).run(1, (item, manager) =>
    manager.save(Object.assign(item, { quantity: 9 }), { listeners: false }),
  ),
  'a spread copy': on(Product).run(1, (product, manager) => manager.save(Product, { ...product, stock: 4 })),
  'a spread copy without some properties': on(Invoice).run(1, ({ items: _, ...rest }, manager) =>
    manager.save(Invoice, { ...rest, status: 'sent' }),
  ),
  'a spread of the row found again': on(Customer).run(1, async ({ id, name }, manager) => {
    await manager.update(Customer, id, { name: 'Busy' });
    await manager.save(Customer, { ...(await manager.findOneBy(Customer, { id })), name });
  }),
  'a literal with every column': on(Role).run(3, async ({ id, name }, manager) => {
    await manager.update(Role, id, { name: 'Busy' });
    await manager.save(Role, { id, name, accounts: [] });
  }),
  'a value set back by a spread copy': on(Customer).run(1, async (customer, manager) => {
    await manager.update(Customer, 1, { name: 'Busy' });
    await manager.save(Customer, { ...customer, name: 'Acme' });
  }),
  'a value set back before it is spread': on(Customer).run(1, async (customer, manager) => {
    await manager.update(Customer, 1, { name: 'Busy' });
    customer.name = 'Acme';
    await manager.save(Customer, { ...customer });
  }),
  'a value set back in a related row': on(Invoice).run(1, async ({ customer }, manager) => {
    await manager.update(Customer, 1, { name: 'Busy' });
    await manager.save(Object.assign(customer, { name: 'Acme' }));
  }),
  'a value set back in an embedded object': on(Customer).run(1, async (customer, manager) => {
    await manager.update(Customer, 1, { address: { town: 'Digne' } });
    customer.address.town = 'Gap';
    await manager.save(customer);
  }),
  'a value set back in a child that was just inserted': on(Ticket).run(1, async (ticket, manager) => {
    const reply = manager.create(Reply, { name: 'Bye' });
    await manager.save(Object.assign(ticket, { replies: [...ticket.replies, reply] }));
    await manager.update(Reply, reply.id, { name: 'Busy' });
    await manager.save(Object.assign(reply, { name: 'Bye' }));
  }),

  'a batch of versioned rows, each with a value of its own': on(Product).batch([1, 2, 3], (products, manager) =>
    manager.save(products.map((product) => Object.assign(product, { stock: product.id * 7 }))),
  ),
  'a batch whose listeners work out the amounts': on(Item).batch([1, 2, 3], (items, manager) =>
    manager.save(items.map((item) => Object.assign(item, { quantity: item.id + 10 }))),
  ),
  'a batch with new and changed children': on(Invoice).batch([1, 2], (invoices, manager) => {
    for (const invoice of invoices) {
      for (const item of invoice.items) item.quantity += item.id;
      invoice.items.push(manager.create(Item, { quantity: invoice.id }));
      invoice.status = `revised ${invoice.id}`;
    }
    return manager.save(invoices);
  }),
  'a batch that is removed': on(Item).batch([1, 3], (items, manager) => manager.remove(items)),

  'items added before a create': on(Invoice, {
    beforeSave: (invoice, manager) => (invoice.items = manager.create(Item, [{ quantity: 1 }, { quantity: 2 }])),
  }).create({ name: 'B-1' }),
  'stock taken after an edit': on(Item, {
    afterSave: ({ product }, manager) => manager.save(Object.assign(product, { stock: product.stock - 1 })),
  }).edit([1, 3], { quantity: 2 }),
  'a note saved before a soft delete': on(Ticket, {
    beforeDelete: (ticket, manager) => manager.save(Object.assign(ticket, { name: 'Closed by Ada' })),
  }).delete(1),
  'a name that is only assigned before a soft delete': on(Ticket, {
    beforeDelete: (ticket) => (ticket.name = 'Closed'),
  }).delete(1),
  'stock given back after a delete': on(Item, {
    afterDelete: ({ product, quantity }, manager) =>
      manager.save(Object.assign(product, { stock: product.stock + quantity })),
  }).delete(2),

  ...Object.fromEntries(
    trees.flatMap((tree) => [
      [`a new ${tree.name}`, on(tree).create({ name: 'Twig', parent: 3 })],
      [`a renamed ${tree.name}`, on(tree).edit(2, { name: 'Port' })],
      [`a moved ${tree.name}`, on(tree).edit(2, { parent: 3 })],
      [`a deleted ${tree.name}`, on(tree).delete(4)],
    ]),
  ),
};

/** TypeORM 0.3 does not cascade a removal. */
const CASCADED_REMOVALS: Record<string, Write> = {
  'a deleted invoice with items': on(Invoice).delete(1),
  'a purge with replies': on(Ticket).purge(2),
  'a customer removed with the invoices that a handler has loaded': on(Customer).run(1, async (customer, manager) => {
    customer.invoices = await manager.findBy(Invoice, { customerId: 1 });
    await manager.remove(customer);
  }),
};

const REFUSALS: Record<string, Write> = {
  'a customer with invoices': on(Customer).delete(1),
  'customers of whom one has invoices': on(Customer).delete([2, 1]),
  'a product that items name': on(Product).delete(1),
};

describe.each(engines)('a write and its twin on $name', (engine) => {
  const both = useTwins(engine);
  const scenarios = { ...SCENARIOS, ...(process.env.TEST_TYPEORM !== '0.3' && CASCADED_REMOVALS) };

  it.each(Object.entries(scenarios))('leave the same rows and send the same events: %s', async (_, write) => {
    const { ours, typeorm } = withoutIntendedDifferences(await both(write));
    expect(typeorm.isRefused).toBe(false);
    expect(ours).toEqual(typeorm);
  });

  it.each(Object.entries(OTHER_OUTCOMES))('differ on purpose: %s', async (_, { write, look, ...expected }) => {
    const { ours, typeorm } = await both(write);
    expect({ ours: look(ours), typeorm: look(typeorm) }).toEqual(expected);
  });

  it.each(Object.entries(REFUSALS))('both refuse to delete %s', async (_, write) => {
    const { ours, typeorm } = await both(write);
    expect([ours.isRefused, typeorm.isRefused, ours.tables]).toEqual([true, true, typeorm.tables]);
  });
});
