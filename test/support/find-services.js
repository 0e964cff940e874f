// Decides once which servers the tests can use. A server that is named but unusable is an error, never a skip.
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import mysql from 'mysql2/promise';
import pg from 'pg';

async function pingPostgres(connectionString) {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 3000 });
  await client.connect();
  await client.end();
}

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const folders = [
  ...(process.env.PATH ?? '').split(delimiter),
  ...(existsSync(DEBIAN_POSTGRES)
    ? readdirSync(DEBIAN_POSTGRES).map((version) => join(DEBIAN_POSTGRES, version, 'bin'))
    : []),
];

const program = (...names) => names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);

function mustExist(path) {
  if (!existsSync(path ?? '')) throw new Error('not found');
}

const SERVICES = [
  [
    'MariaDB',
    'TEST_MARIADB_URL',
    'mysql://root@127.0.0.1:3306/information_schema',
    async (url) => (await mysql.createConnection(url)).end(),
  ],
  ['PostgreSQL', 'TEST_POSTGRES_URL', 'postgres://postgres@127.0.0.1:5432/postgres', pingPostgres],
  ['Chromium', 'TEST_CHROMIUM', program('chromium', 'chromium-browser', 'google-chrome'), mustExist],
  ['LibreOffice', 'TEST_SOFFICE', program('soffice'), mustExist],
  // These tests start servers of their own, to stop them or hold them back.
  ['PgBouncer', 'TEST_PGBOUNCER', program('pgbouncer'), mustExist],
  ['Redis', 'TEST_REDIS_SERVER', program('redis-server'), mustExist],
  [
    'a PostgreSQL replica',
    'TEST_POSTGRES_BIN',
    folders.find((folder) => ['initdb', 'pg_ctl', 'pg_basebackup'].every((name) => existsSync(join(folder, name)))),
    mustExist,
  ],
];

export default async function findServices() {
  const leftOut = [];
  for (const [name, variable, usual, ping] of SERVICES) {
    const given = process.env[variable];
    try {
      if (given === 'off') throw new Error('turned off');
      await ping(given || usual);
      process.env[variable] = given || usual;
    } catch (error) {
      const reason = `${name} (${error.message || error.code}; set ${variable})`;
      if (process.env.TEST_REQUIRE_ALL || (given && given !== 'off'))
        throw new Error(`Cannot use ${reason}.`, { cause: error });
      delete process.env[variable];
      leftOut.push(reason);
    }
  }
  globalThis.servicesLeftOut = leftOut;
}
