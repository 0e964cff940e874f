// Lines are written as an app would: it removes the dropped ones, and saves the parent with the others.
import { Action, AsDataTable, NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import type { EntityManager } from 'typeorm';
import { engines } from '../support/engines.js';
import { rowsOf } from '../writes/browser.js';
import { withoutIntendedDifferences } from './differences.js';
import { Account, Invoice, Item, Product, Profile, Reply, Ticket } from './office.js';
import { useTwins } from './twin.js';
import type { Write } from './writes.js';

class ItemFields {
  @NumberColumn() quantity: number;
  @RelationColumn() product: Product;
}

class NameFields {
  @TextColumn() name: string;
}

const actions = [Action.create(), Action.edit()];

@AsDataTable(Invoice, { name: 'invoices', actions })
class Invoices extends NameFields {
  @RelationColumn({ edit: ItemFields }) items: Item[];
}

@AsDataTable(Ticket, { name: 'tickets', actions })
class Tickets extends NameFields {
  @RelationColumn({ edit: NameFields }) replies: Reply[];
}

@AsDataTable(Account, { name: 'accounts', actions })
class Accounts extends NameFields {
  @RelationColumn({ edit: NameFields }) profile: Profile;
}

const newItem = async (manager: EntityManager, quantity: number, id: number) =>
  Object.assign(new Item(), { quantity, product: await manager.findOneByOrFail(Product, { id }) });

const SCENARIOS: Record<string, Write> = {
  'a new invoice with items': {
    request: (app) =>
      rowsOf(app, 'invoices').create({
        name: 'B',
        items: [
          { quantity: 1, product: 1 },
          { quantity: 2, product: 3 },
        ],
      }),
    async replay(manager) {
      const items = [await newItem(manager, 1, 1), await newItem(manager, 2, 3)];
      await manager.save(Object.assign(new Invoice(), { name: 'B', items }));
    },
  },
  'an item changed, one dropped and one added': {
    request: (app) =>
      rowsOf(app, 'invoices').patch(1, {
        name: 'B',
        items: [
          { DT_RowId: '2', quantity: 7 },
          { quantity: 1, product: 3 },
        ],
      }),
    async replay(manager) {
      const invoice = await manager.findOneByOrFail(Invoice, { id: 1 });
      const [dropped, kept] = invoice.items as [Item, Item];
      const items = [Object.assign(kept, { quantity: 7 }), await newItem(manager, 1, 3)];
      await manager.remove(dropped);
      await manager.save(Object.assign(invoice, { name: 'B', items }));
    },
  },
  'a reply dropped into the trash': {
    request: (app) => rowsOf(app, 'tickets').patch(1, { name: 'Shut', replies: [{ DT_RowId: '2' }] }),
    async replay(manager) {
      const ticket = await manager.findOneOrFail(Ticket, { where: { id: 1 }, relations: { replies: true } });
      await manager.softRemove(ticket.replies.shift()!);
      await manager.save(Object.assign(ticket, { name: 'Shut' }));
    },
  },
  'a changed profile': {
    request: (app) => rowsOf(app, 'accounts').patch(1, { name: 'Ada L', profile: { name: 'Lady' } }),
    async replay(manager) {
      const account = await manager.findOneOrFail(Account, { where: { id: 1 }, relations: { profile: true } });
      account.profile.name = 'Lady';
      await manager.save(Object.assign(account, { name: 'Ada L' }));
    },
  },
};

describe.each(engines)('lines and their twins on $name', (engine) => {
  const both = useTwins(engine, [Invoices, Tickets, Accounts]);

  it.each(Object.entries(SCENARIOS))('leave the same rows and send the same events: %s', async (_, write) => {
    const { ours, typeorm } = withoutIntendedDifferences(await both(write));
    expect(typeorm.isRefused).toBe(false);
    expect(ours).toEqual(typeorm);
  });

  it('differ on purpose: a change to a line alone is an update of its parent too', async () => {
    const { ours, typeorm } = await both({
      request: (app) => rowsOf(app, 'accounts').patch(1, { profile: { name: 'Lady' } }),
      async replay(manager) {
        const account = await manager.findOneOrFail(Account, { where: { id: 1 }, relations: { profile: true } });
        account.profile.name = 'Lady';
        await manager.save(account);
      },
    });
    const updated = [ours, typeorm].map(({ events }) =>
      events.filter(({ kind }) => kind === 'afterUpdate').map(({ table }) => table),
    );
    expect(updated).toEqual([['account', 'profile'], ['profile']]);
    expect(ours.tables).toEqual(typeorm.tables);
  });
});
