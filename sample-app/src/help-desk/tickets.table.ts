import { IsOptional, MinLength } from 'class-validator';
import {
  Action,
  AsDataTable,
  ChoiceColumn,
  DateColumn,
  MoneyColumn,
  NumberColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import { type Agent, type Customer, Reply, Ticket } from './entities.js';
import { type Caller, isLead, ownTenant, TenantTable } from './tenant-table.js';

class Closing {
  @TextColumn({ input: 'textarea', help: 'It is kept as the last reply.' }) @MinLength(5) reason: string;
  @RelationColumn({ title: 'Hand over to', label: 'login', offer: ownTenant }) @IsOptional() assignee?: Agent;
}

const close = Action.custom<Ticket, Closing>('close', async (ticket, { input, manager, user }) => {
  await manager.save(Object.assign(ticket, { status: 'closed', assignee: input.assignee ?? ticket.assignee }));
  await manager.insert(Reply, { ticket, tenant: ticket.tenant, author: user as Agent, text: input.reason });
});

@AsDataTable(Ticket, {
  menu: { group: 'Help desk', icon: 'envelope' },
  rowLabel: 'subject',
  live: true,
  pageSize: 20,
  defaultOrder: [['id', 'desc']],
  views: [
    { name: 'open', default: true, query: { filter: { status: { ne: 'closed' } }, sort: 'dueOn.asc' } },
    { name: 'mine', where: (query, { user }: Caller) => query.where({ assignee: { id: user.id } }) },
    { name: 'unassigned', query: { filter: { assignee: { null: true } } } },
  ],
  actions: [
    Action.create(),
    Action.detail().showTable('replies', (row) => ({ ticket: row.DT_RowId })),
    Action.edit().bulk(),
    close
      .withInput(Closing)
      .setIcon('check-circle')
      .displayIf((ticket: Ticket) => ticket.status !== 'closed')
      .bulk(),
    Action.delete().askConfirmation().bulk(),
    Action.restore().bulk(),
    Action.purge().setPermission(isLead).bulk(),
  ],
})
export class TicketsTable extends TenantTable<Ticket> {
  @NumberColumn({ title: 'No.', hideWhenUpdating: true }) id: number;
  @TextColumn({ editInPlace: true, placeholder: 'What is wrong, in one line' }) @MinLength(3) subject: string;
  @TextColumn({ formOnly: true }) description: string;
  @RelationColumn({ offer: ownTenant }) customer: Customer;
  @ChoiceColumn({
    section: 'Handling',
    editInPlace: true,
    choices: {
      open: { label: 'Open', badge: 'primary' },
      waiting: { label: 'Waiting', badge: 'warning' },
      closed: { label: 'Closed', badge: 'secondary' },
    },
  })
  status: string;
  @ChoiceColumn({
    section: 'Handling',
    input: 'radio',
    choices: { low: 'Low', normal: 'Normal', urgent: { label: 'Urgent', badge: 'danger' } },
  })
  priority: string;
  @RelationColumn({ section: 'Handling', editInPlace: true, label: 'login', offer: ownTenant }) assignee: Agent;
  @DateColumn({ section: 'Handling', editInPlace: true, nulls: 'last' }) dueOn: string;
  @MoneyColumn({
    section: 'Billing',
    field: 'feeCents',
    minorUnits: true,
    currency: 'EUR',
    summary: 'sum',
    editInPlace: true,
    help: 'Only a lead can set it.',
    readOnly: (caller: Caller) => !isLead(caller),
  })
  fee: string;
  @NumberColumn({ field: 'replies', aggregate: 'count' }) replies: number;
}
