// An ordinary app: invoices with items, stock, accounts with roles, trees, and an audit log.
import { NumberColumn, RelationColumn, TextColumn } from 'nestjs-datatables';
import {
  AfterLoad,
  BeforeInsert,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  type EntityManager,
  type EntitySubscriberInterface,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  type Relation,
  Tree,
  TreeChildren,
  TreeParent,
  UpdateDateColumn,
  VersionColumn,
} from 'typeorm';

abstract class Named {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

export class Address {
  @Column({ default: 'Gap' }) town: string;
  @Column({ default: '' }) street: string;
}

@Entity()
export class Customer extends Named {
  @Column(() => Address) address: Address;
  @OneToMany(() => Invoice, (invoice) => invoice.customer, { cascade: true }) invoices: Relation<Invoice>[];
  greeting: string;

  @AfterLoad() greet() {
    this.greeting = `Dear ${this.name}`;
  }
}

@Entity()
export class Product extends Named {
  @Column({ default: 10 }) stock: number;
  @VersionColumn() version: number;
}

@Entity()
export class Invoice extends Named {
  @Column({ default: 0 }) total: number;
  @Column({ default: 'draft' }) status: string;
  @CreateDateColumn() created: Date;
  @UpdateDateColumn() changed: Date;
  @Column({ nullable: true }) customerId: number;
  @ManyToOne(() => Customer, (customer) => customer.invoices, { onDelete: 'RESTRICT' }) customer: Relation<Customer>;
  @OneToMany(() => Item, (item) => item.invoice, { cascade: true, eager: true }) items: Relation<Item>[];

  @BeforeInsert() @BeforeUpdate() sum() {
    this.total = (this.items ?? []).reduce((total, { amount = 0 }) => total + amount, 0);
  }
}

@Entity()
export class Item {
  @PrimaryGeneratedColumn() id: number;
  @Column() quantity: number;
  @Column({ default: 0 }) amount: number;
  @ManyToOne(() => Invoice, (invoice) => invoice.items, { onDelete: 'CASCADE', orphanedRowAction: 'delete' })
  invoice: Relation<Invoice>;
  @ManyToOne(() => Product, { eager: true, cascade: ['insert', 'update'] }) product: Product;

  @BeforeInsert() @BeforeUpdate() price() {
    this.amount = this.quantity * 100;
  }
}

@Entity()
export class Role extends Named {
  @ManyToMany(() => Account, (account) => account.roles) accounts: Relation<Account>[];
}

@Entity()
export class Profile extends Named {
  @OneToOne(() => Account, (account) => account.profile, { onDelete: 'CASCADE' })
  @JoinColumn()
  account: Relation<Account>;
}

@Entity()
export class Team extends Named {
  @OneToMany(() => Account, (account) => account.team) members: Relation<Account>[];
}

@Entity()
export class Account extends Named {
  @ManyToOne(() => Team, (team) => team.members, { onDelete: 'SET NULL' }) team: Relation<Team>;
  @OneToOne(() => Profile, (profile) => profile.account, { cascade: ['insert', 'update'] }) profile: Relation<Profile>;
  @ManyToMany(() => Role, (role) => role.accounts, { cascade: ['insert'] })
  @JoinTable({ name: 'account_role' })
  roles: Role[];
}

@Entity()
export class Ticket extends Named {
  @DeleteDateColumn() deleted: Date;
  @OneToMany(() => Reply, (reply) => reply.ticket, { cascade: true }) replies: Relation<Reply>[];
}

@Entity()
export class Reply extends Named {
  @DeleteDateColumn() deleted: Date;
  @ManyToOne(() => Ticket, (ticket) => ticket.replies, { orphanedRowAction: 'soft-delete' }) ticket: Relation<Ticket>;
}

function treeOf(table: string, kind: Parameters<typeof Tree>[0]) {
  class Node extends Named {
    @TreeParent({ onDelete: 'CASCADE' }) parent: Node;
    @TreeChildren({ cascade: ['insert', 'update'] }) children: Node[];
  }
  Object.defineProperty(Node, 'name', { value: table });
  Entity(table)(Node);
  Tree(kind)(Node);
  return Node;
}

export const trees = [
  treeOf('category', 'closure-table'),
  treeOf('folder', 'materialized-path'),
  treeOf('chapter', 'nested-set'),
];

@Entity()
export class Audit {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
}

/** Each comes after those that it refers to. */
export const entities = [
  Customer,
  Product,
  Invoice,
  Item,
  Role,
  Team,
  Account,
  Profile,
  Ticket,
  Reply,
  ...trees,
  Audit,
];

/** Each table's columns. */
export const tables = new Map<any, Record<string, any>>([
  [Customer, { name: TextColumn() }],
  [Product, { name: TextColumn(), stock: NumberColumn() }],
  [Invoice, { name: TextColumn(), status: TextColumn(), customer: RelationColumn() }],
  [Item, { quantity: NumberColumn(), invoice: RelationColumn(), product: RelationColumn() }],
  [Role, { name: TextColumn(), accounts: RelationColumn() }],
  [Team, { name: TextColumn(), members: RelationColumn() }],
  [Account, { name: TextColumn(), team: RelationColumn(), roles: RelationColumn() }],
  [Ticket, { name: TextColumn(), replies: RelationColumn() }],
  ...trees.map((tree) => [tree, { name: TextColumn(), parent: RelationColumn() }] as const),
]);

/** TypeORM starts its subscribers together, and a connection runs one statement at a time. */
let lastAudit: Promise<unknown> = Promise.resolve();

export const auditor: EntitySubscriberInterface = {
  async afterUpdate({ entity, databaseEntity, metadata, updatedColumns, manager }) {
    if (!entity || ![Invoice, Product].includes(metadata.target as any)) return;
    const texts = updatedColumns.map(({ propertyName: name }) => `${name}: ${databaseEntity[name]} to ${entity[name]}`);
    const log = () => manager.insert(Audit, { text: texts.join(', ') });
    if (texts.length > 0) await (lastAudit = lastAudit.then(log, log));
  },
};

export const named = (...names: string[]) => names.map((name) => ({ name }));

export async function seed(manager: EntityManager) {
  const [acme] = await manager.save(Customer, named('Acme', 'Bolt'));
  const [pen, ink] = await manager.save(Product, named('Pen', 'Ink', 'Pad'));
  const item = (quantity: number, product: unknown) => ({ quantity, amount: quantity * 100, product }) as Item;
  await manager.save(Invoice, { name: 'A-1', total: 300, customer: acme, items: [item(1, pen), item(2, ink)] });
  await manager.save(Invoice, { name: 'A-2', total: 500, items: [item(5, pen)] });

  const [reader, editor] = await manager.save(Role, named('Reader', 'Editor', 'Admin'));
  const [team] = await manager.save(Team, named('Sales', 'Legal'));
  await manager.save(Account, { name: 'Ada', team, roles: [reader!, editor!], profile: { name: 'Countess' } });
  await manager.save(Account, { name: 'Bea', roles: [reader!] });

  await manager.save(Ticket, { name: 'Open', replies: named('Hello', 'Thanks') });
  const deleted = new Date('2020-02-02');
  await manager.save(Ticket, { name: 'Spam', deleted, replies: [{ name: 'Buy', deleted }] });
  await manager.save(Ticket, { name: 'Empty', deleted });

  for (const tree of trees) {
    for (const [name, parent] of [['Root'], ['Left', 1], ['Right', 1], ['Leaf', 2]] as const)
      await manager.save(tree, { name, ...(parent && { parent: { id: parent } }) });
  }
}
