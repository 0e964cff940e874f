import { NotFoundException } from '@nestjs/common';
import { IsNotEmpty } from 'class-validator';
import {
  Action,
  AsDataTable,
  type DataTableSaveContext,
  DateColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { SelectQueryBuilder } from 'typeorm';
import { type Agent, Reply, Ticket } from './entities.js';
import { type Caller, TenantTable } from './tenant-table.js';

const ticketOf = ({ params }: Caller): number => Math.trunc(Number(params.ticket)) || 0;

/** Shown inside a ticket, which passes its id as the parameter `ticket`. */
@AsDataTable(Reply, {
  menu: false,
  defaultOrder: [['createdAt', 'asc']],
  actions: [
    Action.create('Reply'),
    Action.edit().displayIf((reply: Reply, { user }: Caller) => reply.author.id === user.id),
  ],
})
export class RepliesTable extends TenantTable<Reply> {
  @TextColumn() @IsNotEmpty() text: string;
  @RelationColumn({ label: 'login', readOnly: true }) author: Agent;
  @DateColumn({ title: 'Written', hideWhenUpdating: true }) createdAt: Date;

  override scope(query: SelectQueryBuilder<Reply>, caller: Caller): void {
    query.where({ tenant: caller.user.tenant, ticket: { id: ticketOf(caller) } });
  }

  override async beforeSave(reply: Reply, context: DataTableSaveContext<Agent>): Promise<void> {
    const { user, manager } = context;
    const ticket = await manager.findOneBy(Ticket, { id: ticketOf(context), tenant: user.tenant });
    if (!ticket) throw new NotFoundException('There is no such ticket.');
    Object.assign(reply, { ticket, tenant: user.tenant, author: user });
  }
}
