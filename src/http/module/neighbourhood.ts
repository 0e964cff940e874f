import { Inject, Injectable } from '@nestjs/common';
import type { DataTableContext, DataTableRequest } from '../../declare/context.js';
import type { Column } from '../../definition/definition.js';
import type { Call, Neighbours } from '../../operations/call.js';
import { readContext } from '../../request/table-context.js';
import { withQuery } from '../../rows/caller.js';
import { refusalIn } from '../../support/errors.js';
import { memoize } from '../../support/memoize.js';
import { paramsInUrl } from '../../wire/params.js';
import { urlParameters } from '../routes/incoming.js';
import { Doorman, type Visitor } from './doorman.js';
import { showsRowsOf } from './link-checks.js';
import { Settings } from './settings.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

type StartCall = (table: RegisteredTable, request: DataTableRequest) => Promise<Call>;

/** Lets one table's request reach the others, each behind its own guards. */
@Injectable()
export class Neighbourhood {
  constructor(
    @Inject(TableRegistry) private readonly registry: TableRegistry,
    @Inject(Doorman) private readonly doorman: Doorman,
    @Inject(Settings) private readonly settings: Settings,
  ) {}

  around(home: RegisteredTable, visitor: Visitor, context: DataTableContext, startCall: StartCall): Neighbours {
    const { locale, timeZone, params } = context;
    const queryWith = (given: object): string => withQuery('', { ...given, locale, timeZone }).slice(1);

    const visit = memoize(async (key): Promise<Call | undefined> => {
      const [name, route] = key.split('/') as [string, string];
      const table = this.registry.get(name);
      const { isAdmitted, request } = await this.doorman.ask(visitor, table, route, queryWith(paramsInUrl(params)));
      try {
        return isAdmitted ? await startCall(table, request) : undefined;
      } catch (error) {
        if (refusalIn(error)) return undefined;
        throw error;
      }
    });

    const scopeOf = memoize(async (name) => {
      const table = this.registry.get(name);
      if (!('scope' in (table.singleton?.hooks ?? table.tableClass.prototype))) return undefined;
      // The scope may read what its guards leave on the request. It gets no params that they have refused.
      const admission = await this.doorman.ask(visitor, table, 'list', queryWith(paramsInUrl(params)));
      const { request } = admission.isAdmitted
        ? admission
        : this.doorman.imitate(visitor, table, 'list', queryWith({}));
      const { hooks } = await this.registry.instanceFor(table, request);
      const own = readContext({ request, parameters: urlParameters(request), options: this.settings.options });
      return { hooks, own };
    });

    return {
      tableOf: (column) => this.tableOf(home, column),
      visit: (name, route) => visit(`${name}/${route}`),
      runScope: async (name, query) => {
        const found = await scopeOf(name);
        return found?.hooks.scope!(query, found.own);
      },
    };
  }

  private tableOf(home: RegisteredTable, column: Column): string | undefined {
    if (!column.relatedKey) return undefined;
    if (column.options.table !== undefined || !this.settings.options.menu) return column.options.table;
    const [only, other] = this.registry.all().filter((table) => showsRowsOf(table, column, home.table.definition));
    return other ? undefined : only?.declaration.name;
  }
}
