import type { INestApplication, ModuleMetadata } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataTablesModule, type DataTablesModuleOptions } from 'nestjs-datatables';
import supertest from 'supertest';
import { DataSource, type DataSourceOptions } from 'typeorm';
import type { Engine, TestDatabase } from './engines.js';
import { thorough } from './thorough.js';

export type Adapter = 'express' | 'fastify';
export const adapters: Adapter[] = thorough ? ['express', 'fastify'] : ['express'];

/** What TypeORM does with `where: { x: undefined }`: `ignore` or `throw`. Each major version has its own default. */
const { TEST_UNDEFINED } = process.env;
const undefinedConditions = TEST_UNDEFINED && {
  invalidWhereValuesBehavior: { undefined: TEST_UNDEFINED, null: TEST_UNDEFINED },
};

export interface AppSetup extends ModuleMetadata {
  entities?: any[];
  options?: DataTablesModuleOptions;
  orm?: Partial<DataSourceOptions>;
  adapter?: Adapter;
  trustProxy?: boolean | string;
  /** Replaces the usual imports, for a module that brings its own database. */
  root?: (database: TestDatabase) => ModuleMetadata['imports'];
  configure?: (app: INestApplication) => unknown;
  seed?: (dataSource: DataSource) => Promise<unknown>;
}

/** A real Nest app on a database of its own, listening on loopback. */
export class TestApp {
  nest: INestApplication;
  db: DataSource;
  url: string;
  http: ReturnType<typeof supertest>;
  database: TestDatabase;

  async start(engine: Engine, setup: AppSetup) {
    const {
      entities = [],
      options,
      orm,
      adapter,
      trustProxy,
      root,
      configure,
      seed,
      imports = [],
      ...metadata
    } = setup;
    this.database = await engine.create();
    const connection = {
      ...this.database.options,
      ...undefinedConditions,
      entities,
      synchronize: true,
      retryAttempts: 0,
      ...orm,
    };
    const base = root?.(this.database) ?? [TypeOrmModule.forRoot(connection as any), DataTablesModule.forRoot(options)];
    const module = await Test.createTestingModule({ imports: [...base, ...imports], ...metadata }).compile();
    const logger = process.env.TEST_LOG ? undefined : false;
    this.nest =
      adapter === 'fastify'
        ? module.createNestApplication(new (await import('@nestjs/platform-fastify')).FastifyAdapter({ trustProxy }), {
            logger,
          })
        : module.createNestApplication({ logger });
    if (trustProxy && adapter !== 'fastify') this.nest.getHttpAdapter().getInstance().set('trust proxy', trustProxy);
    await configure?.(this.nest);
    await this.nest.listen(0, '127.0.0.1');
    this.url = await this.nest.getUrl();
    this.http = supertest(this.url);
    this.db = module.get(DataSource);
    await seed?.(this.db);
    return this;
  }

  async stop() {
    await this.nest?.close();
    await this.database?.drop();
  }

  /** The body of a list request that must succeed. */
  async list(table: string, query: string | object = {}) {
    const response = await this.http.get(`/datatables/${table}`).query(query);
    if (response.status !== 200) throw new Error(`${response.status}: ${response.text}`);
    return response.body;
  }

  /** One column of a list's rows. */
  async column(table: string, key: string, query: string | object = {}) {
    return (await this.list(table, query)).data.map((row: any) => row[key]);
  }
}

/** An app for the enclosing `describe`. */
export function useApp(engine: Engine, setup: AppSetup): TestApp {
  const app = new TestApp();
  beforeAll(() => app.start(engine, setup));
  afterAll(() => app.stop());
  return app;
}

/** An app for one test. */
export async function withApp<Result>(engine: Engine, setup: AppSetup, use: (app: TestApp) => Promise<Result>) {
  const app = new TestApp();
  try {
    return await use(await app.start(engine, setup));
  } finally {
    await app.stop();
  }
}
