import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { DataTableRequest } from '../../declare/context.js';
import type { Addresses } from '../../rows/caller.js';
import { mountedPath, type Wrapper } from '../nest-internals.js';
import { forwardedPrefix } from '../routes/forwarded-prefix.js';
import { Settings } from './settings.js';
import { TableDiscovery } from './table-discovery.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

/** Finds where another Express app has mounted this one. It keeps one leading slash, as a caller may pick the path. */
function mountPath(request: DataTableRequest): string {
  const { baseUrl } = request as { baseUrl?: string };
  return baseUrl ? baseUrl.replace(/^[/\\]*/, '/').replace(/\/$/, '') : '';
}

/** Knows where each table answers, so that no URL is written by hand. */
@Injectable()
export class SiteMap {
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(TableDiscovery) private readonly discovery: TableDiscovery,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  addressOf({ declaration, controller }: RegisteredTable, request?: DataTableRequest): string {
    return this.locate(declaration.name, controller, request);
  }

  /** Gives an address that belongs to no table. Without a request, the parameters of a global prefix stay as `:name`. */
  sharedAddress(path: string, request?: DataTableRequest): string {
    return this.locate(path, this.discovery.shared, request);
  }

  addresses(request: DataTableRequest, own: string): Addresses {
    return {
      own,
      assets: () => this.sharedAddress('assets', request),
      ofTable: (name) => this.addressOf(this.registry.get(name), request),
      ofEntity: (entityClass) => this.addressOf(this.registry.showing(entityClass)[0]!, request),
    };
  }

  private locate(path: string, controller: Wrapper, request: DataTableRequest | undefined): string {
    const values = (request?.params ?? {}) as Record<string, string | undefined>;
    const prefix = request ? forwardedPrefix(request) + mountPath(request) : '';
    return (
      prefix +
      mountedPath(`${this.settings.path}/${path}`, controller, this.config, this.modules).replace(
        /:(\w+)/g,
        (placeholder, name: string) => (values[name] ? encodeURIComponent(values[name]) : placeholder),
      )
    );
  }
}
