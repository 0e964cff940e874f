// Decides which requests reach the soft-deleted rows.
import type { ActionSettings } from '../declare/action.js';
import { isTrashAction } from '../definition/resolve-actions.js';
import { badRequest, quoted } from '../support/errors.js';
import { coded } from '../support/message.js';
import { type Parameter, textOf } from './parameters.js';

/** A list shows the trash if it asks to, and if one of the caller's `actions` works there. */
export function listsTrash(asked: Parameter | undefined, actions: readonly ActionSettings[]): boolean {
  const wanted = textOf(asked, '_trashed');
  if (wanted === '') return false;
  if (wanted !== 'only') throw badRequest(`The parameter "_trashed" must be "only", not ${quoted(wanted)}.`);
  if (!actions.some(isTrashAction)) throw badRequest('This table has no trash.');
  return true;
}

/** Whatever the request says, restoring and purging work in the trash, and other actions never do. */
export function worksInTrash(action: ActionSettings | undefined): boolean {
  return action !== undefined && isTrashAction(action);
}

/** A bulk action would otherwise run on live rows that match a query which was meant for the trash. */
export function checkSelectsTrash(asked: Parameter | undefined, action: ActionSettings): void {
  if (textOf(asked, '_trashed') !== '' && !worksInTrash(action)) throw badRequest(coded('notInTrash'));
}
