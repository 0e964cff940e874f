import { Inject, Injectable } from '@nestjs/common';
import type { DataTableRequest } from '../declare/context.js';
import { list } from '../operations/list.js';
import type { DataTableResponse } from '../wire/list.js';
import { withHttpErrors } from './exceptions.js';
import { listParameters, splitUrl } from './incoming.js';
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
    return withHttpErrors(async () => {
      const table = this.registry.get(name);
      const address = this.siteMap.addressOf(table, request);
      return list(
        await this.dispatcher.call(table, request, listParameters(request), address, extra),
        splitUrl(request).path,
      );
    });
  }
}
