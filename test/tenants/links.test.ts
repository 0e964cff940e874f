import { UseInterceptors } from '@nestjs/common';
import { Action, AsDataTable, RelationColumn, TextColumn } from 'nestjs-datatables';
import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { useApp } from '../support/app.js';
import { sqljs } from '../support/engines.js';
import { ofRequest, transactionPerRequest } from './arrangements.js';

@Entity()
class Customer {
  @PrimaryGeneratedColumn() id: number;
  @Column() name: string;
}

@Entity()
class Invoice {
  @PrimaryGeneratedColumn() id: number;
  @ManyToOne(() => Customer) customer: Customer;
}

@UseInterceptors(transactionPerRequest((_, work) => app.db.transaction(work)))
@AsDataTable(Customer, { name: 'customers', managerFor: ofRequest.managerFor, actions: [Action.create()] })
class CustomersTable {
  @TextColumn() name: string;
}

@AsDataTable(Invoice, { name: 'invoices', actions: [Action.create()] })
class InvoicesTable {
  @RelationColumn({ table: 'customers' }) customer: Customer;
}

const app = useApp(sqljs, { entities: [Customer, Invoice], providers: [CustomersTable, InvoicesTable] });

it('a table links to one whose manager comes from an interceptor of its own', async () => {
  const get = async (path: string) => (await app.http.get(`/datatables/invoices/${path}`).expect(200)).text;
  expect(await get('config')).toContain('/datatables/customers/page');
  expect(await get('create-form')).not.toContain('/datatables/customers/create-form');
});
