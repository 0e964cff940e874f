import {
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleInit,
  Scope,
  type Type,
} from '@nestjs/common';
import { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { ActionType } from '../../declare/action.js';
import type { DataTableRequest } from '../../declare/context.js';
import type { DataTableHooks } from '../../declare/hooks.js';
import { declaredColumns } from '../../declare/metadata.js';
import type { TableActions } from '../../definition/definition.js';
import { EntitySchema } from '../../definition/entity-schema.js';
import { lendLabel } from '../../definition/linked-table.js';
import { entityClassOf, isServed, resolveActions } from '../../definition/resolve-actions.js';
import type { Table } from '../../operations/table.js';
import type { Connections } from '../../source/typeorm/connections.js';
import { Database } from '../../source/typeorm/database.js';
import { DataSources } from '../../source/typeorm/tenants/data-sources.js';
import { DeclarationError, suggest, within } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { type Class, remembering } from '../../support/objects.js';
import { reversibly } from '../../support/patches.js';
import { contextIdOf, isGuarded } from '../nest-internals.js';
import { entityTable, handlerTable } from './assemble-table.js';
import { checkForeignReads } from './foreign-reads.js';
import { checkLinks, checkRelated } from './link-checks.js';
import { Settings } from './settings.js';
import { type DiscoveredTable, TableDiscovery } from './table-discovery.js';

/** Holds a table's instance for one request, and the actions that it has configured. */
export interface TableInstance {
  readonly hooks: DataTableHooks;
  readonly actions: TableActions;
}

export interface RegisteredTable extends DiscoveredTable {
  readonly table: Table;
  /** A request-scoped table has no singleton. */
  readonly singleton?: TableInstance;
  /** These are the actions as far as they are known at start-up. */
  readonly actions: TableActions;
}

/** What a declaration has to be warned of was said at start-up. */
function withoutWarnings<Result>(work: () => Result): Result {
  const unmute = reversibly([log], () => (log.warn = (): void => {}));
  try {
    return work();
  } finally {
    unmute();
  }
}

/** Holds the app's tables, resolved against their data sources. */
@Injectable()
export class TableRegistry implements OnModuleInit, OnApplicationBootstrap, OnApplicationShutdown {
  private readonly byName = new Map<string, RegisteredTable>();
  private loaded = false;
  private readonly databases = new Map<string, Database>();
  readonly dataSources = new DataSources();
  private readonly tablesOn = remembering<Connections, Map<RegisteredTable, RegisteredTable>>(() => new Map());

  constructor(
    @Inject(TableDiscovery) private readonly discovery: TableDiscovery,
    @Inject(ModuleRef) private readonly modules: ModuleRef,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  onModuleInit(): void {
    this.load();
    for (const registered of this.all()) this.warnIfOpen(registered);
  }

  async onApplicationBootstrap(): Promise<void> {
    await Promise.all([...this.databases.values()].map((database) => database.warnIfUnsupported()));
  }

  onApplicationShutdown(): void {
    this.dataSources.close();
  }

  forgetTenantCounts(database?: string): void {
    this.dataSources.forgetCounts(database);
  }

  /** Resolves the table once more for a tenant's data source, whose metadata has table paths and subscribers of its own. */
  on(connections: Connections, registered: RegisteredTable): RegisteredTable {
    const { tableClass, declaration } = registered;
    if (connections === this.database(declaration.options.dataSource).connections) return registered;
    const tables = this.tablesOn(connections);
    if (tables.has(registered)) return tables.get(registered)!;
    return within(tableClass.name, () => {
      if (!connections.dataSource.hasMetadata(declaration.entity!))
        throw new DeclarationError('its entity is not in the data source that managerFor gave. Add it to "entities".');
      const resolved = withoutWarnings(() => this.register(registered, new Database(connections)));
      tables.set(registered, resolved);
      return resolved;
    });
  }

  /** Works once all providers exist. An OpenAPI document is made before the app starts, and needs the tables then. */
  load(): void {
    if (this.loaded) return;
    this.loaded = true;
    this.discovery.refuseUndiscovered();
    for (const found of this.discovery.tables) {
      this.byName.set(
        found.declaration.name,
        within(found.tableClass.name, () => this.register(found)),
      );
    }
    for (const registered of this.byName.values()) {
      within(registered.tableClass.name, () => {
        this.checkTargets(registered.actions);
        checkLinks(registered.table.definition, registered.actions, (name) => this.get(name));
        checkRelated(registered, registered.singleton?.actions, (name) => this.get(name));
        checkForeignReads(registered, this.all());
      });
    }
  }

  all(): RegisteredTable[] {
    return [...this.byName.values()];
  }

  /** Lists the tables whose rows a write to this table or entity can change, through their own entity or a relation. */
  affectedBy(changed: RegisteredTable | Class): RegisteredTable[] {
    const entity = typeof changed === 'function' ? changed : entityClassOf(changed.table.definition);
    return this.all().filter((registered) => {
      const { schema } = registered.table.definition;
      return registered === changed || (schema instanceof EntitySchema && schema.reads(entity));
    });
  }

  find(name: string): RegisteredTable | undefined {
    return this.byName.get(name);
  }

  get(name: string): RegisteredTable {
    const registered = this.find(name);
    if (registered) return registered;
    throw new DeclarationError(`there is no table named "${name}". ${suggest(name, [...this.byName.keys()])}`);
  }

  /** Lists the tables of an entity, given as its class or its name. */
  showing(entity: object | string): RegisteredTable[] {
    return this.all().filter(({ table }) => {
      const shown = entityClassOf(table.definition) as Type | string | undefined;
      return shown === entity || (typeof shown === 'function' && shown.name === entity);
    });
  }

  async instanceFor(
    { singleton, provider, table }: RegisteredTable,
    request: DataTableRequest,
  ): Promise<TableInstance> {
    if (singleton) return singleton;
    const contextId = contextIdOf(request);
    this.modules.registerRequestByContextId(request, contextId);
    const resolved = await this.modules.resolve<DataTableHooks>(provider.token, contextId, {
      strict: false,
      each: true,
    });
    // Two modules may use one token for different tables.
    const hooks = resolved.find((instance) => instance.constructor === provider.metatype)!;
    return { hooks, actions: resolveActions(table.definition, hooks) };
  }

  /** Actions that lead to another table must find it. */
  checkTargets({ list }: TableActions): void {
    for (const { name, entityClass, link, nested } of list) {
      within(`action "${name}"`, () => {
        if (nested) this.get(nested.table);
        if (!entityClass || link !== undefined) return;
        const [target, ...others] = this.showing(entityClass);
        if (!target || others.length > 0) {
          throw new DeclarationError(
            `setEntityClass() needs exactly one table that shows ${entityClass.name}. Use linkToUrl().`,
          );
        }
        if (
          target.singleton &&
          !target.actions.list.some((action) => action.name === name && isServed(action, entityClass))
        ) {
          throw new DeclarationError(`${target.tableClass.name} does not serve this action. Declare it there too.`);
        }
      });
    }
  }

  private register(found: DiscoveredTable, database?: Database): RegisteredTable {
    const { tableClass, declaration, provider } = found;
    const isSingleton = provider.isDependencyTreeStatic() && provider.scope !== Scope.TRANSIENT;
    const hooks = (isSingleton ? provider.instance : tableClass.prototype) as DataTableHooks;
    const given = { tableClass, declaration, hooks, defaults: this.settings.options };
    const table = declaration.entity
      ? entityTable(given, this.withLabels(database ?? this.database(declaration.options.dataSource)))
      : handlerTable(given);
    // Without an instance, `configureActions` cannot run yet.
    const known = isSingleton ? hooks : (Object.create(hooks, { configureActions: {} }) as DataTableHooks);
    const actions = resolveActions(table.definition, known);
    return { ...found, table, actions, singleton: isSingleton ? { hooks, actions } : undefined };
  }

  /** A relation with `table` is labelled by that table's `rowLabel`, whichever of the two is resolved first. */
  private withLabels(database: Database): Database {
    const { dataSource } = database;
    for (const { tableClass, declaration } of this.discovery.tables) {
      const { entity, name, options } = declaration;
      if (options.rowLabel && entity && dataSource.hasMetadata(entity))
        lendLabel(dataSource.getMetadata(entity), name, options, declaredColumns(tableClass));
    }
    return database;
  }

  private database(name = 'default'): Database {
    const database = this.databases.get(name) ?? new Database(this.dataSources.atStartUp(this.dataSource(name)));
    this.databases.set(name, database);
    return database;
  }

  private dataSource(name: string): DataSource {
    try {
      return this.modules.get<DataSource>(getDataSourceToken(name), { strict: false });
    } catch {
      throw new DeclarationError(`there is no "${name}" data source. Import TypeOrmModule.forRoot() for it.`);
    }
  }

  private warnIfOpen({ tableClass, table, actions, singleton }: RegisteredTable): void {
    const entity = entityClassOf(table.definition);
    const undecided = !singleton && 'configureActions' in tableClass.prototype;
    const writes = actions.list.some((action) => action.type !== ActionType.Detail && isServed(action, entity));
    if ((writes || undecided) && !isGuarded(tableClass, this.config)) {
      log.warn(`${tableClass.name} can be written to and has no guard. Add @UseGuards() or an app-wide guard.`);
    }
  }
}
