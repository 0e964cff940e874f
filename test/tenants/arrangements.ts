// Each usual way of keeping tenants apart. The manual shows parts of this file.
import { type CallHandler, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule, type DataTablesModuleOptions } from 'nestjs-datatables';
import { from, lastValueFrom } from 'rxjs';
import { DataSource, type DataSourceOptions, type EntityManager } from 'typeorm';
import { type AppSetup, TestApp } from '../support/app.js';
import { type Engine, engines, servers } from '../support/engines.js';
import { OwnPgBouncer } from '../support/servers.js';
import { type Context, entities, NotesTable } from './notes.js';

export const TENANTS = ['north', 'south'];

/** Runs each request in the transaction that `begin` gives it. */
export function transactionPerRequest(
  begin: (request: any, work: (manager: EntityManager) => Promise<unknown>) => Promise<unknown>,
): NestInterceptor {
  return {
    intercept(context: ExecutionContext, next: CallHandler) {
      const request = context.switchToHttp().getRequest();
      return from(begin(request, (manager) => ((request.manager = manager), lastValueFrom(next.handle()))));
    },
  };
}

export const ofRequest: DataTablesModuleOptions = { managerFor: ({ request }: any) => request.manager };

/** Says what an app shows, and to whom. */
export interface Contents {
  readonly entities: any[];
  readonly providers: AppSetup['providers'];
  /** Names a user of each tenant. */
  readonly users: Record<string, string>;
  readonly table: string;
  /** Holds the condition of each database table's row security. */
  readonly policies: Record<string, string>;
}

export const OWN_ROWS = "tenant = current_setting('app.tenant', true)";

const NOTES: Contents = {
  entities,
  providers: [NotesTable],
  users: Object.fromEntries(TENANTS.map((tenant) => [tenant, tenant])),
  table: 'notes',
  policies: { note: OWN_ROWS, shelf: OWN_ROWS },
};

/** An app, with a way into each tenant's rows that does not pass through it. */
export class Site {
  readonly app = new TestApp();
  readonly managers: Record<string, EntityManager> = {};
  readonly endings: (() => unknown)[] = [];

  constructor(
    readonly engine: Engine,
    readonly contents = NOTES,
  ) {}

  get tenants() {
    return Object.keys(this.contents.users);
  }

  async database() {
    const database = await this.engine.create();
    this.endings.unshift(() => database.drop());
    return database;
  }

  async connect(options: object) {
    const source = await new DataSource({
      entities: this.contents.entities,
      ...options,
    } as DataSourceOptions).initialize();
    this.endings.unshift(() => source.destroy());
    return source;
  }

  /** The app's own data source has no tables, so a statement that strays there fails. */
  async start(setup: AppSetup) {
    this.endings.unshift(() => this.app.stop());
    const { entities, providers } = this.contents;
    await this.app.start(this.engine, { entities, providers, orm: { synchronize: false }, ...setup });
  }

  async stop() {
    for (const ending of this.endings) await ending();
  }
}

export async function withDataSources(site: Site, optionsOf: (tenant: string) => DataSourceOptions) {
  const { entities, table, users } = site.contents;
  const sources = new Map<string, Promise<DataSource>>();

  const tables = DataTablesModule.forRoot({
    async managerFor({ user: { tenant } }: Context) {
      if (!sources.has(tenant)) {
        const source = new DataSource(optionsOf(tenant)).initialize();
        sources.set(tenant, source);
        // If the database is down, the next request tries again.
        source.catch(() => sources.delete(tenant));
      }
      return (await sources.get(tenant)!).manager;
    },
  });

  site.endings.unshift(() => Promise.all([...sources.values()].map(async (source) => (await source).destroy())));
  await site.start({ root: ({ options }) => [TypeOrmModule.forRoot({ ...options, entities }), tables] });
  for (const tenant of site.tenants) {
    // This opens the tenant's data source, and stops short of the scope, whose table is not there yet.
    await site.app.http.get(`/datatables/${table}/options/none`).set('x-user', users[tenant]!).expect(404);
    const source = await sources.get(tenant)!;
    await source.synchronize();
    site.managers[tenant] = source.manager;
  }
}

async function databases(site: Site) {
  const { entities } = site.contents;
  const [first, second] = [await site.database(), await site.database()];
  await withDataSources(site, (tenant) => ({ ...(tenant === site.tenants[0] ? first : second).options, entities }));
}

async function withSchemas(site: Site) {
  const { url } = await site.database();
  const admin = await site.connect({ type: 'postgres', url });
  for (const tenant of site.tenants) await admin.query(`CREATE SCHEMA ${tenant}`);
  return url;
}

