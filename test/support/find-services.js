// Decides once which servers the tests can use. A server that is named but unusable is an error, never a skip.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import mysql from 'mysql2/promise';
import pg from 'pg';

async function pingRedis(url) {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port || 6379), hostname);
  await once(socket, 'connect');
  socket.destroy();
}

async function pingPostgres(connectionString) {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 3000 });
  await client.connect();
  await client.end();
}

const browserOnPath = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

const SERVICES = [
  [
    'MariaDB',
    'TEST_MARIADB_URL',
    'mysql://root@127.0.0.1:3306/information_schema',
    async (url) => (await mysql.createConnection(url)).end(),
  ],
  ['PostgreSQL', 'TEST_POSTGRES_URL', 'postgres://postgres@127.0.0.1:5432/postgres', pingPostgres],
  ['Redis', 'TEST_REDIS_URL', 'redis://127.0.0.1:6379', pingRedis],
  [
    'Chromium',
    'TEST_CHROMIUM',
    browserOnPath,
    async (path) => existsSync(path ?? '') || Promise.reject(new Error('not found')),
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
