// Every way in which a table's write is meant to differ from TypeORM's. Any other difference fails the twin test.
// One more needs entities of its own, and is tested in writes/restricted-deletes.test.ts: a declared RESTRICT refuses
// a delete that TypeORM would make, because the cascading list is eager or the database has no constraint.
import type { EntitySubscriberInterface } from 'typeorm';
import { Invoice, Item, Product, Ticket } from './office.js';
import type { Heard, Outcome } from './twin.js';
import { on, type Write } from './writes.js';

const isRelation = (value: unknown) => value === null || Array.isArray(value) || Object.hasOwn(Object(value), 'id');

/** Each takes one difference out of a pair of events. */
const IN_EVENTS: Record<string, (ours: Heard, typeorm: Heard) => void> = {
  'a removed entity keeps its id'({ kind, entity }, typeorm) {
    if (kind !== 'afterRemove' || !entity) return;
    delete entity.id;
    for (const [name, list] of Object.entries<any>(typeorm.entity ?? {}))
      if (Array.isArray(list)) list.forEach((member, index) => (member.id ??= entity[name]?.[index]?.id));
  },
  'an entity also has the relations that a column or a cascade needs'(ours, typeorm) {
    for (const side of ['entity', 'databaseEntity'] as const) {
      for (const [name, value] of Object.entries(ours[side] ?? {}))
        if (isRelation(value) && typeorm[side] && !(name in typeorm[side])) delete ours[side][name];
    }
  },
  'a foreign key follows its relation before the write, and not only after it'({ kind, entity }, typeorm) {
    if (kind.startsWith('before') && entity?.customerId && typeorm.entity)
      typeorm.entity.customerId = entity.customerId;
  },
  'a changed relation is named once'(_, typeorm) {
    typeorm.updatedRelations &&= [...new Set(typeorm.updatedRelations)];
  },
  'a child that a list takes in names that relation as changed'(ours, typeorm) {
    if (ours.table === 'item' && typeorm.entity?.invoice === undefined)
      ours.updatedRelations &&= ours.updatedRelations.filter((name) => name !== 'invoice');
  },
};

/** We wait for each subscriber before the next event, while TypeORM starts them all. So what they write is heard sooner. */
function withAuditLast(events: Heard[]): Heard[] {
  const rank = ({ table, kind }: Heard) => (table === 'audit' ? 1 + Number(kind === 'afterInsert') : 0);
  return events.toSorted((a, b) => rank(a) - rank(b));
}

/** The links that one write removes come in the order in which the database lists them, which may be any. */
function withRemovedLinksSorted(events: Heard[]): Heard[] {
  const isLink = ({ kind, table }: Heard) => table === 'account_role' && kind.endsWith('Remove');
  const name = ({ entityId }: Heard) => String(Object.entries(entityId as object).sort());
  const startOfRun = (index: number): number =>
    index > 0 && isLink(events[index]!) && isLink(events[index - 1]!) && events[index - 1]!.kind === events[index]!.kind
      ? startOfRun(index - 1)
      : index;
  return [...events.keys()]
    .sort((a, b) => startOfRun(a) - startOfRun(b) || name(events[a]!).localeCompare(name(events[b]!)))
    .map((index) => events[index]!);
}

/** TypeORM takes a to-one relation that was loaded as null for a change, and updates the row. We do not. */
export const withoutEmptyRelations: EntitySubscriberInterface = {
  afterLoad(entity, event) {
    for (const { propertyName } of event!.metadata.relationsWithJoinColumns)
      if (entity[propertyName] === null) delete entity[propertyName];
  },
};

export function withoutIntendedDifferences(both: Record<'ours' | 'typeorm', Outcome>) {
  const inOrder = ({ events }: Outcome) => withRemovedLinksSorted(withAuditLast(events));
  const [ours, typeorm] = [inOrder(both.ours), inOrder(both.typeorm)];
  ours.slice(0, typeorm.length).forEach((event, index) => {
    for (const takeOut of Object.values(IN_EVENTS)) takeOut(event, typeorm[index]!);
  });
  return { ours: { ...both.ours, events: ours }, typeorm: { ...both.typeorm, events: typeorm } };
}

interface OtherOutcome {
  write: Write;
  /** Picks the part that differs. */
  look: (outcome: Outcome) => unknown;
  ours: unknown;
  typeorm: unknown;
}

const column = (table: string, name: string) => (outcome: Outcome) => outcome.tables[table]!.map((row) => row[name]);
const tablesIn = (kind: string) => (outcome: Outcome) =>
  outcome.events.filter((event) => event.kind === kind).map(({ table }) => table);

export const OTHER_OUTCOMES: Record<string, OtherOutcome> = {
  'a value that was loaded and left alone is not written back': {
    write: on(Product, { beforeSave: ({ id }, manager) => manager.decrement(Product, { id }, 'stock', 1) }).edit(1, {
      name: 'Biro',
    }),
    look: column('product', 'stock'),
    ours: [9, 10, 10],
    typeorm: [10, 10, 10],
  },
  'nor is it from a spread copy': {
    write: on(Product).run(1, async (product, manager) => {
      await manager.decrement(Product, { id: 1 }, 'stock', 1);
      await manager.save(Product, { ...product, name: 'Biro' });
    }),
    look: column('product', 'stock'),
    ours: [9, 10, 10],
    typeorm: [10, 10, 10],
  },
  'a cascade reaches children that were not loaded': {
    write: on(Ticket).run(1, (ticket, manager) => manager.softRemove(Object.assign(ticket, { replies: undefined }))),
    look: tablesIn('afterSoftRemove'),
    ours: ['ticket', 'reply', 'reply'],
    typeorm: ['ticket'],
  },
  'a foreign key that is cleared through its relation is among the changed columns': {
    write: on(Invoice).edit(1, { customer: null }),
    look: column('audit', 'text'),
    ours: ['customerId: 1 to null'],
    typeorm: [],
  },
  "a row that only another row's listener changes is announced too": {
    write: on(Item).run(1, (item, manager) => {
      manager.connection.subscribers.push({ listenTo: () => Item, beforeUpdate: () => void item.product.stock-- });
      return manager.save(Object.assign(item, { quantity: 2 }));
    }),
    look: tablesIn('beforeUpdate'),
    ours: ['item', 'product'],
    typeorm: ['item'],
  },
  'a child that a listener adds is saved': {
    write: on(Invoice).run(2, (invoice, manager) => {
      const beforeUpdate = () => void invoice.items.push(manager.create(Item, { quantity: 8 }));
      manager.connection.subscribers.push({ listenTo: () => Invoice, beforeUpdate });
      return manager.save(Object.assign(invoice, { status: 'sent' }));
    }),
    look: column('item', 'quantity'),
    ours: [1, 2, 5, 8],
    typeorm: [1, 2, 5],
  },
};
