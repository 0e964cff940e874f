import {
  Action,
  AsDataTable,
  type DataTableContext,
  type DataTableHooks,
  DateColumn,
  HtmlColumn,
  RelationColumn,
  TextColumn,
} from 'nestjs-datatables';
import type { SelectQueryBuilder } from 'typeorm';
import { Note, type User } from './entities.js';

@AsDataTable(Note, { actions: [Action.create(), Action.detail(), Action.edit(), Action.delete().askConfirmation()] })
export class NotesTable implements DataTableHooks<Note, User> {
  @TextColumn() title: string;
  @HtmlColumn() body: string;
  @RelationColumn({ label: 'login', readOnly: true }) owner: User;
  @DateColumn({ title: 'Created' }) createdAt: Date;

  /** Admins see every note, the others their own. */
  scope(query: SelectQueryBuilder<Note>, { user }: DataTableContext<User>): void {
    if (user.role !== 'admin') query.where(`${query.alias}.owner = :id`, { id: user.id });
  }

  can(action: string, _note: Note, { user }: DataTableContext<User>): boolean {
    return action === 'detail' || user.role !== 'viewer';
  }

  beforeSave(note: Note, { user }: DataTableContext<User>): void {
    note.owner ??= user;
  }
}
