import {
  type DynamicModule,
  type FactoryProvider,
  Global,
  Module,
  type ModuleMetadata,
  type Provider,
} from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import type { DataTablesModuleOptions } from '../../declare/options.js';
import { ChangeFeed } from '../../live/change-feed.js';
import { OpenApiDescriber } from '../openapi/describer.js';
import { DISPATCHER, OPTIONS } from '../tokens.js';
import { AssetServer } from './asset-server.js';
import { DataTableBuilder } from './data-table-builder.js';
import { DataTablesService } from './data-tables.service.js';
import { Doorman } from './doorman.js';
import { Menus } from './menus.js';
import { Neighbourhood } from './neighbourhood.js';
import { PickerWarnings } from './picker-warnings.js';
import { Settings } from './settings.js';
import { DataTablesController } from './shared-controller.js';
import { SiteMap } from './site-map.js';
import { TableDiscovery } from './table-discovery.js';
import { TableDispatcher } from './table-dispatcher.js';
import { TableRegistry } from './table-registry.js';
import { Tenants } from './tenants.js';

/** Options of `DataTablesModule.forRootAsync`. */
export interface DataTablesModuleAsyncOptions extends Pick<ModuleMetadata, 'imports'>, Pick<FactoryProvider, 'inject'> {
  /** Gets the providers that `inject` names. */
  useFactory: (...dependencies: never[]) => DataTablesModuleOptions | Promise<DataTablesModuleOptions>;
}

/** A static module, so that there is one however many times, and in whichever form, `DataTablesModule` is imported. */
@Global()
@Module({
  imports: [DiscoveryModule],
  controllers: [DataTablesController],
  providers: [
    Settings,
    TableDiscovery,
    TableRegistry,
    PickerWarnings,
    SiteMap,
    {
      provide: ChangeFeed,
      inject: [TableRegistry, Settings],
      useFactory: (registry: TableRegistry, { options }: Settings) => new ChangeFeed(registry, options.broadcaster),
    },
    AssetServer,
    OpenApiDescriber,
    Tenants,
    Doorman,
    Neighbourhood,
    Menus,
    TableDispatcher,
    { provide: DISPATCHER, useExisting: TableDispatcher },
    DataTablesService,
    DataTableBuilder,
  ],
  exports: [DISPATCHER, DataTablesService, DataTableBuilder],
})
class DataTablesCoreModule {}

/** Serves every `@AsDataTable` class in the app's providers. Importing the bare class equals `forRoot()`. */
@Module({ imports: [DataTablesCoreModule] })
export class DataTablesModule {
  /** Sets the options of all tables. */
  static forRoot(options: DataTablesModuleOptions = {}): DynamicModule {
    return withOptions({ provide: OPTIONS, useValue: options });
  }

  /** Sets the options from other providers, such as a `ConfigService`. */
  static forRootAsync({ imports, inject, useFactory }: DataTablesModuleAsyncOptions): DynamicModule {
    return { ...withOptions({ provide: OPTIONS, inject, useFactory }), imports };
  }
}

function withOptions(provider: Provider): DynamicModule {
  return { module: DataTablesModule, global: true, providers: [provider], exports: [OPTIONS] };
}
