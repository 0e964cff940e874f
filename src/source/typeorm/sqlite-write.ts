// A table's write on SQLite's one connection, together with the statements that the app sends from inside it.
import type { QueryRunner } from 'typeorm';
import { log } from '../../support/log.js';
import { answerForTransaction, around, depthOf, type Method } from '../../support/typeorm-internals.js';
import { isAwaitedByWrite } from './awaited-by-write.js';

export const RUNNER_CALLS = ['query', 'startTransaction', 'commitTransaction', 'rollbackTransaction'] as const;
export type RunnerCall = (typeof RUNNER_CALLS)[number];

const HOOK_CHANGES_UNDONE =
  "A table's rollback on SQLite has also undone what its hook wrote through an injected repository. If that is what you want, write through context.manager.";

export function onlyReads(text: unknown): boolean {
  const statement = String(text);
  if (/^\s*WITH\b/i.test(statement)) return !/\b(INSERT|UPDATE|DELETE|REPLACE\s+INTO)\b/i.test(statement);
  return /^\s*SELECT\b/i.test(statement);
}

const changesRows = (text: unknown): boolean =>
  !onlyReads(text) && !/^\s*(BEGIN|COMMIT|END|SAVEPOINT|RELEASE|ROLLBACK|PRAGMA)\b/i.test(String(text));

export function send(runner: QueryRunner, call: RunnerCall, given: unknown[]): Promise<unknown> {
  return (runner[call] as Method).apply(runner, given);
}

/** A statement of the app's that has changed rows inside the write's transaction. */
interface AppChange {
  readonly given: unknown[];
  readonly succeeded: Promise<boolean>;
  /** The write was waiting for it, so it is a hook's own. Any other may be the work of another request. */
  isHooksOwn: boolean;
}

/** A write has a runner of its own, so that the app never sees its transaction or its manager. */
export class SqliteWrite {
  /** Set once the hooks have ended, and only the commit or the rollback is left. */
  isEnding = false;
  /** The number of statements that have changed rows through the write's own runner. */
  private ownChanges = 0;
  /** A write inside another shares this list with it, because either may roll them back. */
  private readonly appChanges: AppChange[];
  /** Counts, for each savepoint, the app's changes that came before it. */
  private readonly savepoints = new Map<string, number>();
  /** The transactions that the app has open inside the write, each with the counts of changes at its start. */
  private readonly appTransactions: { ownChanges: number; appChanges: number }[] = [];
  /** Set when the app has rolled back some of our changes, after which the write must not commit. */
  private loss?: Error;
  private successor?: QueryRunner;

  constructor(
    readonly runner: QueryRunner,
    outer: SqliteWrite | undefined,
    onStatement: () => void,
  ) {
    this.appChanges = outer?.appChanges ?? [];
    around(runner, 'query', (plain, text, ...rest) => this.query(plain, String(text), rest).finally(onStatement));
    answerForTransaction(runner, () => this.successor);
    for (const call of RUNNER_CALLS)
      around(runner, call, (plain, ...given) => (this.successor ? send(this.successor, call, given) : plain(...given)));
  }

  /** Entities keep their runner for lazy relations. After the write, it passes their calls on to the app's runner. */
  handOver(appRunner: QueryRunner): void {
    this.successor = appRunner;
  }

  get isOpen(): boolean {
    return !this.successor && depthOf(this.runner) > 0;
  }

  get hasAppTransaction(): boolean {
    return this.appTransactions.length > 0;
  }

  /** Runs a call of the app's inside the write. A transaction of the app's becomes a savepoint. */
  async join(call: RunnerCall, given: unknown[]): Promise<unknown> {
    const { appTransactions, appChanges, ownChanges, runner } = this;
    if (!this.isOpen) {
      // The rest of the app's transaction would otherwise be committed without its start.
      if (call === 'startTransaction') appTransactions.push({ ownChanges, appChanges: appChanges.length });
      if (call === 'rollbackTransaction') return void appTransactions.pop();
      throw new Error('This transaction began in a hook of a table and stayed open too long, so it was rolled back.');
    }
    if (call === 'query') return this.joinStatement(given);
    if (call === 'startTransaction') {
      appTransactions.push({ ownChanges, appChanges: appChanges.length });
      return send(runner, call, given).catch((error: unknown) => {
        appTransactions.pop();
        throw error;
      });
    }
    const start = appTransactions.at(-1);
    if (!start) throw new Error('A hook of a table cannot end a transaction that it has not begun.');
    if (call === 'commitTransaction') return send(runner, call, given).then(() => void appTransactions.pop());
    if (start.ownChanges !== ownChanges)
      this.loss = new Error("A transaction that a hook began has rolled back a part of the table's write. Await it.");
    appChanges.splice(start.appChanges);
    return send(runner, call, given).finally(() => appTransactions.pop());
  }

  private async joinStatement(given: unknown[]): Promise<unknown> {
    const { ownChanges } = this;
    const result = send(this.runner, 'query', given);
    // The runner has just counted this statement as one of ours.
    this.ownChanges = ownChanges;
    if (!changesRows(given[0])) return result;
    const succeeded = Promise.allSettled([result]).then(([{ status }]) => status === 'fulfilled');
    const change = { given, succeeded, isHooksOwn: false };
    this.appChanges.push(change);
    change.isHooksOwn = await isAwaitedByWrite();
    return result;
  }

  private async query(plain: Method, text: string, rest: unknown[]): Promise<unknown> {
    const rollback = /^\s*ROLLBACK\b(?:.*\bTO\s+(?:SAVEPOINT\s+)?(\w+))?/i.exec(text);
    if (rollback) {
      const [, savepoint = ''] = rollback;
      // The app's open transaction fails with the write, and must not be left half done.
      const [unfinished] = this.isEnding ? this.appTransactions : [];
      for (const { given } of unfinished ? this.appChanges.splice(unfinished.appChanges) : [])
        log.error(`A transaction that a hook left open on SQLite was rolled back, with: ${String(given[0])}`);
      const undone = this.appChanges.splice(this.savepoints.get(savepoint) ?? 0);
      const kept = undone.filter(({ isHooksOwn }) => !isHooksOwn);
      // They stay in the list, because the rollback of an enclosing transaction would undo them once more.
      this.appChanges.push(...kept);
      const result = await plain(text, ...rest);
      if (kept.length < undone.length) log.warn(HOOK_CHANGES_UNDONE);
      await restore(kept, plain);
      return result;
    }
    if (this.loss) throw this.loss;
    const savepoint = /^\s*SAVEPOINT\s+(\w+)/i.exec(text)?.[1];
    if (savepoint) this.savepoints.set(savepoint, this.appChanges.length);
    if (changesRows(text)) this.ownChanges++;
    return plain(text, ...rest);
  }
}

/** The app has been told that these changes were made, so they are made again after a rollback of ours. */
async function restore(changes: readonly AppChange[], query: Method): Promise<void> {
  for (const { given, succeeded } of changes) {
    if (!(await succeeded)) continue;
    const undone = `A table's rollback on SQLite has undone a statement of the app's (${String(given[0])})`;
    await query(...given).then(
      () => log.warn(`${undone}, so it was run again. A key that it generates may have changed.`),
      (error: unknown) => log.error(`${undone}, and it is lost, because running it again failed: ${String(error)}`),
    );
  }
}
