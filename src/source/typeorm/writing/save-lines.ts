// Holds the steps of a save that only lines need.
import type { EntityRelation } from '../../../definition/storage.js';
import { noteAttempt } from '../../attempted-row.js';
import { driverError } from '../failures.js';
import type { Events } from './events.js';
import { memberIdentity } from './keys.js';
import { Removal } from './remove.js';
import type { Statements } from './statements.js';
import type { TrackedRow } from './tracked-row.js';
import type { Tracker } from './tracker.js';

/** Deletes the lines that a form has dropped from these relations, unless a hook has put them back. */
export async function removeDroppedLines(
  tracker: Tracker,
  events: Events,
  parent: TrackedRow,
  edited: Iterable<readonly [EntityRelation, readonly TrackedRow[]]>,
): Promise<void> {
  for (const [relation, dropped] of edited) {
    const kept = new Set(parent.members(relation));
    const going = dropped.filter(({ entity, baseline }) => baseline && !kept.has(entity));
    if (going.length === 0) continue;
    const isSoft = going[0]!.metadata.deleteDateColumn && relation.inverseRelation?.orphanedRowAction !== 'delete';
    const gone = new Set(going.map(({ entity }) => memberIdentity(relation, entity)));
    await new Removal(tracker, events, isSoft ? 'SoftRemove' : 'Remove').runUnder(parent, going);
    const before = [...(parent.baseline!.relations.get(relation) ?? [])];
    parent.noteStored(new Map(), [
      [relation, before.flatMap(([identity, member]) => (gone.has(identity) ? [] : [member]))],
    ]);
  }
}

/** Gives the database's refusal of a value, after undoing the work. Any other failure is thrown. */
async function refusalOf({ manager, database }: Statements, work: () => Promise<void>): Promise<Error | undefined> {
  let refusal: Error | undefined;
  await manager.query('SAVEPOINT datatables_lines');
  try {
    await work();
  } catch (error) {
    const cause = driverError(error);
    const failure = cause && database.dialect.classify(cause);
    if (!cause || failure === 'busy' || failure === 'conflict' || failure === 'too-costly') throw error;
    // Without the savepoint the transaction is lost, and nothing more may be written.
    await manager.query('ROLLBACK TO SAVEPOINT datatables_lines').catch(() => Promise.reject(error as Error));
    refusal = error as Error;
  }
  await manager.query('RELEASE SAVEPOINT datatables_lines');
  return refusal;
}

/**
 * The database does not say which row of a statement it has refused, so refused lines are written again one by one.
 * A stored line gets further turns, since another may yet give up the unique value that it wants.
 */
export async function writeNamingLines<Item extends { readonly row: TrackedRow }>(
  statements: Statements,
  items: readonly Item[],
  write: (items: readonly Item[]) => Promise<void>,
): Promise<void> {
  if (!items.some(({ row }) => row.line)) return write(items);
  if (!(await refusalOf(statements, () => write(items)))) return;
  for (let left = items; left.length > 0;) {
    const refused: [Item, Error][] = [];
    for (const item of left) {
      const refusal = await refusalOf(statements, () => write([item]));
      if (refusal) refused.push([item, refusal]);
      if (refusal && !item.row.baseline) break;
    }
    const [first, refusal] = refused[0] ?? [];
    if (first && (refused.length === left.length || !first.row.baseline)) {
      noteAttempt(refusal, { entity: first.row.entity, line: first.row.line });
      throw refusal!;
    }
    left = refused.map(([item]) => item).reverse();
  }
}
