import { MinLength } from 'class-validator';
import { Action, AsDataTable, ChoiceColumn, type DataTableSaveContext, TextColumn } from 'nestjs-datatables';
import { Agent } from './entities.js';
import { hashOf } from './passwords.js';
import { isLead, TenantTable } from './tenant-table.js';

@AsDataTable(Agent, {
  menu: { group: 'Help desk', icon: 'lock' },
  actions: [Action.create().setPermission(isLead), Action.edit().setPermission(isLead)],
})
export class AgentsTable extends TenantTable<Agent> {
  @TextColumn({ hideWhenUpdating: true }) login: string;
  @ChoiceColumn({ input: 'radio', choices: { agent: 'Agent', lead: 'Lead' } }) role: string;
  @TextColumn({ field: 'passwordHash', input: 'password', help: 'Twelve characters or more.' })
  @MinLength(12)
  password: string;

  override async beforeSave(agent: Agent, context: DataTableSaveContext<Agent>): Promise<void> {
    await super.beforeSave(agent, context);
    if (context.writeOnlyKeys.includes('password')) agent.passwordHash = await hashOf(agent.passwordHash);
  }
}
