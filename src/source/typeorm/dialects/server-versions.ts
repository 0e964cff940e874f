// These are the oldest servers that take our statements. README.md and docs/platforms.md name the same ones.
const OLDEST = { MariaDB: '10.5', MySQL: '8.0.28', PostgreSQL: '13' };

function tooOld(product: keyof typeof OLDEST, version: string | undefined): string | undefined {
  const oldest = OLDEST[product];
  if (!version || version.localeCompare(oldest, 'en', { numeric: true }) >= 0) return undefined;
  return `The database server is ${product} ${version}, which is too old: some reads and writes will fail. Upgrade it to ${product} ${oldest} or later.`;
}

function unsupported(banner: string): string {
  return `The database server is "${banner}", which is not supported: some reads and writes may fail. Use MariaDB, MySQL, PostgreSQL or SQLite.`;
}

/** Either server may be behind either driver name. A proxy may put `5.5.5-` before MariaDB's version. */
export function mysqlProblem(banner: string): string | undefined {
  if (/TiDB|Vitess/i.test(banner)) return unsupported(banner);
  const [, version] = /^(?:5\.5\.5-(?=\d))?(\d+(?:\.\d+)*)/.exec(banner) ?? [];
  return tooOld(/MariaDB/i.test(banner) ? 'MariaDB' : 'MySQL', version);
}

export function postgresProblem(banner: string): string | undefined {
  if (/CockroachDB|Redshift/i.test(banner)) return unsupported(banner);
  return tooOld('PostgreSQL', /^PostgreSQL (\d+(?:\.\d+)*)/.exec(banner)?.[1]);
}
