import { Inject, Injectable } from '@nestjs/common';
import type { DataTableContext, DataTableRequest, Narrowing } from '../../declare/context.js';
import type { Column } from '../../definition/definition.js';
import type { Call, Neighbours } from '../../operations/call.js';
import { readContext } from '../../request/table-context.js';
import { withQuery } from '../../rows/caller.js';
import { refusalIn } from '../../support/errors.js';
import { log } from '../../support/log.js';
import { memoize } from '../../support/memoize.js';
import { paramsInUrl } from '../../wire/params.js';
import { urlParameters } from '../routes/incoming.js';
import { Doorman, type Visitor } from './doorman.js';
import { showsRowsOf } from './link-checks.js';
import { MissingReads } from './missing-reads.js';
import { Settings } from './settings.js';
import { type RegisteredTable, TableRegistry } from './table-registry.js';

type StartCall = (table: RegisteredTable, request: DataTableRequest) => Promise<Call>;
type Scope = (query: Parameters<Narrowing>[0]) => ReturnType<Narrowing>;

/** Lets one table's request reach the others, each behind its own guards. */
@Injectable()
export class Neighbourhood {
  private readonly warnedOf = new Set<RegisteredTable>();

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

    const scopeOf = memoize(async (name): Promise<Scope | undefined> => {
      const table = this.registry.get(name);
      if (!('scope' in (table.singleton?.hooks ?? table.tableClass.prototype))) return undefined;
      // The scope may read what its guards leave on the request. It gets no params that they have refused.
      for (const query of new Set([queryWith(paramsInUrl(params)), queryWith({})])) {
        const { isAdmitted, request } = await this.doorman.ask(visitor, table, 'list', query);
        if (!isAdmitted) continue;
        const { hooks } = await this.registry.instanceFor(table, request);
        const own = this.contextOf(request);
        return (builder) => hooks.scope!(builder, own);
      }
      return this.unguardedScope(table, this.doorman.imitate(visitor, table, 'list', queryWith({})).request);
    });

    return {
      tableOf: (column) => this.tableOf(home, column),
      visit: (name, route) => visit(`${name}/${route}`),
      runScope: async (name, query) => (await scopeOf(name))?.(query),
    };
  }

  private contextOf(request: DataTableRequest): DataTableContext {
    return readContext({ request, parameters: urlParameters(request), options: this.settings.options });
  }

  /** A scope relies on its guards. Without them it admits no row if it misses a value, as it might admit every row. */
  private unguardedScope(table: RegisteredTable, plain: DataTableRequest): Scope {
    const missing = new MissingReads();
    const request = missing.watch(plain, ['params', 'query', 'user', 'session']);
    const context = missing.watch({ ...this.contextOf(plain), request }, ['params', 'user']);
    return async (builder) => {
      try {
        const { hooks } = await this.registry.instanceFor(table, request);
        const narrowed = await hooks.scope!(builder, context);
        if (missing.first === undefined) return narrowed;
      } catch (error) {
        if (missing.first === undefined) throw error;
      }
      this.warnOfEmptyOffer(table, missing.first);
      return builder.where('1 = 0');
    };
  }

  private warnOfEmptyOffer(table: RegisteredTable, missing: string): void {
    if (this.warnedOf.has(table)) return;
    this.warnedOf.add(table);
    log.warn(
      `A picker offers no rows of ${table.tableClass.name}: its guards refuse the caller, and its scope misses "${missing}". ` +
        'If such callers may pick, give the column an "offer".',
    );
  }

  private tableOf(home: RegisteredTable, column: Column): string | undefined {
    if (!column.relatedKey) return undefined;
    if (column.options.table !== undefined || !this.settings.options.menu) return column.options.table;
    const [only, other] = this.registry.all().filter((table) => showsRowsOf(table, column, home.table.definition));
    return other ? undefined : only?.declaration.name;
  }
}
