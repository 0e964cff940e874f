import { Inject, Injectable } from '@nestjs/common';
import type { DataTableRequest } from '../../declare/context.js';
import { ChangeFeed } from '../../live/change-feed.js';
import { list } from '../../operations/list.js';
import { EntitySource } from '../../source/typeorm/entity-source.js';
import type { IndexAdvice } from '../../source/typeorm/indexes/index-needs.js';
import { namedTenant } from '../../source/typeorm/tenants/identity.js';
import type { Class } from '../../support/objects.js';
import type { DataTableResponse } from '../../wire/list.js';
import { withHttpErrors } from '../routes/exceptions.js';
import { listParameters, splitUrl } from '../routes/incoming.js';
import { loggingIfSlow } from '../routes/slow-requests.js';
import { departureBeforeAnswer } from '../routes/streaming.js';
import type { Asker } from '../routes/translation.js';
import { Settings } from './settings.js';
import { SiteMap } from './site-map.js';
import { TableDispatcher } from './table-dispatcher.js';
import { TableRegistry } from './table-registry.js';

/** Uses the app's tables from your own code. */
@Injectable()
export class DataTablesService {
  /** @internal */
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(TableDispatcher) private readonly dispatcher: TableDispatcher,
    @Inject(SiteMap) private readonly siteMap: SiteMap,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  /**
   * Answers a list request from a controller of yours. The table's scope and permissions apply; its guards do not,
   * so guard that controller. `extra` is added to the context that the hooks get.
   */
  handle(
    request: DataTableRequest,
    name: string,
    extra?: Readonly<Record<string, unknown>>,
  ): Promise<DataTableResponse> {
    const asker: Asker = { request, options: this.settings.options };
    return withHttpErrors(async () => {
      const table = this.registry.get(name);
      const address = this.siteMap.addressOf(table, request);
      const parameters = listParameters(request);
      const { call } = await this.dispatcher.call(table, request, parameters, address, {
        extra,
        signal: departureBeforeAnswer(request),
      });
      asker.parameters = parameters;
      return loggingIfSlow(call, 'handle', () => list(call, splitUrl(request).path));
    }, asker);
  }

  /**
   * Says that your own code has changed a table, given by its name, or an entity. Call it after the commit. Live tables
   * that show those rows reload, and cached counts are dropped, on every instance. `tenant` is a value of `tenantKey`;
   * without it, every tenant is told.
   */
  announce(tableOrEntity: string | Class, { tenant }: { tenant?: string | number } = {}): void {
    this.feed.announce(
      this.registry.affectedBy(typeof tableOrEntity === 'string' ? this.registry.get(tableOrEntity) : tableOrEntity),
      { tenant: tenant === undefined ? undefined : namedTenant(tenant) },
    );
  }

  /**
   * Lists the indexes that a table's scope, sorts and filters lack, as SQL for its engine. It changes nothing.
   * `scope` names the properties that the table's scope fixes, such as `['tenantId']`, if they are not found unaided.
   */
  async adviseIndexes(name: string, { scope }: { scope?: readonly string[] } = {}): Promise<IndexAdvice[]> {
    const { table, tableClass, singleton } = this.registry.get(name);
    const hooks = singleton?.hooks ?? (tableClass.prototype as object);
    return table.source instanceof EntitySource ? table.source.adviseIndexes(Reflect.get(hooks, 'scope'), scope) : [];
  }
}
