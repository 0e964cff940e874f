import { AsDataTable, DateColumn, TextColumn } from 'nestjs-datatables';
import type { SelectQueryBuilder } from 'typeorm';
import { AuditEntry } from './entities.js';
import { type Caller, isLead, ownTenant } from './tenant-table.js';

@AsDataTable(AuditEntry, {
  title: 'Audit log',
  menu: { group: 'Help desk', icon: 'clock' },
  defaultOrder: [['createdAt', 'desc']],
})
export class AuditTable {
  @DateColumn({ title: 'When' }) createdAt: Date;
  @TextColumn({ title: 'Who' }) login: string;
  @TextColumn() record: string;
  @TextColumn() field: string;
  @TextColumn() before: string;
  @TextColumn() after: string;

  /** It holds values that agents may not see, so they get no rows. */
  scope(query: SelectQueryBuilder<AuditEntry>, caller: Caller): boolean {
    ownTenant(query, caller);
    return isLead(caller);
  }
}