async function schemas(site: Site) {
  const url = await withSchemas(site);
  const { entities } = site.contents;
  const optionsOf = (tenant: string): DataSourceOptions => ({ type: 'postgres', url, schema: tenant, entities });
  await withDataSources(site, optionsOf);
}

/** The app acts as a role that row security binds. The tests' own connection is not bound. */
async function withPolicies(site: Site) {
  const { url } = await site.database();
  const admin = await site.connect({ type: 'postgres', url, synchronize: true });
  for (const [table, condition] of Object.entries(site.contents.policies))
    await admin.query(`ALTER TABLE ${table} ENABLE ROW LEVEL SECURITY; GRANT ALL ON ${table} TO pg_database_owner;
      CREATE POLICY own ON ${table} USING (${condition})`);
  await admin.query('GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO pg_database_owner');
  await admin.query(`ALTER DATABASE ${new URL(url!).pathname.slice(1)} SET role = pg_database_owner`);
  const unbound = await site.connect({ type: 'postgres', url, extra: { options: '-c role=none' } });
  for (const tenant of site.tenants) site.managers[tenant] = unbound.manager;
  return url!;
}

async function rowSecurity(site: Site) {
  const { entities } = site.contents;
  const direct = await withPolicies(site);
  const bouncer = new OwnPgBouncer();
  site.endings.unshift(() => bouncer.stop());
  const url = await bouncer.start(direct);

  const tables = DataTablesModule.forRoot({
    prepareTransaction: (manager, { user }: Context) =>
      manager.query(`SELECT set_config('app.tenant', $1, true)`, [user.tenant]),
  });

  await site.start({ root: () => [TypeOrmModule.forRoot({ type: 'postgres', url, entities }), tables] });
}

/** The pool has one connection, so a request that asked for a second would never get it. */
async function inRequestTransactions(site: Site, url: string, setting: string, options: DataTablesModuleOptions = {}) {
  const interceptor = transactionPerRequest(({ user }, work) =>
    site.app.db.transaction(async (manager) => {
      await manager.query('SELECT set_config($1, $2, true)', [setting, user.tenant]);
      return work(manager);
    }),
  );
  await site.start({
    orm: { url, poolSize: 1, synchronize: false },
    options: { ...ofRequest, ...options },
    configure: (nest) => nest.useGlobalInterceptors(interceptor),
  });
}

async function searchPaths(site: Site) {
  const url = await withSchemas(site);
  for (const schema of site.tenants)
    site.managers[schema] = (await site.connect({ type: 'postgres', url, schema, synchronize: true })).manager;
  await inRequestTransactions(site, url!, 'search_path');
}

async function ownRowSecurity(site: Site) {
  await inRequestTransactions(site, await withPolicies(site), 'app.tenant', {
    tenantKey: ({ user }: Context) => user.tenant,
  });
}

async function databaseTransactions(site: Site) {
  for (const tenant of site.tenants) {
    const { options } = await site.database();
    site.managers[tenant] = (await site.connect({ ...options, poolSize: 1, synchronize: true })).manager;
  }
  const interceptor = transactionPerRequest(({ user }, work) => site.managers[user.tenant]!.transaction(work));
  await site.start({
    adapter: 'fastify',
    options: { ...ofRequest, prepareTransaction: (manager) => manager.query('SELECT 1') },
    configure: (nest) => nest.useGlobalInterceptors(interceptor),
  });
}

const postgres = servers.filter(({ name }) => name === 'postgres');
const on = (where: Engine[], name: string, arrange: (site: Site) => Promise<void>) =>
  where.map((engine) => ({ engine, name, arrange }));

/** These are the three ways of keeping tenants apart. The others add a transaction of the app's own. */
export const mainArrangements = [
  ...on(postgres, 'a database for each tenant', databases),
  ...on(postgres, 'a schema for each tenant', schemas),
  ...on(process.env.TEST_PGBOUNCER ? postgres : [], 'row security behind PgBouncer', rowSecurity),
];

export const arrangements = [
  ...on(engines, 'a database for each tenant', databases),
  ...on(engines, 'a database for each tenant and a transaction for each request', databaseTransactions),
  ...on(postgres, 'a schema for each tenant', schemas),
  ...on(postgres, "a search path in the request's transaction", searchPaths),
  ...on(process.env.TEST_PGBOUNCER ? postgres : [], 'row security behind PgBouncer', rowSecurity),
  ...on(postgres, "row security in the request's transaction", ownRowSecurity),
];
