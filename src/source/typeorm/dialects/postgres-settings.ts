import type { QueryRunner } from 'typeorm';
import { connectionOf } from '../../../support/typeorm-internals.js';
import type { Select } from './dialect.js';

type Settings = Readonly<Record<string, string | number>>;

const setting = (settings: Settings): string =>
  Object.entries(settings)
    .map(([name, value]) => `SET LOCAL ${name} = ${typeof value === 'number' ? value : `'${value}'`}`)
    .join('; ');

const SEARCHES_TEXT = / ~ \$\d/;
const ASKS_EACH_ROW = /EXISTS \(|\(SELECT 1 FROM [^]*\(SELECT 1 FROM /;

/**
 * The planner prices a subquery as if it ran for every row. A search with some then passes the cost at which the server
 * compiles it, and that takes up to seconds for a statement that runs in milliseconds.
 */
function isCompiledInVain(text: string): boolean {
  return SEARCHES_TEXT.test(text) && ASKS_EACH_ROW.test(text);
}

/** A transaction that was begun as text is unknown to TypeORM, and `withSettings` would commit it. */
function isInUnknownTransaction(runner: QueryRunner): boolean {
  const client = connectionOf(runner) as { getTransactionStatus?: () => string | null } | undefined;
  return !runner.isTransactionActive && client?.getTransactionStatus?.() === 'T';
}

/** Gives the settings that a statement needs. Most need none, which spares two round trips. */
export function settingsFor(runner: QueryRunner, { text, timeoutMs }: Select): Settings {
  return {
    ...(timeoutMs && { statement_timeout: timeoutMs }),
    ...(isCompiledInVain(text) && !isInUnknownTransaction(runner) && { jit: 'off' }),
  };
}

/**
 * Applies settings to `work` alone. Outside a transaction it gets one, or they would stay on the pooled connection.
 * Inside one they are put back, since they would outlast a savepoint. After a failure, the caller's rollback does that.
 */
export async function withSettings<Result>(
  runner: QueryRunner,
  settings: Settings,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!runner.isTransactionActive) {
    await runner.query(`BEGIN; ${setting(settings)}`);
    return work().finally(() => runner.query('COMMIT'));
  }
  const current = Object.keys(settings).map((name) => `current_setting('${name}') AS ${name}`);
  const [usual] = (await runner.query(`SELECT ${current.join(', ')}`)) as [Settings];
  await runner.query(setting(settings));
  const result = await work();
  await runner.query(setting(usual));
  return result;
}
