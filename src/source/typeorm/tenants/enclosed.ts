import type { QueryRunner } from 'typeorm';
import { depthOf, setDepth } from '../../../support/typeorm-internals.js';

/**
 * Runs `work` in a transaction, or in a savepoint if one is open. TypeORM's own would tell the subscribers of a commit,
 * though nothing has been committed. `onStuck` gets the work's error if the work could not be undone.
 */
export async function enclosed<Result>(
  runner: QueryRunner,
  work: () => Promise<Result>,
  onStuck: (cause: unknown) => void,
): Promise<Result> {
  const depth = depthOf(runner);
  const savepoint = `SAVEPOINT datatables_${depth}`;
  const [begin, keep, undo] =
    depth === 0 ? ['BEGIN', 'COMMIT', 'ROLLBACK'] : [savepoint, `RELEASE ${savepoint}`, `ROLLBACK TO ${savepoint}`];
  await runner.query(begin);
  setDepth(runner, depth + 1);
  try {
    const result = await work();
    await runner.query(keep);
    return result;
  } catch (error) {
    await runner.query(undo).then(
      // A savepoint that stays behind does no harm.
      () => depth > 0 && runner.query(keep).catch(() => undefined),
      () => onStuck(error),
    );
    throw error;
  } finally {
    setDepth(runner, depth);
  }
}
