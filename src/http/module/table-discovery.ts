import { Inject, Injectable, type Type } from '@nestjs/common';
import { ApplicationConfig, DiscoveryService, ModuleRef } from '@nestjs/core';
import { declaredTable, type TableDeclaration } from '../../declare/metadata.js';
import { DeclarationError, within } from '../../support/errors.js';
import { addController, addOutermostInterceptor, setPath, type Wrapper } from '../nest-internals.js';
import { buildController, type Dispatcher, tableClassOf } from '../routes/table-controller.js';
import { VerbatimInterceptor } from '../routes/verbatim.js';
import { DISPATCHER, SHARED_CONTROLLER } from '../tokens.js';
import { Settings } from './settings.js';
import { checkMethods, checkName, refuseStray } from './table-checks.js';

export interface DiscoveredTable {
  readonly tableClass: Type;
  readonly declaration: TableDeclaration;
  readonly provider: Wrapper;
  readonly controller: Wrapper;
}

function classOf({ metatype, inject }: Wrapper): Type | undefined {
  // With `inject`, the metatype is a factory.
  return typeof metatype === 'function' && !inject ? (metatype as Type) : undefined;
}

/** Finds the tables among all modules' providers, and gives each a controller in its own module. */
@Injectable()
export class TableDiscovery {
  readonly tables: readonly DiscoveredTable[];
  /** This controller serves the addresses that all tables share. */
  readonly shared: Wrapper;

  // This must be done in the constructor: by `onModuleInit`, the routes are registered.
  constructor(
    @Inject(DiscoveryService) private readonly discovery: DiscoveryService,
    @Inject(ModuleRef) modules: ModuleRef,
    @Inject(Settings) settings: Settings,
    @Inject(ApplicationConfig) config: ApplicationConfig,
  ) {
    addOutermostInterceptor(config, new VerbatimInterceptor());
    const controllers = discovery.getControllers();
    this.shared = controllers.find(({ metatype }) => Reflect.hasMetadata(SHARED_CONTROLLER, metatype!))!;
    setPath(this.shared.metatype!, settings.path);

    let dispatcher: Dispatcher | undefined;
    const findDispatcher = (): Dispatcher => (dispatcher ??= modules.get<Dispatcher>(DISPATCHER));
    const taken = new Map<string, Type>();
    this.tables = discovery.getProviders().flatMap((provider) => {
      const tableClass = classOf(provider);
      const declaration = tableClass && declaredTable(tableClass);
      if (!declaration) return [];
      return within(tableClass.name, () => {
        checkName(declaration, taken);
        checkMethods(tableClass, declaration);
        taken.set(declaration.name.toLowerCase(), tableClass);
        const controller =
          controllers.find(({ metatype }) => tableClassOf(metatype!) === tableClass) ??
          addController(provider, buildController(tableClass, findDispatcher), this.shared);
        setPath(controller.metatype!, `${settings.path}/${declaration.name}`);
        return { tableClass, declaration, provider, controller };
      });
    });
  }

  /** What a factory returns is known only once it has run. */
  refuseUndiscovered(): void {
    const found = new Set<unknown>(this.tables.map(({ tableClass }) => tableClass));
    const replaced = new Set<unknown>(this.tables.map(({ provider }) => provider.token));
    for (const { token, instance } of this.discovery.getProviders()) {
      const candidates = [
        replaced.has(token) ? undefined : token,
        (instance as object | null | undefined)?.constructor,
      ];
      for (const candidate of candidates) if (!found.has(candidate)) refuseStray(candidate);
    }
    for (const { metatype } of this.discovery.getControllers()) {
      const tableClass = tableClassOf(metatype!);
      if (tableClass && !found.has(tableClass)) {
        throw new DeclarationError(`controllerFor(${tableClass.name}) has no table. Add the class to "providers" too.`);
      }
    }
  }
}
