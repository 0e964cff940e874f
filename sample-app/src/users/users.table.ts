import {
  Action,
  AsDataTable,
  ChoiceColumn,
  type DataTableContext,
  type DataTableHooks,
  EmailColumn,
  TextColumn,
} from 'nestjs-datatables';
import { User } from './entities.js';

const isAdmin = ({ user }: DataTableContext<User>): boolean => user.role === 'admin';

@AsDataTable(User, { actions: [Action.create(), Action.edit(), Action.delete().askConfirmation()] })
export class UsersTable implements DataTableHooks<User, User> {
  @TextColumn({ hideWhenUpdating: true }) login: string;
  @EmailColumn({ title: 'E-mail', permission: isAdmin }) email: string;
  @ChoiceColumn({ choices: { admin: 'Admin', editor: 'Editor', viewer: 'Viewer' } }) role: string;

  /** Only admins manage accounts, and not their own. */
  can(_action: string, account: User, context: DataTableContext<User>): boolean {
    return isAdmin(context) && account.id !== context.user.id;
  }
}
