import { DataSource, type DataSourceOptions, type Logger } from 'typeorm';

export interface Engine {
  readonly name: 'mariadb' | 'postgres';
  readonly url: string;
  /** A table of the numbers `first` to `last`, in a column `n`. */
  series(first: number, last: number): string;
  /** Rewrites SQL that is written with double-quoted names. */
  sql(text: string): string;
  secondsAfter2020(seconds: string): string;
  readonly like: string;
  readonly settings: string;
}

const ALL: Engine[] = [
  {
    name: 'mariadb',
    url: process.env.BENCH_MARIADB_URL ?? 'mysql://root@127.0.0.1:3306/information_schema',
    series: (first, last) => `(SELECT seq AS n FROM seq_${first}_to_${last}) numbers`,
    sql: (text) => text.replaceAll('"', '`'),
    secondsAfter2020: (seconds) => `TIMESTAMP '2020-01-01 00:00:00' + INTERVAL (${seconds}) SECOND`,
    like: 'LIKE',
    settings: "SELECT CONCAT(VERSION(), ', buffer pool ', @@innodb_buffer_pool_size DIV 1048576, ' MB') AS text",
  },
  {
    name: 'postgres',
    url: process.env.BENCH_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres',
    series: (first, last) => `generate_series(${first}::bigint, ${last}) n`,
    sql: (text) => text,
    secondsAfter2020: (seconds) => `TIMESTAMP '2020-01-01 00:00:00' + (${seconds}) * INTERVAL '1 second'`,
    like: 'ILIKE',
    settings:
      "SELECT current_setting('server_version') || ', shared buffers ' || current_setting('shared_buffers') AS text",
  },
];

export function enginesNamed(names: string): Engine[] {
  return names.split(',').map((name) => {
    const engine = ALL.find((candidate) => candidate.name === name);
    if (!engine) throw new Error(`There is no engine "${name}". Use mariadb, postgres or both.`);
    return engine;
  });
}

/** Makes the database if it is missing, and keeps it for the next run. */
export async function databaseOn(engine: Engine, suffix: string): Promise<DataSourceOptions> {
  const database = `${process.env.BENCH_PREFIX ?? 'datatables_bench'}_${suffix}`;
  const admin = await new DataSource({ type: engine.name, url: engine.url }).initialize();
  const runner = admin.createQueryRunner();
  const list =
    engine.name === 'mariadb'
      ? 'SELECT schema_name AS name FROM information_schema.schemata'
      : 'SELECT datname AS name FROM pg_database';
  const existing = await admin.query<{ name: string }[]>(list);
  if (existing.every(({ name }) => name !== database)) await runner.createDatabase(database);
  await runner.release();
  await admin.destroy();
  return { type: engine.name, url: new URL(`/${database}`, engine.url).href };
}

export class StatementCounter implements Logger {
  count = 0;

  logQuery(query: string): void {
    this.count++;
    if (process.env.BENCH_SQL) console.log(query);
  }

  logQueryError(): void {}
  logQuerySlow(): void {}
  logSchemaBuild(): void {}
  logMigration(): void {}
  log(): void {}
}
