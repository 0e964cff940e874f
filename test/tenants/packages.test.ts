// The two packages with which Nest apps usually share a transaction. The manual shows parts of this file.
import { createRequire } from 'node:module';
import { jest } from '@jest/globals';
import { type CallHandler, type ExecutionContext, ForbiddenException, Inject, UseInterceptors } from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { Action, AsDataTable, DataTablesModule, TextColumn } from 'nestjs-datatables';
import { from, lastValueFrom } from 'rxjs';
import { Column, DataSource, Entity, PrimaryColumn, PrimaryGeneratedColumn, Repository } from 'typeorm';
import { type AppSetup, useApp } from '../support/app.js';
import { engines } from '../support/engines.js';

// These packages require Nest, which is ESM only. Node can do that, and jest cannot.
for (const name of [
  '@nestjs/common',
  '@nestjs/core',
  '@nestjs/core/errors/exceptions/unknown-dependencies.exception',
  '@nestjs/core/injector/injector',
]) {
  const loaded = await import(name);
  jest.doMock(name, () => loaded);
}
const require = createRequire(import.meta.url);
const { ClsModule } = require('nestjs-cls');
const { ClsPluginTransactional, TransactionHost } = require('@nestjs-cls/transactional');
const { TransactionalAdapterTypeOrm } = require('@nestjs-cls/transactional-adapter-typeorm');
const transactional = require('typeorm-transactional');
const { runInTransaction } = transactional;

@Entity()
class Order {
  @PrimaryColumn() id: number;
  @Column() state: string;
}

@Entity()
class Entry {
  @PrimaryGeneratedColumn() id: number;
  @Column() text: string;
}

type Audit = { record(text: string): Promise<unknown> };

function ordersWith(interceptor: any, audit: any) {
  @UseInterceptors(interceptor)
  @AsDataTable(Order, { name: 'orders', live: true, actions: [Action.edit()] })
  class OrdersTable {
    @TextColumn() state: string;

    constructor(@Inject(audit) private readonly audit: Audit) {}

    async afterSave({ state }: Order) {
      await this.audit.record(state);
      if (state === 'refused') throw new ForbiddenException();
    }
  }
  return [OrdersTable, audit];
}

type Arrangement = AppSetup & { tables: any };

function withCls(): Arrangement {
  const tables = DataTablesModule.forRootAsync({
    inject: [TransactionHost],
    useFactory: (host: TransactionHost) => ({ managerFor: () => host.tx }),
  });

  class InTransaction {
    constructor(@Inject(TransactionHost) private readonly host: TransactionHost) {}

    intercept(_: ExecutionContext, next: CallHandler) {
      return from(this.host.withTransaction(() => lastValueFrom(next.handle())));
    }
  }

  class ClsAudit {
    constructor(@Inject(TransactionHost) private readonly host: TransactionHost) {}

    record(text: string) {
      return this.host.withTransaction(() => this.host.tx.save(Entry, { text }));
    }
  }

  const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
  const cls = ClsModule.forRoot({ global: true, plugins: [new ClsPluginTransactional({ adapter })] });
  return { tables, imports: [cls], providers: ordersWith(InTransaction, ClsAudit) };
}
type TransactionHost = any;

function withTransactional(): Arrangement {
  const tables = DataTablesModule.forRootAsync({
    inject: [DataSource],
    useFactory: (dataSource: DataSource) => ({ managerFor: () => dataSource.manager }),
  });

  class InTransaction {
    intercept(_: ExecutionContext, next: CallHandler) {
      return from(runInTransaction(() => lastValueFrom(next.handle())));
    }
  }

  class RepositoryAudit {
    constructor(@InjectRepository(Entry) private readonly entries: Repository<Entry>) {}

    record(text: string) {
      return runInTransaction(() => this.entries.save({ text }));
    }
  }

  return {
    tables,
    imports: [TypeOrmModule.forFeature([Entry])],
    providers: ordersWith(InTransaction, RepositoryAudit),
    configure(nest) {
      transactional.deleteDataSourceByName('default');
      transactional.addTransactionalDataSource(nest.get(DataSource));
    },
  };
}

transactional.initializeTransactionalContext({ storageDriver: transactional.StorageDriver.AUTO });

describe.each(
  engines.flatMap((engine) => [
    { engine, name: 'nestjs-cls', arrange: withCls },
    { engine, name: 'typeorm-transactional', arrange: withTransactional },
  ]),
)('$name on $engine.name', ({ engine, arrange }) => {
  const { tables, ...setup } = arrange();
  const app = useApp(engine, {
    ...setup,
    // With one connection, anything that left the request's transaction would wait for ever.
    root: ({ options }) => [
      TypeOrmModule.forRoot({ ...options, entities: [Order, Entry], synchronize: true, poolSize: 1 } as any),
      tables,
    ],
    seed: (db) => db.manager.insert(Order, { id: 1, state: 'new' }),
  });
  const edit = (state: string) => app.http.patch('/datatables/orders/rows/1').send({ state });
  const entries = async () => (await app.db.manager.find(Entry)).map(({ text }) => text);
  const latestEvent = async () => (await app.http.get('/datatables/orders/events?_once=1').buffer()).text;

  it("commits the row together with a service's write, and announces it", async () => {
    const before = await latestEvent();
    await edit('paid').expect(200);
    expect([await app.column('orders', 'state'), await entries()]).toEqual([['paid'], ['paid']]);
    expect(await latestEvent()).not.toBe(before);
  });

  it('rolls both back', async () => {
    const before = [await app.column('orders', 'state'), await entries(), await latestEvent()];
    await edit('refused').expect(403);
    expect([await app.column('orders', 'state'), await entries(), await latestEvent()]).toEqual(before);
  });

  it('exports', async () => {
    const [state] = await app.column('orders', 'state');
    expect((await app.http.get('/datatables/orders/export').expect(200)).text).toContain(state);
  });
});
