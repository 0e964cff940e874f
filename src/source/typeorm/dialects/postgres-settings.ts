import type { QueryRunner } from 'typeorm';

type Settings = Readonly<Record<string, string | number>>;

const setting = (settings: Settings): string =>
  Object.entries(settings)
    .map(([name, value]) => `SET LOCAL ${name} = ${typeof value === 'number' ? value : `'${value}'`}`)
    .join('; ');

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
