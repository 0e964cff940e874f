import { AsyncResource } from 'node:async_hooks';
import { Inject, Injectable } from '@nestjs/common';
import type { DataTableContext } from '../../declare/context.js';
import type { TenantOptions } from '../../declare/options.js';
import type { EntitySchema } from '../../definition/entity-schema.js';
import type { Origin } from '../../live/change-feed.js';
import { type Caller, Database } from '../../source/typeorm/database.js';
import { EntitySource } from '../../source/typeorm/entity-source.js';
import { checkedManager } from '../../source/typeorm/tenants/given-manager.js';
import { addressOf, identify } from '../../source/typeorm/tenants/identity.js';
import { refusalIn, RequestError } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { Settings } from './settings.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

/** Says where one request finds its rows. */
export interface Tenancy {
  /** The table reads and writes through the request's manager. */
  readonly registered: RegisteredTable;
  readonly origin: Origin;
  /** The connection is the app's, so nothing may use it after the request's handler has returned. */
  readonly isOnLoan: boolean;
  afterCommit(work: () => void): void;
}

function asDeclared(registered: RegisteredTable): Tenancy {
  return { registered, origin: {}, isOnLoan: false, afterCommit: (work) => work() };
}

function isProbe({ request }: DataTableContext): boolean {
  return 'isDataTablesProbe' in request;
}

/** Another table may link to this one, whose manager comes from an interceptor that has not run. A link needs no rows. */
function withoutRows(declared: RegisteredTable): Tenancy {
  const open = (): Promise<never> =>
    Promise.reject(new RequestError(403, 'This request has no manager for the table.'));
  return asDeclared({ ...declared, table: { ...declared.table, source: { open } } });
}

/** Applies `managerFor`, `prepareTransaction` and `tenantKey` to a request. */
@Injectable()
export class Tenants {
  private readonly warnedOf = new Set<RegisteredTable>();

  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  async enter(declared: RegisteredTable, context: DataTableContext, signal?: AbortSignal): Promise<Tenancy> {
    const { managerFor, prepareTransaction, tenantKey } = this.optionsOf(declared);
    if (!(declared.table.source instanceof EntitySource) || !(managerFor ?? prepareTransaction ?? tenantKey))
      return asDeclared(declared);

    const { name, queueTimeoutMs, options, schema } = declared.table.definition;
    let manager: ReturnType<typeof checkedManager> | undefined;
    try {
      manager = managerFor && checkedManager(name, await managerFor(context));
    } catch (error) {
      if (!isProbe(context) || refusalIn(error)) throw error;
      return withoutRows(declared);
    }
    const connections = this.registry.dataSources.of(
      manager?.connection ?? (schema as EntitySchema).metadata.connection,
    );
    const loan = manager?.queryRunner && connections.borrow(manager.queryRunner);
    let prepare: Caller['prepare'] = prepareTransaction && ((inside): unknown => prepareTransaction(inside, context));
    // A download goes on in the socket's asynchronous context, where the app's own storage may name another tenant.
    if (prepare && !loan && !connections.dialect.singleConnection) prepare = AsyncResource.bind(prepare);
    const registered = this.registry.on(connections, declared);

    const caller = { loan, prepare, queueTimeoutMs };
    const identity = await identify(connections, caller, await tenantKey?.(context), signal);
    if (options.live && !identity.catalog) this.warnOfUnknownTenant(declared);
    const database = new Database(connections, caller, identity);
    const source = (registered.table.source as EntitySource).through(database);
    return {
      registered: { ...registered, table: { ...registered.table, source } },
      origin: { tenant: identity.tenant, database: addressOf(connections.dataSource) },
      isOnLoan: loan !== undefined,
      afterCommit: (work) => database.afterEnd((isCommitted) => isCommitted && work()),
    };
  }

  private optionsOf({ declaration: { options } }: RegisteredTable): TenantOptions {
    const defaults = this.settings.options;
    return {
      managerFor: options.managerFor ?? defaults.managerFor,
      prepareTransaction: options.prepareTransaction ?? defaults.prepareTransaction,
      tenantKey: options.tenantKey ?? defaults.tenantKey,
    };
  }

  private warnOfUnknownTenant(table: RegisteredTable): void {
    if (this.warnedOf.has(table)) return;
    this.warnedOf.add(table);
    log.warn(
      `${table.tableClass.name} is live under row security that the app sets up itself, so every tenant hears of every write. Add "tenantKey".`,
    );
  }
}
